// Kernels that check a tile's rows and measure the steps between them.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

template <bool kWithVaccinated>
bool sum_and_check_with(Tile& tile, Index rows, const TileRules& rules) {
  const double* time = column(tile, kTime);
  const Vec zero(0.0);
  const Vec population(rules.population);
  const Vec limit(rules.population > 0 ? rules.population : kInfinity);
  const bool check_population = rules.check_population;
  Mask faulty(false);
  // Each test is one that NaN fails.
  for_each_vector(0, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const Vec confirmed = load(column(tile, kConfirmed) + row);
    const Vec deaths = load(column(tile, kDeaths) + row);
    const Vec recovered = load(column(tile, kRecovered) + row);
    const Vec removed = deaths + recovered;
    removed.store_aligned(column(tile, kRemoved) + row);
    Mask fine = (load(time + row) > load(time + row - 1)) & (deaths >= zero) & (recovered >= zero) &
                (removed <= confirmed) & (confirmed < limit);
    if (check_population) fine = fine & (load(column(tile, kPopulation) + row) == population);
    if constexpr (kWithVaccinated) {
      const Vec vaccinated = load(column(tile, kVaccinated) + row);
      fine = fine & (vaccinated >= zero) & (vaccinated < Vec(kInfinity));
    }
    faulty = faulty | live(~fine, count);
  });
  return xsimd::none(faulty) && time[rows - 1] <= rules.end;
}

inline bool sum_and_check(Tile& tile, Index rows, const TileRules& rules) {
  return rules.has_vaccinated ? sum_and_check_with<true>(tile, rows, rules)
                              : sum_and_check_with<false>(tile, rows, rules);
}

inline std::uint64_t checksum(const Tile& tile, Index rows) {
  Bits sum(std::uint64_t{0});
  for_each_vector(0, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const auto at = [&](Field field) { return load(column(tile, field) + row); };
    // Counts and time are mixed, so that changes to two rows do not cancel.
    const Vec counts = at(kConfirmed) + Vec(0.37) * at(kRemoved) + Vec(0.11) * at(kVaccinated);
    const Vec mixed = (counts + Vec(0.7)) * (at(kTime) + Vec(0.3));
    const Bits bits = xsimd::bitwise_cast<std::uint64_t>(where(live(Mask(true), count), mixed));
    sum += bits ^ (bits >> 23);
  });
  return xsimd::reduce_add(sum);
}

template <bool kWithVaccinated>
Steps measure_steps_with(const Tile& tile, Index first, Index rows) {
  Marked decreases{};
  Marked backlogs{};
  Vec area(0.0);
  Vec shortest(kInfinity);
  Vec longest(0.0);
  for_each_vector(first, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const auto at = [&](Field field, Index back) { return load(column(tile, field) + row - back); };
    const Vec confirmed = at(kConfirmed, 0);
    const Vec before = at(kConfirmed, 1);
    Vec seconds = at(kTime, 0) - at(kTime, 1);
    Vec infected = (confirmed - at(kRemoved, 0)) + (before - at(kRemoved, 1));
    if (count < kLanes) {
      seconds = xsimd::select(first_lanes(count), seconds, Vec(seconds.first()));
      infected = where(first_lanes(count), infected);
    }
    area = xsimd::fma(infected, seconds, area);
    shortest = xsimd::min(shortest, seconds);
    longest = xsimd::max(longest, seconds);

    Mask fell = (confirmed < before) | (at(kDeaths, 0) < at(kDeaths, 1)) |
                (at(kRecovered, 0) < at(kRecovered, 1));
    if constexpr (kWithVaccinated) fell = fell | (at(kVaccinated, 0) < at(kVaccinated, 1));
    const Vec added = confirmed - before;
    const Mask leapt = (added * Vec(4.0) > confirmed) & (confirmed >= Vec(1000.0));
    if (xsimd::any(fell | leapt)) [[unlikely]] {
      const Mask sudden = added > Vec(10.0) * (before - at(kConfirmed, 2));
      mark(decreases, live(fell, count).mask(), row);
      mark(backlogs, live(leapt & sudden, count).mask(), row);
    }
  });
  return {xsimd::reduce_add(area), xsimd::reduce_min(shortest), xsimd::reduce_max(longest),
          decreases, backlogs};
}

inline Steps measure_steps(const Tile& tile, Index first, Index rows, const TileRules& rules) {
  return rules.has_vaccinated ? measure_steps_with<true>(tile, first, rows)
                              : measure_steps_with<false>(tile, first, rows);
}

}  // namespace sirfast::SIRFAST_TARGET
