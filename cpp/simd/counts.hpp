// The tests and terms of one row. A vector's lanes are rows of one region, or one date of several.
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

  // The part of the test for a backlog that nearly every row fails.
  SIRFAST_INLINE Mask leapt_from(const Counts& before) const {
    return ((confirmed - before.confirmed) * Vec(4.0) > confirmed) & (confirmed >= Vec(1000.0));
  }

  SIRFAST_INLINE Mask is_backlog(const Counts& before, Vec confirmed_before_that) const {
    const Vec usual = before.confirmed - confirmed_before_that;
    return leapt_from(before) & (confirmed - before.confirmed > Vec(10.0) * usual);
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
