// The formulas of the rescaled SIR model. Every result that shows one gets it from here.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

// h = ln(N/S)/c − 1, where c = C/N and S = N − C.
SIRFAST_OUT_OF_LINE Vec direct_log_excess(Vec confirmed, Vec susceptible, Vec population) {
  return xsimd::log(population / susceptible) * population / confirmed - Vec(1.0);
}

// The same h for several vectors. It is about c/2, and holds all that the data add to the identity
// y = 1 + x, so it is computed without that 1 and keeps its digits for any c.
//
// With s = C/(N + S), ln(N/S) = 2·atanh(s), and so h = s + (1 + s)(s²/3 + s⁴/5 + …). Eight terms
// reach full precision for |s| ≤ 1/8, and sixteen for |s| ≤ 1/3, that is −1 ≤ c ≤ 1/2. What a lane
// gets does not depend on the others.
template <int kCount>
SIRFAST_INLINE void log_excess(const Vec (&confirmed)[kCount], const Vec (&susceptible)[kCount],
                               Vec population, Vec (&excess)[kCount]) {
  Vec s[kCount], s2[kCount], odd[kCount], even[kCount];
  Mask any_long(false);
  for (int i = 0; i < kCount; ++i) {
    s[i] = confirmed[i] / (population + susceptible[i]);
    s2[i] = s[i] * s[i];
    any_long = any_long | (s2[i] > Vec(1.0 / 64));
  }
  // Horner's rule on alternate terms, from that over `highest` down to that over `lowest`.
  const auto start = [&](int highest) SIRFAST_INLINE_LAMBDA {
    for (int i = 0; i < kCount; ++i)
      odd[i] = Vec(1.0 / highest), even[i] = Vec(1.0 / (highest + 2));
  };
  const auto go_on = [&](int highest, int lowest) SIRFAST_INLINE_LAMBDA {
    for (int k = highest; k >= lowest; k -= 4) {
      for (int i = 0; i < kCount; ++i) {
        odd[i] = xsimd::fma(odd[i], s2[i] * s2[i], Vec(1.0 / k));
        even[i] = xsimd::fma(even[i], s2[i] * s2[i], Vec(1.0 / (k + 2)));
      }
    }
  };
  const auto finish = [&]() SIRFAST_INLINE_LAMBDA {
    for (int i = 0; i < kCount; ++i) {
      const Vec series = xsimd::fma(even[i], s2[i], odd[i]);
      excess[i] = xsimd::fma(xsimd::fma(s[i], s2[i], s2[i]), series, s[i]);
    }
  };
  if (xsimd::none(any_long)) {
    start(15);
    go_on(11, 3);
    return finish();
  }
  start(31);
  go_on(27, 19);
  for (int i = 0; i < kCount; ++i) {
    odd[i] = where(s2[i] > Vec(1.0 / 64), odd[i]);
    even[i] = where(s2[i] > Vec(1.0 / 64), even[i]);
  }
  go_on(15, 3);
  finish();
  for (int i = 0; i < kCount; ++i) {
    const Mask large = s2[i] > Vec(1.0 / 9);
    if (xsimd::any(large)) [[unlikely]] {
      excess[i] = xsimd::select(large, direct_log_excess(confirmed[i], susceptible[i], population),
                                excess[i]);
    }
  }
}

SIRFAST_INLINE Vec log_excess(Vec confirmed, Vec susceptible, Vec population) {
  Vec excess[1];
  log_excess<1>({confirmed}, {susceptible}, population, excess);
  return excess[0];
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
    return point(log_excess(confirmed, susceptible, population));
  }
  SIRFAST_INLINE Point point(Vec excess) const {
    const Vec x = infected / removed;
    return {x, xsimd::fma(x, excess, excess), excess};
  }

  // N times the herd index, which tends to 0 with S.
  SIRFAST_INLINE Vec scaled_herd_index(const Point& own) const {
    return where(susceptible != Vec(0.0), own.y() * susceptible);
  }
};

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
