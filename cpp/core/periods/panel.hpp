// Hands an analysis one measure by period: a series at a time, or a pool of them.
#pragma once

#include <cstdint>
#include <span>

#include "core/pools.hpp"

namespace sirfast::periods {

// Consecutive periods, none left out. All spans have the same length.
struct PeriodSeries {
  Index position = 0;   // in order of the keys
  Index first_row = 0;  // where its periods begin among all, for a result with a row for each
  std::span<const std::int32_t> last_day;  // counted from 1970
  std::span<const std::int32_t> days;      // that the figure covers
  std::span<const std::int32_t> length;
  std::span<const double> values;  // NaN where unknown

  Index size() const { return std::ssize(values); }
};

// Series i is rows [starts[i], starts[i + 1]) of the other spans.
struct PeriodPanel {
  std::span<const Index> starts;
  std::span<const std::int32_t> last_day, days, length;
  std::span<const double> values;

  Index size() const { return std::ssize(starts) - 1; }

  PeriodSeries operator[](Index position) const {
    const Index first = starts[position], rows = starts[position + 1] - first;
    const auto own = [&](const auto& column) { return column.subspan(first, rows); };
    return {position, first, own(last_day), own(days), own(length), own(values)};
  }

  // Calls analyse(series, worker) for each series, on several threads. Lower `rows_per_task` for an
  // analysis that is slow for each period.
  template <class Analyse>
  void for_each(const Workers& workers, const Analyse& analyse,
                Index rows_per_task = kRowsPerTask) const {
    const std::vector<Index> cuts =
        cut_by_rows(size(), rows_per_task, [&](Index i) { return starts[i + 1] - starts[i]; });
    workers.run(std::ssize(cuts) - 1, [&](Index task, int worker) {
      for (Index i = cuts[task]; i < cuts[task + 1]; ++i) analyse((*this)[i], worker);
    });
  }

  // Calls analyse(pool, members, workers) for each pool, with workers as in Pools::for_each.
  template <class Analyse>
  void for_each_pool(const Pools& pools, const Workers& workers, const Analyse& analyse) const {
    pools.for_each(workers, [&](Index pool, const Workers* own) {
      std::vector<PeriodSeries> members;
      members.reserve(pools[pool].size());
      for (const Index position : pools[pool]) members.push_back((*this)[position]);
      analyse(pool, std::span<const PeriodSeries>(members), own);
    });
  }
};

}  // namespace sirfast::periods
