// Decides how many waves there are, and roughly where.
#pragma once

#include "core/waves/logistics.hpp"

namespace sirfast {

inline constexpr Index kMostWaves = 20;
inline constexpr Index kWeeksPerWave = 4;  // one more than its parameters

// Weekly cases as shares of their total, which keeps every square within range.
struct Shares {
  Vector weekly;    // NaN where not known
  Index known = 0;  // weeks
  double one_case = 0;
};

// What any wave's parameters stay within.
Bounds wave_bounds(const Shares& shares, Index waves);

// `wanted` waves, or as many as the data support if it is 0, in order of time. They are fitted to
// the square roots of cases, where counting noise is even and a small wave still shows.
Vector find_waves(const Shares& shares, Index wanted);

// Fits nearly as good as `found`, the simplest first: without one of its waves, if `may_drop`, and
// with that wave peaking within the data.
std::vector<Vector> fits_without(const Shares& shares, const Vector& found, Index wave,
                                 bool may_drop);

void sort_waves(Vector& parameters);

}  // namespace sirfast
