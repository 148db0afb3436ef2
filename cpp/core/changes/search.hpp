// Decides at which rows a region's rates changed.
#pragma once

#include "core/changes/flow.hpp"

namespace sirfast {

// A region by row.
struct Course {
  std::vector<double> days;
  std::vector<double> infections;  // N·ln(N/S), which rises by β·τ
  std::vector<double> susceptible_share;
  std::span<const double> removed;
  std::vector<double> infected;
  double lag_days;  // NaN where removals are reported
};

struct Changes {
  Flow cases, removals;
  std::vector<Index> cuts;                   // rows, the first and the last among them
  std::vector<std::vector<Chance>> chances;  // for each cut; empty for those two
};

// The result refers to `course`.
Changes find_changes(const Course& course, double least_days);

}  // namespace sirfast
