// Adds regions up so that one which fails to report, or reports a backlog, does not look like a
// change in the whole.
#pragma once

#include <span>

#include "core/basics.hpp"

namespace sirfast {

// Reports in order of region and time, beside what the nowcast and the trend make of them.
struct ComparedReports {
  std::span<const std::int32_t> positions;  // of the regions
  std::span<const std::int32_t> end_day, days_covered;
  std::span<const double> cases;
  std::span<const double> to_come, to_come_sd;
  std::span<const double> expected;  // NaN where there is no trend
  Index in_a_week;                   // the reports that make up a week, or 1

  Index size() const { return std::ssize(cases); }
  // Whether it is a backlog, a large correction, or a report with most of its cases missing.
  bool is_unusual(Index report) const;
};

struct OverallPeriod {
  double reported = 0;
  double usual = 0;  // the same, with each unusual report at the level of its region's trend
  double to_come = 0, to_come_sd = 0;
  double days_reported = 0;  // over all regions
  double missing = 0;        // what silent regions would have had at their last level
};

struct OverallSettings {
  std::span<const bool> is_total;  // by region; these are left out
  std::span<const Index> edges;    // the day before the first period, and the last day of each
  Index last_day;                  // of any region that is added
  Index longest_wait;              // days; a region that is silent for longer has left the table
};

// A report is spread evenly over its days.
void sum_regions(const ComparedReports& reports, const OverallSettings& settings,
                 std::span<OverallPeriod> periods);

}  // namespace sirfast
