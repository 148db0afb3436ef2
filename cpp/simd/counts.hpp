// The tests and terms of one row. A vector's lanes are rows of one region, or one date of several.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

SIRFAST_INLINE Mask is_leap(Vec rise, Vec rise_before) {
  return rise > xsimd::max(Vec(kLeapRatio) * rise_before, Vec(kLeastLeap));
}

inline void insert(RowSet& rows, std::uint64_t lanes, Index row) {
  for (; lanes != 0; lanes >>= 1, ++row) rows.words[row / 64] |= (lanes & 1) << (row % 64);
}

template <bool kWithVaccinated>
struct Counts {
  Vec confirmed;
  Vec deaths;
  Vec recovered;
  Vec vaccinated;

  // at(field) gives each count.
  template <class At>
  SIRFAST_INLINE static Counts of(const At& at) {
    return {at(kConfirmed), at(kDeaths), at(kRecovered),
            kWithVaccinated ? at(kVaccinated) : Vec(0.0)};
  }

  SIRFAST_INLINE Vec reported_removals() const { return deaths + recovered; }

  // Each test is one that NaN fails.
  SIRFAST_INLINE Mask are_possible(Vec confirmed_limit, Vec vaccinated_limit) const {
    const Vec zero(0.0);
    const Mask possible = (deaths >= zero) & (recovered >= zero) &
                          (reported_removals() <= confirmed) & (confirmed < confirmed_limit);
    if constexpr (!kWithVaccinated) return possible;
    return possible & (vaccinated >= zero) & (vaccinated < vaccinated_limit);
  }

  SIRFAST_INLINE Mask fell_from(const Counts& before) const {
    const Mask fell =
        (confirmed < before.confirmed) | (deaths < before.deaths) | (recovered < before.recovered);
    if constexpr (!kWithVaccinated) return fell;
    return fell | (vaccinated < before.vaccinated);
  }

  // Counts and time are mixed, so that changes to two rows do not cancel. Pickled results hold the
  // sum, so it must be the same on every machine and in every release.
  SIRFAST_INLINE Bits checksum(Vec removed, Vec time) const {
    Vec counts = confirmed + Vec(0.37) * removed;
    if constexpr (kWithVaccinated) counts += Vec(0.11) * vaccinated;
    const Bits bits = xsimd::bitwise_cast<std::uint64_t>((counts + Vec(0.7)) * (time + Vec(0.3)));
    return bits ^ (bits >> 23);
  }
};

}  // namespace sirfast::SIRFAST_TARGET
