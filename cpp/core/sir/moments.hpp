// Centred moments of the universal rule's points, and the two fits that follow from them.
#pragma once

#include <algorithm>
#include <array>

#include "simd/kernels.hpp"

namespace sirfast {

inline constexpr int kFitFigures = 5;
inline constexpr const char* kFitNames[kFitFigures] = {"slope", "intercept", "r2", "slope_fixed",
                                                       "r2_fixed"};
using Fit = std::array<double, kFitFigures>;

// The points are held as x and d = y − (1 + x), their distance from the identity line. Means are
// counted from the first point, so they keep their digits when x barely moves.
struct Moments {
  double n = 0;
  double x0 = 0, d0 = 0;
  double mean_x = 0, mean_d = 0;
  double xx = 0, xd = 0, dd = 0;

  static Moments of(const FitSums& sums) {
    if (sums.n == 0) return {};
    const double x = sums.x / sums.n;
    const double d = sums.d / sums.n;
    return {sums.n,
            sums.x0,
            sums.d0,
            x,
            d,
            sums.xx - sums.x * x,
            sums.xd - sums.x * d,
            sums.dd - sums.d * d};
  }

  // Chan, Golub and LeVeque's pairwise update.
  void add(const Moments& other) {
    if (other.n == 0) return;
    if (n == 0) {
      *this = other;
      return;
    }
    const double share = other.n / (n + other.n);
    const double weight = n * share;
    const double x = (other.x0 - x0) + (other.mean_x - mean_x);
    const double d = (other.d0 - d0) + (other.mean_d - mean_d);
    n += other.n;
    mean_x += x * share;
    mean_d += d * share;
    xx += other.xx + x * x * weight;
    xd += other.xd + x * d * weight;
    dd += other.dd + d * d * weight;
  }

  // NaN with fewer than two distinct x.
  Fit fit() const {
    if (!(xx > 0)) return {kNaN, kNaN, kNaN, kNaN, kNaN};
    const double x = x0 + mean_x;
    const double d = d0 + mean_d;
    const double free = xd / xx;
    const double fixed = (xd + n * x * d) / (xx + n * x * x);
    // Each sum of squares is the free fit's residual plus squares, so none can cancel.
    const double residual = std::max(0.0, dd - free * xd);
    const double total = residual + (1 + free) * (1 + free) * xx;
    const double fixed_residual =
        residual + (free - fixed) * (free - fixed) * xx + n * (d - fixed * x) * (d - fixed * x);
    const auto explained = [total](double left) { return total > 0 ? 1 - left / total : kNaN; };
    return {1 + free, 1 + (d - free * x), explained(residual), 1 + fixed,
            explained(fixed_residual)};
  }
};

}  // namespace sirfast
