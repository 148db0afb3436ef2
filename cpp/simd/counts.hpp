// The tests and terms of one row. A vector's lanes are consecutive rows of one region.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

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

  SIRFAST_INLINE Vec removals_after_lag(Vec lagged_confirmed) const {
    return xsimd::min(confirmed, xsimd::max(deaths, lagged_confirmed));
  }

  // 0 in the other lanes.
  SIRFAST_INLINE Counts only(Mask lanes) const {
    return {where(lanes, confirmed), where(lanes, deaths), where(lanes, recovered),
            where(lanes, vaccinated)};
  }

  // Each test is one that NaN fails.
  SIRFAST_INLINE Mask are_possible(Vec confirmed_limit) const {
    const Vec zero(0.0);
    const Mask possible = (deaths >= zero) & (recovered >= zero) &
                          (reported_removals() <= confirmed) & (confirmed < confirmed_limit);
    if constexpr (!kWithVaccinated) return possible;
    return possible & (vaccinated >= zero) & (vaccinated < Vec(kInfinity));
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
