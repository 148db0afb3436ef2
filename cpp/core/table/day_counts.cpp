#include "core/table/day_counts.hpp"

#include <algorithm>
#include <map>

#include "core/table/cells.hpp"

namespace sirfast {
namespace {

using RowsByDay = std::map<std::int64_t, Index>;

// Days near the first that it meets are counted in an array, and the others in a map.
class DayCounter {
 public:
  // `per_day` is a number or a constant, by which the compiler divides much faster.
  template <class Tick, class PerDay>
  void add(const Numbers ticks, Index first, Index last, PerDay per_day) {
    for (Index row = first; row < last; ++row) {
      const std::int64_t tick = read_at<Tick>(ticks.data + row * ticks.stride);
      if (tick == std::numeric_limits<std::int64_t>::min() || is_null(ticks.validity, row))
        continue;
      const std::int64_t day = tick >= 0 ? tick / per_day : (tick + 1) / per_day - 1;
      const std::uint64_t place = static_cast<std::uint64_t>(day) - first_near_;
      if (place < near_.size()) {
        ++near_[place];
      } else {
        add_elsewhere(day);
      }
    }
  }

  void add_to(RowsByDay& all) const {
    for (const auto& [day, rows] : far_) all[day] += rows;
    for (std::size_t place = 0; place < near_.size(); ++place) {
      if (near_[place] > 0) all[static_cast<std::int64_t>(first_near_ + place)] += near_[place];
    }
  }

 private:
  static constexpr std::size_t kNearDays = 1 << 13;

  void add_elsewhere(std::int64_t day) {
    ++far_[day];
    if (!near_.empty()) return;
    near_.resize(kNearDays);
    first_near_ = static_cast<std::uint64_t>(day) - kNearDays / 2;
  }

  std::uint64_t first_near_ = 0;  // unsigned, so that no date can overflow it
  std::vector<Index> near_;
  RowsByDay far_;
};

void count_rows_by_day(DayCounter& counter, const Dates& dates, Index first, Index last) {
  using Day = std::integral_constant<Index, 1>;
  using Microseconds = std::integral_constant<Index, 86'400'000'000>;
  using Nanoseconds = std::integral_constant<Index, 86'400'000'000'000>;
  const Index per_day = dates.ticks_per_day;
  if (dates.ticks.type == NumberType::i32 && per_day == 1) {
    counter.add<std::int32_t>(dates.ticks, first, last, Day{});
  } else if (dates.ticks.type == NumberType::i32) {
    counter.add<std::int32_t>(dates.ticks, first, last, per_day);
  } else if (per_day == Microseconds::value) {
    counter.add<std::int64_t>(dates.ticks, first, last, Microseconds{});
  } else if (per_day == Nanoseconds::value) {
    counter.add<std::int64_t>(dates.ticks, first, last, Nanoseconds{});
  } else {
    counter.add<std::int64_t>(dates.ticks, first, last, per_day);
  }
}

}  // namespace

DayCounts count_days(const Table& table, const Workers& workers) {
  constexpr Index kTaskRows = Index{1} << 18;
  std::vector<std::pair<const Chunk*, Index>> tasks;
  for (const Chunk& chunk : table) {
    for (Index first = 0; first < chunk.rows; first += kTaskRows) tasks.emplace_back(&chunk, first);
  }
  const Index threads = std::clamp<Index>(std::ssize(tasks), 1, workers.threads);
  std::vector<DayCounter> counters(threads);
  const auto count_task = [&](Index number, int worker) {
    const auto [chunk, first] = tasks[number];
    const Index last = std::min(first + kTaskRows, chunk->rows);
    count_rows_by_day(counters[worker], chunk->dates, first, last);
  };
  workers.run(std::ssize(tasks), count_task, threads);
  RowsByDay all;
  for (const DayCounter& counter : counters) counter.add_to(all);
  DayCounts counts;
  for (const auto& [day, rows] : all) {
    counts.days.push_back(day);
    counts.rows.push_back(rows);
  }
  return counts;
}

}  // namespace sirfast
