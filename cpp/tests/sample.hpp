// A table of simple epidemics that owns its columns.
#pragma once

#include <algorithm>
#include <random>
#include <string>

#include "core/scan/panel.hpp"

namespace sirfast::tests {

enum class Order : std::uint8_t { by_region, by_date, ragged, shuffled };
inline constexpr Order kOrders[] = {Order::by_region, Order::by_date, Order::ragged,
                                    Order::shuffled};

inline std::int64_t confirmed_at(Index region, Index day) { return (region + 2) * 40 * (day + 1); }
inline std::int64_t removed_at(Index region, Index day) {
  return (region + 2) * day * (day % 7 + 20);
}
inline constexpr double kPeople = 2e8;

class Sample {
 public:
  Sample(Index regions, Index days, Order order) {
    std::vector<std::pair<Index, Index>> rows;
    for (Index region = 0; region < regions; ++region) {
      for (Index day = 0; day < days; ++day) rows.emplace_back(region, day);
    }
    // Ragged is by date, with the regions in a different order now and then.
    const auto place = [&](const std::pair<Index, Index>& row) {
      return std::pair{row.second,
                       (row.first + (order == Order::ragged ? row.second / 5 : 0)) % regions};
    };
    if (order == Order::shuffled) {
      std::shuffle(rows.begin(), rows.end(), std::mt19937(static_cast<unsigned>(days)));
    } else if (order != Order::by_region) {
      std::sort(rows.begin(), rows.end(),
                [&](const auto& a, const auto& b) { return place(a) < place(b); });
    }
    for (const auto& [region, day] : rows) {
      text_ += "region number " + std::to_string(100'000 + region);
      offsets_.push_back(std::ssize(text_));
      seconds_.push_back(day * 86'400);
      confirmed_.push_back(confirmed_at(region, day));
      recovered_.push_back(static_cast<double>(removed_at(region, day)));
      population_.push_back(static_cast<std::int32_t>(kPeople));
    }
    characters_ = text_.data();
  }

  Table table() const {
    Chunk chunk{std::ssize(seconds_), {KeyColumn{}}, {view(seconds_, NumberType::i64), 86'400}, {}};
    chunk.keys[0].strings = {
        Strings::Form::offsets64, view(offsets_, NumberType::i64).data, &characters_, {}};
    chunk.numbers[kConfirmed] = view(confirmed_, NumberType::i64);
    chunk.numbers[kRecovered] = view(recovered_, NumberType::f64);
    chunk.numbers[kPopulation] = view(population_, NumberType::i32);
    return {chunk};
  }

 private:
  template <class T>
  static Numbers view(const std::vector<T>& values, NumberType type) {
    return {reinterpret_cast<const std::byte*>(values.data()), sizeof(T), type, {}};
  }

  std::string text_;
  const void* characters_ = nullptr;
  std::vector<std::int64_t> offsets_{0}, seconds_, confirmed_;
  std::vector<double> recovered_;
  std::vector<std::int32_t> population_;
};

// A sample, scanned.
struct Scanned {
  Scanned(const Sample& sample, int threads)
      : workers{threads}, layout(sample.table(), scan.regions(), workers) {
    scan.feed(layout, {}, workers);
    scan.feed_sorted(layout, workers);
    scan.finish();
  }

  Workers workers;
  Scan scan{1, Rules{.has_population = true}, Recovery::reported};
  Layout layout;
};

}  // namespace sirfast::tests
