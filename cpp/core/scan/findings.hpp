// The data-quality findings of a finished scan.
#pragma once

#include <vector>

#include "core/scan/history.hpp"

namespace sirfast {

class Scan;

enum Problem : std::int8_t {
  kMissingValue,
  kImpossibleCounts,
  kCountDecreased,
  kBacklog,
  kDateGap,
  kDuplicateRow,
  kRecoveredNeverReported,
  kRecoveredStopped,
  kSlowRemoval,
  kLateStart,
  kNoPopulation,
  kTooFewPoints,
  kProblems,
};

inline constexpr const char* kProblemNames[kProblems] = {"missing_value",
                                                         "impossible_counts",
                                                         "count_decreased",
                                                         "backlog",
                                                         "date_gap",
                                                         "duplicate_row",
                                                         "recovered_never_reported",
                                                         "recovered_stopped",
                                                         "slow_removal",
                                                         "late_start",
                                                         "no_population",
                                                         "too_few_points"};

// One entry for each region and problem, in that order.
struct Findings {
  std::vector<std::int32_t> position;  // in the scan's order; -1 for rows that have no key
  std::vector<std::int8_t> problem;
  std::vector<Index> rows;
  std::vector<std::int64_t> first_date;
};

// Whether the reported recoveries are absent, stop, or are too slow to believe.
bool has_recovery_problem(const Track& reported);

Findings list_findings(const Scan& scan);

}  // namespace sirfast
