// Kernels that gather the points of the universal rule.
#pragma once

#include "simd/sir.hpp"

namespace sirfast::SIRFAST_TARGET {

// Vectors in flight, to hide the latency of the divisions and the series.
inline constexpr int kAbreast = 2;
inline constexpr Index kPointsAtOnce = kAbreast * kLanes;

// Writes the x and d of kPointsAtOnce rows.
SIRFAST_INLINE void place_points(const double* confirmed, const double* removed, Vec population,
                                 double* x, double* d) {
  Vec cases[kAbreast];
  Vec susceptible[kAbreast];
  Vec excess[kAbreast];
  for (int i = 0; i < kAbreast; ++i) {
    cases[i] = load(confirmed + i * kLanes);
    susceptible[i] = population - cases[i];
  }
  log_excess(cases, susceptible, population, excess);
  for (Index i = 0, at = 0; i < kAbreast; ++i, at += kLanes) {
    const Point point =
        Compartments::of(population, load(confirmed + at), load(removed + at)).point(excess[i]);
    point.x.store_unaligned(x + at);
    point.d.store_unaligned(d + at);
  }
}

// Whether the herd index is below 1, given the point that the rows have without vaccination.
template <bool kWithVaccinated>
SIRFAST_INLINE Mask is_past_onset(Compartments state, Vec vaccinated, Vec x, Vec d) {
  Point point{x, d, Vec(kNaN)};
  if constexpr (kWithVaccinated) {
    state = state.after(vaccinated);
    point = state.point();
  }
  return state.scaled_herd_index(point) < state.population;
}

template <bool kWithVaccinated>
SIRFAST_INLINE Mask is_lastingly_past_onset(Compartments state, Vec vaccinated, Vec x, Vec d) {
  return is_past_onset<kWithVaccinated>(state, vaccinated, x, d) &
         (state.confirmed >= Vec(kLeastLastingCases));
}

struct PointSums {
  Vec n = Vec(0.0), x = n, d = n, xx = n, xd = n, dd = n;

  // A point, less the first, in the lanes of `counts`.
  SIRFAST_INLINE void add(Mask counts, Vec own_x, Vec own_d) {
    own_x = where(counts, own_x);
    own_d = where(counts, own_d);
    n += where(counts, Vec(1.0));
    x += own_x;
    d += own_d;
    xx = xsimd::fma(own_x, own_x, xx);
    xd = xsimd::fma(own_x, own_d, xd);
    dd = xsimd::fma(own_d, own_d, dd);
  }

  // total(member) adds up that member's partial sums.
  template <class Total>
  SIRFAST_INLINE static FitSums finish(double x0, double d0, const Total& total) {
    using S = PointSums;
    return {total(&S::n),  x0,           d0, total(&S::x), total(&S::d), total(&S::xx),
            total(&S::xd), total(&S::dd)};
  }
};

template <bool kWithVaccinated>
Fitted sum_fit_with(const Tile& tile, Index first, Index rows, const TileRules& rules) {
  const double* confirmed = column(tile, kConfirmed);
  const double* removed = column(tile, kRemoved);
  const Vec population(rules.population);
  alignas(64) double xs[kTileRows + kTileMargin];
  alignas(64) double ds[kTileRows + kTileMargin];
  static_assert(8 % kPointsAtOnce == 0);
  for (Index row = first - first % kPointsAtOnce; row < rows; row += kPointsAtOnce) {
    if (row % 8 == 0) prefetch(tile.ahead, row);
    place_points(confirmed + row, removed + row, population, xs + row, ds + row);
  }

  Marked onset{0, -1};
  for (Index row = first; row < rows && rules.seek_onset && onset.count == 0; row += kLanes) {
    const Index count = lesser(rows - row, kLanes);
    const Mask past = is_past_onset<kWithVaccinated>(
        Compartments::of(population, load(confirmed + row), load(removed + row)),
        load(column(tile, kVaccinated) + row), load_some(xs + row, count),
        load_some(ds + row, count));
    mark(onset, live(past, count).mask(), row);
  }

  // From the end backwards, which for most regions is one look.
  Index lasting = -1;
  for (Index end = rows; end > first && (end == rows || lasting == end); end -= kLanes) {
    const Index count = lesser(end - first, kLanes), row = end - count;
    const std::uint64_t past =
        is_lastingly_past_onset<kWithVaccinated>(
            Compartments::of(population, load(confirmed + row), load(removed + row)),
            load(column(tile, kVaccinated) + row), load_some(xs + row, count),
            load_some(ds + row, count))
            .mask();
    for (Index k = count - 1; k >= 0 && (past >> k & 1) != 0; --k) lasting = row + k;
  }

  while (first < rows && removed[first] == 0) ++first;
  if (first == rows) return {{}, onset.first, lasting};
  const Vec x0(xs[first]);
  const Vec d0(ds[first]);
  PointSums sums;
  for_each_vector(first, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    sums.add(live(load(removed + row) > Vec(0.0), count), load_some(xs + row, count) - x0,
             load_some(ds + row, count) - d0);
  });
  const auto total = [&](Vec PointSums::* member)
                         SIRFAST_INLINE_LAMBDA { return add_lanes(sums.*member); };
  return {PointSums::finish(xs[first], ds[first], total), onset.first, lasting};
}

inline Fitted sum_fit(const Tile& tile, Index first, Index rows, const TileRules& rules) {
  return rules.has_vaccinated ? sum_fit_with<true>(tile, first, rows, rules)
                              : sum_fit_with<false>(tile, first, rows, rules);
}

}  // namespace sirfast::SIRFAST_TARGET
