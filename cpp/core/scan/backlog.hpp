// Finds the huge leaps of core/leaps.hpp in the scan's single pass.
#pragma once

#include <algorithm>

#include "core/leaps.hpp"
#include "core/scan/lag.hpp"
#include "core/scan/row_sets.hpp"
#include "core/scan/tally.hpp"

namespace sirfast {

// Judges the steps of one cumulative count, a tile at a time. total(row) gives the count, and at
// rows -1 and -2 that of the two usable rows before the tile, or NaN.
class BacklogRule {
 public:
  template <class Total>
  bool holds(const double* time, Index row, const Total& total) const {
    const double rise = total(row) - total(row - 1), rise_before = total(row - 1) - total(row - 2);
    if (!(rise > kLeastLeap && rise > kLeapRatio * rise_before)) return false;
    if (total(row) >= kCasesInHugeLeap && rise * 4 > total(row) &&
        rise > kHugeLeapRatio * rise_before)
      return true;
    if (rise < kCasesInHugeLeap) return false;

    // The usual rate is that of the four weeks up to the last change, or of as many as there are.
    const Index changed = last_change(row, total);
    const double until = changed >= 0 ? time[changed] : earlier_.latest().time;
    Recent::Row base{until - kUsualTime, 0};
    if (time[0] <= base.time) {
      base.confirmed = total(std::upper_bound(time, time + row, base.time) - time - 1);
    } else {
      base = earlier_.is_empty() ? Recent::Row{time[0], total(0)} : earlier_.as_of(base.time);
    }
    const double silence = time[row] - until, usual = total(row - 1) - base.confirmed;
    if (base.time == until) return silence > kUsualTime;
    return usual >= 0 && rise * (until - base.time) > kHugeLeapRatio * usual * silence;
  }

  // The backlogs of a tile, whose leaps are all among `suspects`. The rule then goes on to the
  // next.
  template <class Total>
  Tally take(const RowSet& suspects, const double* time, Index rows, const Total& total) {
    Tally backlogs;
    for_each_in(suspects, rows, [&](Index row) {
      if (holds(time, row, total)) backlogs.add(time[row]);
    });
    const Index changed = last_change(rows, total);
    if (changed >= 0) earlier_.add(time, changed + 1, kUsualTime, total);
    return backlogs;
  }

  bool operator==(const BacklogRule&) const = default;

 private:
  static constexpr double kUsualTime = 28 * kDay;

  // Before row `end`, or -1. A region's first row counts as a change.
  template <class Total>
  static Index last_change(Index end, const Total& total) {
    Index row = end - 1;
    while (row >= 0 && total(row) == total(row - 1)) --row;
    return row;
  }

  Recent earlier_;  // the four weeks up to the last change in earlier tiles
};

}  // namespace sirfast
