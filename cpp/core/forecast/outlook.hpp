// The distribution of one count to come.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/basics.hpp"

namespace sirfast {

// On the scale log(1 + count). All NaN where there is no forecast.
struct Outlook {
  double centre = kNaN;
  double scale = kNaN;
  double skew = kNaN;  // above 0, the upper tail is the shorter

  // The whole count at a quantile of the standard error distribution. It rises with `deviate`.
  double count_at(double deviate) const {
    constexpr double kMostStretch = 0.3, kHighestLevel = 40;
    const double error = scale * deviate, bend = skew * error;
    const double bent = bend > 0 ? error / (1 + bend) : error * (1 + std::min(-bend, kMostStretch));
    return std::floor(std::exp(std::clamp(centre + bent, 0.0, kHighestLevel)) - 0.5);
  }
};

}  // namespace sirfast
