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
    Mask fine = counts.are_possible(limit) & (load(time + row) > load(time + row - 1));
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
    sum += count == kLanes ? bits : where(first_lanes(count), bits);
  });
  return xsimd::reduce_add(sum);
}

inline std::uint64_t checksum(const Tile& tile, Index rows, const TileRules& rules) {
  return rules.has_vaccinated ? checksum_with<true>(tile, rows) : checksum_with<false>(tile, rows);
}

inline double even_step(const double* time, Index rows) {
  const double step = rows > 1 ? time[1] - time[0] : kDay;
  Mask uneven(false);
  for_each_vector(1, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    uneven = uneven | live(~(load(time + row) - load(time + row - 1) == Vec(step)), count);
  });
  return step > 0 && xsimd::none(uneven) ? step : kNaN;
}

}  // namespace sirfast::SIRFAST_TARGET
