// Completes the counts of the last periods, from the way in which earlier ones were completed.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/nowcast/triangle.hpp"
#include "core/pools.hpp"

namespace sirfast {

// The distribution of a count once all its reports are in. `known` is NaN if it is unknown.
struct Completion {
  double known;
  double rise, fall;  // the expected additions and corrections still to come
  double spread;      // the scale of their logarithms
  double median;      // of those, as a share of their means

  // The count at a quantile of the standard error distribution. It rises with `deviate`.
  double count_at(double deviate) const {
    const double factor = std::exp(spread * deviate);
    return std::max(known + std::round(median * (rise * factor - fall / factor)), 0.0);
  }
};

struct NowcastInput {
  Versions versions;
  Pools pools;
  Index first_step, now;
  Index last_period;  // of those to complete; not after `now`
  int periods;        // how many to complete
  int max_delay;
  int week;         // 7 for days, and otherwise 1
  int sum_periods;  // each completion is of the sum of so many, ending at its period
};

// `completions` is by region and period, earliest first. `shares` is by region and delay from 0:
// the share of a count that is expected to be known by then.
void nowcast(const NowcastInput& input, std::span<Completion> completions, std::span<double> shares,
             const Workers& workers);

}  // namespace sirfast
