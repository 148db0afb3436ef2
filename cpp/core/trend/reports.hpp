// Turns a region's rows into reports: counts of cases, each over a known run of days.
#pragma once

#include <cmath>
#include <vector>

#include "core/scan/panel.hpp"
#include "core/trend/ending.hpp"

namespace sirfast {

inline constexpr Index kWeek = 7;

// A row whose cases are not all known yet.
struct IncompleteRow {
  Index position;  // of the region
  double time;
  double completeness;  // the share of its cases that are known, above 0
  double log_variance;  // the variance of the log of that share
};

struct Report {
  Index first_day;
  Index last_day;
  double cases;
  double imported = 0;  // of those cases
  float completeness = 1;
  float log_variance = 0;
  bool leapt = false;     // it starts a surge or a steep rise, and holds no cases of earlier zeros
  float rate_before = 0;  // cases a day before that leap

  Index days() const { return last_day - first_day + 1; }
};

// When a region's rows are, and what time their cases belong to.
struct Calendar {
  Index period = 1;                  // the usual number of days between rows
  std::vector<Index> day;            // by row, since 1970
  std::vector<double> days_covered;  // by row; NaN for a first row that only gives a total

  void assign(const Series& series);
};

// One report for each day that has rows with a known count. `incomplete` has the region's own rows,
// in order of time.
void list_reports(const Series& series, const Calendar& calendar, bool has_imported,
                  std::span<const IncompleteRow> incomplete, std::vector<Report>& reports);

// Decides what each run of zeros means: no cases, cases that the next report brings, or no
// reporting. Drops what says nothing of the epidemic. Returns the silences that it dropped.
Tally settle_silences(std::vector<Report>& reports, Index period, bool counts_were_new);

// Nothing is judged if the last report is known to be incomplete.
Ending ending_of(std::span<const Report> reports, Index period);

}  // namespace sirfast
