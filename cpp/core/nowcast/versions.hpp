// A table with report dates or snapshots, and what it knew on any day.
#pragma once

#include <cmath>
#include <span>

#include "core/basics.hpp"

namespace sirfast {

// One measure of the table. A version is the counts of one series that appeared on one day.
// Periods are numbered from 0 at the table's first.
struct Versions {
  std::span<const Index> series_starts;  // a series' versions, in order of time
  std::span<const Index> days;           // by version: when it appeared
  std::span<const Index> first_periods;  // by version
  std::span<const Index> starts;         // a version's rows, one for each period
  std::span<const double> counts;        // by row; NaN where it says nothing
  std::span<const double> covered;       // by row: the share of its period that the count covers
  bool are_snapshots;                    // if not, versions add up

  Index series() const { return std::ssize(series_starts) - 1; }
  Index end_period(Index version) const {
    return first_periods[version] + starts[version + 1] - starts[version];
  }
  Index row(Index version, Index period) const {
    return starts[version] + period - first_periods[version];
  }
  // A snapshot's count for part of a period, or below 0, is no version of the true count.
  double comparable(Index version, Index period) const {
    const Index at = row(version, period);
    return !are_snapshots || (covered[at] >= 1 && counts[at] >= 0) ? counts[at] : kNaN;
  }
};

// The table's time as seen from one day. Versions appear at steps, which are numbered as periods
// are, so that a period's own step is its delay 0.
struct Timeline {
  Index first_day;    // of any version
  Index today;        // later versions are hidden
  Index now;          // today's step
  Index last_period;  // of which something is known; not after `now`
  double period_days;
  double slack;  // the share of a period by which a version may be late for its step

  Index step_of(Index day) const {
    if (day > today) return now + 1;
    return now - static_cast<Index>(static_cast<double>(today - day) / period_days + slack);
  }
  Index first_step() const { return step_of(first_day); }
  int steps_a_week() const { return period_days == 1 ? 7 : 1; }
};

// The last period that had a count by `today`, or 0.
Index last_counted_period(const Versions& versions, Index today);

// The delay, from 1 to `longest`, within which nearly all changes to the counts have come.
int usual_max_delay(const Versions& versions, const Timeline& timeline, int longest);

// The share of all counts that came after more than `max_delay`, less what was then withdrawn.
double share_later_than(const Versions& versions, const Timeline& timeline, int max_delay);

// A column of the table as it stood on `today`, by series and period. Reports are added up; of
// snapshots, each cell comes from the latest that has a count there.
void column_as_of(const Versions& versions, std::span<const double> column, Index today,
                  Index periods, std::span<double> matrix);

}  // namespace sirfast
