// Intervals for the waves' parameters, by the wild bootstrap (Wu 1986).
#pragma once

#include "core/waves/search.hpp"

namespace sirfast {

struct Resampling {
  Index samples = 0;
  std::uint64_t seed = 0;
  bool refit = false;  // fit each sample to the end, not by one Gauss-Newton step
};

// The 95% limits of each parameter: NaN without samples.
Bounds bootstrap(const Shares& shares, const Vector& parameters, const Resampling& resampling);

}  // namespace sirfast
