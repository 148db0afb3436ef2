// The summary of a finished scan: one row for each region.
#pragma once

#include "core/scan/scan.hpp"

namespace sirfast {

// Columns with a place for each region.
struct SummaryColumns {
  double* population;
  std::int64_t* first_date;
  std::int64_t* last_date;
  std::int64_t* n_points;
  double* confirmed;
  double* removed;
  double* tau;
  double* infected_share;
  double* fit[kFitFigures];
  std::int64_t* onset;
  std::int64_t* lasting_onset;
  std::int8_t* lagged;
  std::uint64_t* checksum;
  Moments* moments;
  StateOutputs state;
};

void summarise(const Scan& scan, const Workers& workers, const SummaryColumns& out);

}  // namespace sirfast
