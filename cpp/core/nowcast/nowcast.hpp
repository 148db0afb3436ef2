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
  double to_come() const { return rise - fall; }
  // The variance of the log of the completed count, given what is known. At most 1.
  double log_variance() const {
    if (std::isnan(known)) return 0;
    // What may be withdrawn counts as moving too, so that its share is below 1.
    const double moving = rise + fall, sd = spread * moving / (1 + std::max(known, 0.0) + moving);
    return std::min(sd * sd, 1.0);
  }
};

struct NowcastSettings {
  int periods;  // how many to complete, up to the timeline's last
  int max_delay;
  int sum_periods;  // each completion is of the sum of so many, ending at its period
};

struct NowcastInput {
  Versions versions;
  Pools pools;
  Timeline timeline;
  NowcastSettings settings;
};

// `completions` is by region and period, earliest first. `shares` is by region and delay from 0:
// the share of a count that is expected to be known by then.
void nowcast(const NowcastInput& input, std::span<Completion> completions, std::span<double> shares,
             const Workers& workers);

// Adds what is still to come to the last of one series' counts, for the forecast to start from.
void add_to_come(std::span<const double> to_come, bool is_daily, std::span<double> counts);

}  // namespace sirfast
