// The formulas of the rescaled SIR model. Every result that shows one gets it from here.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

// h = ln(N/S)/c − 1, where c = C/N and S = N − C. It is about c/2, and holds all that the data add
// to the identity y = 1 + x, so it is computed without that 1 and keeps its digits for any c.
//
// With s = C/(N + S), ln(N/S) = 2·atanh(s), and so h = s + (1 + s)(s²/3 + s⁴/5 + …). Sixteen terms
// reach full precision for |s| ≤ 1/3, that is −1 ≤ c ≤ 1/2.
SIRFAST_INLINE Vec log_excess(Vec confirmed, Vec susceptible, Vec population) {
  const Vec s = confirmed / (population + susceptible);
  const Vec s2 = s * s;
  const Vec s4 = s2 * s2;
  Vec odd(1.0 / 31);
  Vec even(1.0 / 33);
  for (int k = 27; k >= 3; k -= 4) {
    odd = xsimd::fma(odd, s4, Vec(1.0 / k));
    even = xsimd::fma(even, s4, Vec(1.0 / (k + 2)));
  }
  const Vec excess = xsimd::fma(xsimd::fma(s, s2, s2), xsimd::fma(even, s2, odd), s);
  const Mask large = s2 > Vec(1.0 / 9);
  if (xsimd::none(large)) [[likely]] {
    return excess;
  }
  const Vec direct = xsimd::log(population / susceptible) * population / confirmed - Vec(1.0);
  return xsimd::select(large, direct, excess);
}

// A point of the universal rule: x = I/R and y = (N/R)·ln(N/S) = 1 + x + d.
struct Point {
  Vec x;
  Vec d;
  Vec excess;

  SIRFAST_INLINE Vec y() const { return Vec(1.0) + x + d; }
};

struct Compartments {
  Vec population;
  Vec confirmed;
  Vec susceptible;
  Vec infected;
  Vec removed;

  SIRFAST_INLINE static Compartments of(Vec population, Vec confirmed, Vec removed) {
    return {population, confirmed, population - confirmed, confirmed - removed, removed};
  }

  // The vaccinated are taken to be spread evenly, so S/N of them move from S to R.
  SIRFAST_INLINE Compartments after(Vec vaccinated) const {
    const Vec moved = xsimd::min(vaccinated / population, Vec(1.0)) * susceptible;
    return {population, confirmed + moved, susceptible - moved, infected, removed + moved};
  }

  // Not a number where R = 0.
  SIRFAST_INLINE Point point() const {
    const Vec x = infected / removed;
    const Vec excess = log_excess(confirmed, susceptible, population);
    return {x, xsimd::fma(x, excess, excess), excess};
  }

  // N times the herd index, which tends to 0 with S.
  SIRFAST_INLINE Vec scaled_herd_index(const Point& own) const {
    return where(susceptible != Vec(0.0), own.y() * susceptible);
  }
};

template <bool kWithVaccinated>
FitSums sum_fit_with(const Tile& tile, Index first, Index rows, double population) {
  const Vec zero(0.0);
  const auto state_at = [&](Index row) SIRFAST_INLINE_LAMBDA {
    return Compartments::of(Vec(population), load(column(tile, kConfirmed) + row),
                            load(column(tile, kRemoved) + row));
  };
  // The points go through memory so that the two loops are short enough to overlap their rows.
  alignas(64) double xs[kTileRows + kTileMargin];
  alignas(64) double ds[kTileRows + kTileMargin];
  Marked below_one{0, -1};
  for_each_vector(first, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    prefetch(tile.ahead, row);
    Compartments state = state_at(row);
    Point point = state.point();
    point.x.store_unaligned(xs + row);
    point.d.store_unaligned(ds + row);
    if constexpr (kWithVaccinated) {
      state = state.after(load(column(tile, kVaccinated) + row));
      point = state.point();
    }
    if (below_one.count > 0) return;
    const Mask onset = live(state.scaled_herd_index(point) < state.population, count);
    if (xsimd::any(onset)) mark(below_one, onset.mask(), row);
  });

  const double* removed = column(tile, kRemoved);
  while (first < rows && removed[first] == 0) ++first;
  if (first == rows) return {0, 0, 0, 0, 0, 0, 0, 0, below_one.first};
  const Vec x0(xs[first]);
  const Vec d0(ds[first]);
  Vec n = zero, sx = zero, sd = zero, sxx = zero, sxd = zero, sdd = zero;
  for_each_vector(first, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const Mask counts = live(load(removed + row) > zero, count);
    const Vec x = where(counts, load_some(xs + row, count) - x0);
    const Vec d = where(counts, load_some(ds + row, count) - d0);
    n += where(counts, Vec(1.0));
    sx += x;
    sd += d;
    sxx = xsimd::fma(x, x, sxx);
    sxd = xsimd::fma(x, d, sxd);
    sdd = xsimd::fma(d, d, sdd);
  });
  using xsimd::reduce_add;
  return {reduce_add(n),   xs[first],       ds[first],       reduce_add(sx), reduce_add(sd),
          reduce_add(sxx), reduce_add(sxd), reduce_add(sdd), below_one.first};
}

inline FitSums sum_fit(const Tile& tile, Index first, Index rows, const TileRules& rules) {
  return rules.has_vaccinated ? sum_fit_with<true>(tile, first, rows, rules.population)
                              : sum_fit_with<false>(tile, first, rows, rules.population);
}

SIRFAST_INLINE Vec regime_of(const Compartments& state) {
  const auto code = [](Regime regime) { return Vec(static_cast<double>(regime)); };
  // S lies outside the roots of S² − NS + NR where NR > SC. Comparing with the roots would round.
  const Mask outside = state.population * state.removed > state.susceptible * state.confirmed;
  Vec regime =
      xsimd::select(state.susceptible > state.confirmed, code(kLowInfection), code(kRunaway));
  regime = xsimd::select(outside, regime, code(kGrowing));
  regime = xsimd::select(state.removed * Vec(4.0) > state.population, code(kMassImmunity), regime);
  return xsimd::select(xsimd::isnan(state.susceptible), code(kNoRegime), regime);
}

inline void derive_state(const StateInputs& in, Index rows, const StateOutputs& out) {
  for_each_vector(0, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const auto get = [&](const double* values)
                         SIRFAST_INLINE_LAMBDA { return load_some(values + row, count); };
    const auto put = [&](StateColumn which, Vec value) SIRFAST_INLINE_LAMBDA {
      store_some(value, out.columns[which] + row, count);
    };
    const auto if_any_removed = [](const Compartments& state, Vec value) SIRFAST_INLINE_LAMBDA {
      return xsimd::select(state.removed > Vec(0.0), value, Vec(kNaN));
    };
    const Vec population = in.one_population ? Vec(in.population[0]) : get(in.population);
    const Vec tau = get(in.tau);
    Compartments state = Compartments::of(population, get(in.confirmed), get(in.removed));
    Point point = state.point();
    put(kSusceptible, state.susceptible);
    put(kInfected, state.infected);
    put(kBeta, ratio(xsimd::fma(state.confirmed, point.excess, state.confirmed), tau));
    put(kGamma, ratio(state.removed, tau));
    put(kBetaOverGamma, if_any_removed(state, point.y()));
    put(kInfectedOverRemoved, if_any_removed(state, point.x));

    if (in.vaccinated != nullptr) {
      state = state.after(get(in.vaccinated));
      point = state.point();
    }
    put(kHerdIndex, if_any_removed(state, state.scaled_herd_index(point) / population));
    // The lower root comes from the product of the two, as N/2 − √… cancels when R is small.
    const Vec upper =
        Vec(0.5) * (population + xsimd::sqrt(population * (population - Vec(4.0) * state.removed)));
    put(kUpperRoot, upper);
    put(kLowerRoot, population * state.removed / upper);
    store_some(regime_of(state), out.regime + row, count);
  });
}

}  // namespace sirfast::SIRFAST_TARGET
