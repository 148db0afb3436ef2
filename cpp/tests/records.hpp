// Random tables made row by row, and a comparison of what two scans found in them.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <random>

#include "core/scan/scan.hpp"

namespace sirfast::tests {

// The input fields, and then the time.
using Cell = std::array<double, kTime + 1>;

struct Record {
  Index region;
  Cell cell;
};

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}
  Index below(Index count) { return static_cast<Index>(random_() % count); }
  double upto(Index count) { return static_cast<double>(below(count)); }
  bool one_in(Index count) { return below(count) == 0; }

 private:
  std::mt19937 random_;
};

// Records as a table of 8-byte cells.
class Batch {
 public:
  Batch(std::span<const Record> records, bool integers)
      : type_(integers ? NumberType::i64 : NumberType::f64) {
    for (const auto& [region, cell] : records) {
      keys_.push_back(region);
      for (int field = 0; field <= kTime; ++field) {
        const bool whole = integers || field == kTime;
        columns_[field].push_back(whole ? static_cast<std::int64_t>(cell[field])
                                        : std::bit_cast<std::int64_t>(cell[field]));
      }
    }
  }

  Table table(const Rules& rules, Recovery recovery) const {
    Chunk chunk{
        std::ssize(keys_), {KeyColumn{}}, {view(columns_[kTime], NumberType::i64), 86'400}, {}};
    chunk.keys[0].integers = view(keys_, NumberType::i64);
    const bool present[] = {true, true, recovery != Recovery::lag, rules.has_vaccinated,
                            rules.has_population};
    for (int field = 0; field < kInputFields; ++field) {
      if (present[field]) chunk.numbers[field] = view(columns_[field], type_);
    }
    return {chunk};
  }

 private:
  static Numbers view(const std::vector<std::int64_t>& cells, NumberType type) {
    return {reinterpret_cast<const std::byte*>(cells.data()), 8, type, {}};
  }

  NumberType type_;
  std::vector<std::int64_t> keys_, columns_[kTime + 1];
};

inline std::vector<double> figures_of(const Track& track) {
  const auto& [cleaner, history] = track;
  const Moments& m = history.moments;
  std::vector<double> figures{history.first_time,
                              history.first_confirmed,
                              history.area,
                              history.onset,
                              history.lasting_onset,
                              history.spacing.shortest(),
                              m.n,
                              m.x0,
                              m.d0,
                              m.mean_x,
                              m.mean_d,
                              m.xx,
                              m.xd,
                              m.dd,
                              cleaner.population(),
                              cleaner.latest_time(),
                              cleaner.edge().removed,
                              cleaner.edge().confirmed_before};
  const auto add = [&](Index count, double time) {
    figures.insert(figures.end(), {static_cast<double>(count), time});
  };
  add(history.rows, static_cast<double>(history.checksum % 1'000'003));
  add(history.rows_before_start, static_cast<double>(cleaner.halt()));
  for (const Tally& tally :
       {history.decreases, history.backlogs, history.spacing.gaps(), history.repairs.missing,
        history.repairs.impossible, history.repairs.duplicate})
    add(tally.rows, tally.first);
  for (const Latest& latest :
       {history.confirmed_rise, history.recovered_rise, history.recovered_fall})
    add(latest.row, latest.time);
  return figures;
}

inline bool agree(const Track& a, const Track& b) {
  return std::ranges::equal(figures_of(a), figures_of(b), [](double x, double y) {
    return x == y || (std::isnan(x) && std::isnan(y));
  });
}

}  // namespace sirfast::tests
