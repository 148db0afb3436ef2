// Order statistics without the unpredictable branches of std::nth_element.
#pragma once

#include <span>
#include <vector>

#include "core/basics.hpp"

namespace sirfast {

// The value that would have this place if they were sorted. They are shuffled, and none is NaN.
double select_rank(std::span<double> values, Index rank);

// For each value, and for the place after the last, the upper median of those within `reach`, which
// is from 1 to 7. At the ends it takes at least three values. Without any, it is 0.
std::vector<double> medians_around(std::span<const double> values, Index reach);

}  // namespace sirfast
