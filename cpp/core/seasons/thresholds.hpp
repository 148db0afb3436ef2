// The moving epidemic method (Vega et al. 2013): when past epidemics ran, and how high.
#pragma once

#include <span>
#include <vector>

#include "core/basics.hpp"

namespace sirfast::seasons {

// Weeks [first, end) of a season.
struct Epidemic {
  Index first = 0, end = 0;
};

// One season's weeks, with NaN for unknown, and its epidemic.
struct TimedSeason {
  std::vector<double> values;
  Epidemic epidemic;
};

struct Thresholds {
  double onset = kNaN, end = kNaN, medium = kNaN, high = kNaN, very_high = kNaN;
};

// The run of weeks beyond which one more adds little of the season's total, which must be above 0.
Epidemic find_epidemic(std::span<const double> values);

// From the largest values before, during and after each season's epidemic.
// Where a 0 is among those during, `offset` is added before logarithms are taken.
Thresholds find_thresholds(std::span<const TimedSeason> seasons, double offset);

}  // namespace sirfast::seasons
