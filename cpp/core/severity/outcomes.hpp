// From deaths and known outcomes to a fatality and its interval.
#pragma once

#include <array>

#include "core/severity/fatality.hpp"

namespace sirfast::severity {

// Those of several series add up.
struct Outcomes {
  double cases = 0, deaths = 0;
  // The sum over cases of the chance that a death would have come by now: with each delay of a
  // DelayRange in its order, and squared with the best.
  std::array<double, 5> known = {};
  double squares = 0;

  void add(const Outcomes& other);
};

// `doubt_scale` brings the delay's range to the interval's level.
Fatality fatality_of(const Outcomes& outcomes, double normal_quantile, double doubt_scale);

}  // namespace sirfast::severity
