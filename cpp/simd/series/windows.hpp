// Kernels over windows of a series.
#pragma once

#include <numbers>

#include "simd/series/kernels.hpp"
#include "simd/series/output.hpp"
#include "simd/sir.hpp"

namespace sirfast::SIRFAST_TARGET {

inline void running_sum(double* highs, double* lows, Index size) {
  if (size == 0) return;
  double high = highs[0] = lows[0] = 0;
  for (Index row = 1; row < size; ++row) highs[row] = high += lows[row];
  // Knuth's two-sum gives exactly what each addition rounded away. Whole counts lose nothing.
  Mask rounded(false);
  for_each_vector(1, size, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const Vec before = load_some(highs + row - 1, count), sum = load_some(highs + row, count);
    const Vec taken = sum - before;
    const Vec lost = (before - (sum - taken)) + (load_some(lows + row, count) - taken);
    rounded = rounded | !(lost == Vec(0.0));
    store_some(lost, lows + row, count);
  });
  if (xsimd::none(rounded)) return;
  double low = 0;
  for (Index row = 1; row < size; ++row) lows[row] = low += lows[row];
}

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

// ln(Sa/Sb). A window is a whole epidemic among those susceptible at its start, so this is
// c·(1 + h). Few windows take over a sixteenth of them, and up to there five terms of 2·atanh(s)
// give it with one division less.
SIRFAST_INLINE Vec log_of_fall(Vec cases, Vec after, Vec before) {
  const Vec s = cases / (before + after), s2 = s * s;
  Vec series(2.0 / 9);
  for (int k = 7; k >= 1; k -= 2) series = xsimd::fma(series, s2, Vec(2.0 / k));
  const Mask is_small = s2 <= Vec(1.0 / 1024);
  if (xsimd::all(is_small)) [[likely]]
    return s * series;
  const Vec c = cases / before;
  return xsimd::select(is_small, s * series, xsimd::fma(c, log_excess(cases, after, before), c));
}

inline void window_rates(const WindowInputs& inputs, Index rows,
                         double* const (&wanted)[kRateColumns], bool is_large) {
  // Copies, which no store can change.
  const WindowInputs in = inputs;
  double* const columns[kRateColumns] = {wanted[0], wanted[1], wanted[2], wanted[3], wanted[4]};
  const bool wants_growth = columns[kGrowthRate] != nullptr || columns[kHalfLife] != nullptr;
  const bool wants_log =
      wants_growth || columns[kWindowBeta] != nullptr || columns[kEffectiveR] != nullptr;
  const auto write = [&](Index row, Index count, const auto& put) SIRFAST_INLINE_LAMBDA {
    const auto give = [&](RateColumn which, const auto& value) SIRFAST_INLINE_LAMBDA {
      if (columns[which] != nullptr) put(value(), columns[which]);
    };
    const auto rise = [&](const double* WindowEnds::* total) SIRFAST_INLINE_LAMBDA {
      return load_some(in.last.*total + row, count) - load_some(in.first.*total + row, count);
    };
    const Vec removals = rise(&WindowEnds::removed);
    const Vec area = rise(&WindowEnds::area_high) + rise(&WindowEnds::area_low);
    const Vec per_tau = ratio(Vec(2 * kDay), area);
    give(kWindowGamma, [&] { return removals * per_tau; });
    if (!wants_log) return;

    const Vec cases = rise(&WindowEnds::confirmed);
    const Vec after = Vec(in.population) - load_some(in.last.confirmed + row, count);
    const Vec before = after + cases;
    const Vec log = log_of_fall(cases, after, before);
    give(kWindowBeta, [&] { return Vec(in.population) * log * per_tau; });
    give(kEffectiveR, [&] { return ratio(log * after, where(area != Vec(0.0), removals)); });
    if (!wants_growth) return;

    // β·Sb/N − γ, arranged so that nothing cancels when cases and removals balance.
    const Vec h = log_excess(cases, after, before);
    const Vec growth = ((cases - removals) + cases * (h - log)) * per_tau;
    give(kGrowthRate, [&] { return growth; });
    give(kHalfLife,
         [&] { return ratio(Vec(-std::numbers::ln2), where(growth < Vec(0.0), growth)); });
  };
  for_each_output(columns, rows, is_large, write);
}

}  // namespace sirfast::SIRFAST_TARGET
