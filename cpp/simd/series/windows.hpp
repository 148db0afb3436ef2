// Kernels over windows of a series.
#pragma once

#include <numbers>

#include "simd/series/kernels.hpp"
#include "simd/series/output.hpp"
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

    // A window is a whole epidemic among those susceptible at its start: ln(Sa/Sb) = c·(1 + h).
    const Vec cases = rise(&WindowEnds::confirmed);
    const Vec after = Vec(in.population) - load_some(in.last.confirmed + row, count);
    const Vec before = after + cases;
    const Vec c = cases / before;
    const Vec h = log_excess(cases, after, before);
    const Vec log = xsimd::fma(c, h, c);
    give(kWindowBeta, [&] { return Vec(in.population) * log * per_tau; });
    give(kEffectiveR, [&] { return ratio(log * after, where(area != Vec(0.0), removals)); });
    if (!wants_growth) return;

    // β·Sb/N − γ, arranged so that nothing cancels when cases and removals balance.
    const Vec growth = ((cases - removals) + cases * (h - log)) * per_tau;
    give(kGrowthRate, [&] { return growth; });
    give(kHalfLife,
         [&] { return ratio(Vec(-std::numbers::ln2), where(growth < Vec(0.0), growth)); });
  };
  for_each_output(columns, rows, is_large, write);
}

}  // namespace sirfast::SIRFAST_TARGET
