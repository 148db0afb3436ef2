// Kernels that check a tile's rows and measure the steps between them.
#pragma once

#include "simd/counts.hpp"

namespace sirfast::SIRFAST_TARGET {

template <bool kWithVaccinated>
SIRFAST_INLINE Counts<kWithVaccinated> counts_at(const Tile& tile, Index row) {
  return Counts<kWithVaccinated>::of(
      [&](Field field) SIRFAST_INLINE_LAMBDA { return load(column(tile, field) + row); });
}

template <bool kWithVaccinated>
void sum_and_check_with(Tile& tile, Index rows, const TileRules& rules, Faults& faults) {
  const double* time = column(tile, kTime);
  const Vec population(rules.population);
  const Vec limit(rules.population > 0 ? rules.population : kInfinity);
  const bool check_population = rules.check_population;
  Index found = 0;
  for_each_vector(0, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const auto counts = counts_at<kWithVaccinated>(tile, row);
    counts.reported_removals().store_aligned(column(tile, kRemoved) + row);
    Mask fine =
        counts.are_possible(limit, Vec(kInfinity)) & (load(time + row) > load(time + row - 1));
    if (check_population) fine = fine & (load(column(tile, kPopulation) + row) == population);
    if (!xsimd::all(fine)) [[unlikely]] {
      const std::uint64_t lanes = fine.mask();
      for (Index k = 0; k < count; ++k) {
        faults.rows[found] = static_cast<std::uint16_t>(row + k);
        found += static_cast<Index>(~lanes >> k & 1);
      }
    }
  });
  faults.count = found;
}

inline void sum_and_check(Tile& tile, Index rows, const TileRules& rules, Faults& faults) {
  return rules.has_vaccinated ? sum_and_check_with<true>(tile, rows, rules, faults)
                              : sum_and_check_with<false>(tile, rows, rules, faults);
}

template <bool kWithVaccinated>
std::uint64_t checksum_with(const Tile& tile, Index rows) {
  Bits sum(std::uint64_t{0});
  for_each_vector(0, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const Bits bits = counts_at<kWithVaccinated>(tile, row).checksum(
        load(column(tile, kRemoved) + row), load(column(tile, kTime) + row));
    sum += count == kLanes ? bits
                           : xsimd::bitwise_cast<std::uint64_t>(
                                 where(first_lanes(count), xsimd::bitwise_cast<double>(bits)));
  });
  return xsimd::reduce_add(sum);
}

inline std::uint64_t checksum(const Tile& tile, Index rows, const TileRules& rules) {
  return rules.has_vaccinated ? checksum_with<true>(tile, rows) : checksum_with<false>(tile, rows);
}

template <bool kWithVaccinated>
Steps measure_steps_with(const Tile& tile, Index first, Index rows) {
  Marked decreases{};
  RowSet leaps{};
  Vec area(0.0);
  Vec shortest(kInfinity);
  Vec longest(0.0);
  for_each_vector(first, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    const auto at = [&](Field field, Index back) { return load(column(tile, field) + row - back); };
    const auto now = counts_at<kWithVaccinated>(tile, row);
    const auto before = counts_at<kWithVaccinated>(tile, row - 1);
    Vec seconds = at(kTime, 0) - at(kTime, 1);
    Vec infected = (now.confirmed - at(kRemoved, 0)) + (before.confirmed - at(kRemoved, 1));
    if (count < kLanes) {
      seconds = xsimd::select(first_lanes(count), seconds, Vec(seconds.first()));
      infected = where(first_lanes(count), infected);
    }
    area = xsimd::fma(infected, seconds, area);
    shortest = xsimd::min(shortest, seconds);
    longest = xsimd::max(longest, seconds);

    const Mask fell = now.fell_from(before);
    const Mask leapt =
        is_leap(now.confirmed - before.confirmed, before.confirmed - at(kConfirmed, 2));
    if (xsimd::any(fell | leapt)) [[unlikely]] {
      mark(decreases, live(fell, count).mask(), row);
      insert(leaps, live(leapt, count).mask(), row);
    }
  });
  return {add_lanes(area), xsimd::reduce_min(shortest), xsimd::reduce_max(longest), decreases,
          leaps};
}

inline Steps measure_steps(const Tile& tile, Index first, Index rows, const TileRules& rules) {
  return rules.has_vaccinated ? measure_steps_with<true>(tile, first, rows)
                              : measure_steps_with<false>(tile, first, rows);
}

}  // namespace sirfast::SIRFAST_TARGET
