// Fits the delay between two dates, allowing for whole days and for what cannot be seen yet.
#pragma once

#include <cstdint>
#include <span>

#include "core/severity/distribution.hpp"
#include "core/workers.hpp"

namespace sirfast::severity {

// The best fit, and four that mark its uncertainty in two independent directions: the ends of the
// mean's interval, each with the shape that suits it, and the ends of the shape's at the best mean.
struct DelayRange {
  Parameters best, shorter, longer, wider, narrower;

  bool operator==(const DelayRange&) const = default;
};

struct DelayFit {
  DelayRange range;  // NaN with fewer than two cases
  double log_likelihood = kNaN;
  double cases = 0;
  double longest_log_mean = kNaN;  // that was tried. A fit that reaches it has no upper bound
};

struct DelayedCases {
  std::span<const std::int32_t> series, delay;
  std::span<const std::int32_t> wait;  // days from the first date to the last day observed
  // If not empty: all cases by their wait, whether or not the second event has come. The fit then
  // takes the same share of each day's cases to have that event in the end, and so learns from
  // which days' cases have had it.
  std::span<const double> at_risk;
};

// `fits` has a place for each series. Each delay must be from 0 to its wait.
void fit_delays(const DelayedCases& cases, Family family, double normal_quantile,
                std::span<DelayFit> fits, const Workers& workers);

}  // namespace sirfast::severity
