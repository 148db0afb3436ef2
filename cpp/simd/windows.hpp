// Kernels over windows of a series.
#pragma once

#include <numbers>

#include "simd/sir.hpp"

namespace sirfast::SIRFAST_TARGET {

inline void find_points(const double* confirmed, const double* removed, double population,
                        Index rows, double* x, double* d) {
  for_each_vector(0, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const Point point = Compartments::of(Vec(population), load_some(confirmed + row, count),
                                         load_some(removed + row, count))
                            .point();
    store_some(point.x, x + row, count);
    store_some(point.d, d + row, count);
  });
}

inline void window_rates(const WindowInputs& in, Index rows,
                         double* const (&columns)[kRateColumns]) {
  const bool wants_growth = columns[kGrowthRate] != nullptr || columns[kHalfLife] != nullptr;
  const bool wants_log =
      wants_growth || columns[kWindowBeta] != nullptr || columns[kEffectiveR] != nullptr;
  for_each_vector(0, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const auto put = [&](RateColumn which, const auto& value) SIRFAST_INLINE_LAMBDA {
      if (columns[which] != nullptr) store_some(value(), columns[which] + row, count);
    };
    const Vec removals = load_some(in.new_removals + row, count);
    const Vec tau = load_some(in.tau + row, count);
    put(kWindowGamma, [&] { return ratio(removals, tau); });
    if (!wants_log) return;

    // A window is a whole epidemic among those susceptible at its start: ln(Sa/Sb) = c·(1 + h).
    const Vec cases = load_some(in.new_cases + row, count);
    const Vec after = Vec(in.population) - load_some(in.confirmed + row, count);
    const Vec before = after + cases;
    const Vec c = cases / before;
    const Vec h = log_excess(cases, after, before);
    const Vec log = xsimd::fma(c, h, c);
    put(kWindowBeta, [&] { return ratio(Vec(in.population) * log, tau); });
    put(kEffectiveR, [&] { return ratio(log * after, where(tau != Vec(0.0), removals)); });
    if (!wants_growth) return;

    // β·Sb/N − γ, arranged so that nothing cancels when cases and removals balance.
    const Vec growth = ratio((cases - removals) + cases * (h - log), tau);
    put(kGrowthRate, [&] { return growth; });
    put(kHalfLife,
        [&] { return ratio(Vec(-std::numbers::ln2), where(growth < Vec(0.0), growth)); });
  });
}

inline void convolve(const double* values, Index rows, const double* weights, Index count,
                     double* out) {
  constexpr Index kSums = 6;  // sums in flight, to hide the latency of a multiply-add
  Index first = 0;
  for (; first + kSums * kLanes <= rows; first += kSums * kLanes) {
    Vec sums[kSums];
    for (Vec& sum : sums) sum = Vec(0.0);
    for (Index k = 0; k < count; ++k) {
      for (Index i = 0; i < kSums; ++i) {
        sums[i] = xsimd::fma(Vec(weights[k]), load(values + first + i * kLanes - k), sums[i]);
      }
    }
    for (Index i = 0; i < kSums; ++i) sums[i].store_unaligned(out + first + i * kLanes);
  }
  for_each_vector(first, rows, [&](Index row, Index lanes) SIRFAST_INLINE_LAMBDA {
    Vec sum(0.0);
    for (Index k = 0; k < count; ++k)
      sum = xsimd::fma(Vec(weights[k]), load_some(values + row - k, lanes), sum);
    store_some(sum, out + row, lanes);
  });
}

}  // namespace sirfast::SIRFAST_TARGET
