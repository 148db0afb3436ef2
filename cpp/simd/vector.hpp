// The vector type of the instruction set being compiled, and what every kernel needs with it.
//
// The linker keeps one copy of an inline function, and could hand an AVX2 copy to baseline code. So
// kernels live in a namespace of their instruction set, and call only xsimd, the C library and each
// other: no containers, and no inline functions of the core.
#pragma once

#if !defined(__x86_64__) && !defined(_M_X64) && defined(SIRFAST_TARGET_BASELINE)
#define XSIMD_WITH_EMULATED 1
#endif

#include <cstring>
#include <type_traits>
#include <xsimd/xsimd.hpp>

#include "simd/kernels.hpp"

#ifdef _MSC_VER
#define SIRFAST_INLINE __forceinline
#define SIRFAST_INLINE_LAMBDA [[msvc::forceinline]]
#define SIRFAST_OUT_OF_LINE inline __declspec(noinline)
#else
#define SIRFAST_INLINE inline __attribute__((always_inline))
#define SIRFAST_INLINE_LAMBDA __attribute__((always_inline))
#define SIRFAST_OUT_OF_LINE [[gnu::noinline]] inline
#endif

namespace sirfast::SIRFAST_TARGET {

#if defined(SIRFAST_TARGET_AVX512)
using Arch = xsimd::avx512dq;
#elif defined(SIRFAST_TARGET_AVX2)
using Arch = xsimd::fma3<xsimd::avx2>;
#elif defined(SIRFAST_TARGET_NEON)
using Arch = xsimd::neon64;
#elif XSIMD_WITH_EMULATED
using Arch = xsimd::emulated<128>;
#else
using Arch = xsimd::sse2;
#endif

using Vec = xsimd::batch<double, Arch>;
using Bits = xsimd::batch<std::uint64_t, Arch>;
using Mask = Vec::batch_bool_type;

inline constexpr Index kLanes = Vec::size;

SIRFAST_INLINE Vec load(const double* from) { return Vec::load_unaligned(from); }

template <class T>
SIRFAST_INLINE T cell(const std::byte* address) {
  T value;
  std::memcpy(&value, address, sizeof value);
  return value;
}

SIRFAST_INLINE Bits load_bits(const std::byte* address) {
  return Bits::load_unaligned(reinterpret_cast<const std::uint64_t*>(address));
}

// Adds partial sums so that it makes no difference which of them a sequence began with.
SIRFAST_INLINE double add_partials(const double (&partials)[kLanes]) {
  double sums[kLanes];
  for (Index k = 0; k < kLanes; ++k) sums[k] = partials[k];
  for (Index half = kLanes / 2; half > 0; half /= 2) {
    for (Index k = 0; k < half; ++k) sums[k] += sums[k + half];
  }
  return sums[0];
}

SIRFAST_INLINE double add_lanes(Vec value) {
  double lanes[kLanes];
  value.store_unaligned(lanes);
  return add_partials(lanes);
}

SIRFAST_INLINE Vec lane_numbers() {
  constexpr double kLane[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(kLane);
}

// The first `count` lanes.
SIRFAST_INLINE Mask first_lanes(Index count) {
  return lane_numbers() < Vec(static_cast<double>(count));
}

// `value` in the lanes of `mask`, and 0 in the others.
SIRFAST_INLINE Vec where(Mask mask, Vec value) {
#if defined(SIRFAST_TARGET_AVX512)
  return _mm512_maskz_mov_pd(mask, value);
#else
  return value & xsimd::bitwise_cast(mask);
#endif
}

SIRFAST_INLINE Bits where(Mask mask, Bits value) {
  return xsimd::bitwise_cast<std::uint64_t>(where(mask, xsimd::bitwise_cast<double>(value)));
}

SIRFAST_INLINE Mask is_zero(Bits bits) {
  return xsimd::batch_bool_cast<double>(bits == Bits(std::uint64_t{0}));
}

// A bit for each lane whose sign bit is set, as that of −0 is too.
SIRFAST_INLINE std::uint64_t sign_bits(Vec value) {
  const auto integers = xsimd::bitwise_cast<std::int64_t>(value);
  return xsimd::batch_bool_cast<double>(integers < decltype(integers)(0)).mask();
}

// The last lane of `before`, and then all lanes of `now` but its last.
SIRFAST_INLINE Vec shift_in(Vec before, Vec now) {
#if defined(SIRFAST_TARGET_AVX512)
  return _mm512_permutex2var_pd(before, _mm512_setr_epi64(7, 8, 9, 10, 11, 12, 13, 14), now);
#elif defined(SIRFAST_TARGET_AVX2)
  return _mm256_shuffle_pd(_mm256_permute2f128_pd(before, now, 0x21), now, 5);
#elif defined(SIRFAST_TARGET_NEON)
  return vextq_f64(before, now, 1);
#elif XSIMD_WITH_EMULATED
  return {before.get(1), now.get(0)};
#else
  return _mm_shuffle_pd(before, now, 1);
#endif
}

// Swaps the rows and columns of a square.
SIRFAST_INLINE void transpose(Vec (&square)[kLanes]) {
#if defined(SIRFAST_TARGET_AVX512)
  // xsimd does this one through memory. Each round interleaves the two halves of the rows.
  const __m512i low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
  const __m512i high = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
  for (int round = 0; round < 3; ++round) {
    Vec mixed[kLanes];
    for (Index k = 0; k < 4; ++k) {
      mixed[2 * k] = _mm512_permutex2var_pd(square[k], low, square[k + 4]);
      mixed[2 * k + 1] = _mm512_permutex2var_pd(square[k], high, square[k + 4]);
    }
    for (Index k = 0; k < kLanes; ++k) square[k] = mixed[k];
  }
#else
  xsimd::transpose(square, square + kLanes);
#endif
}

// NaN where the denominator is 0.
SIRFAST_INLINE Vec ratio(Vec numerator, Vec denominator) {
  return xsimd::select(denominator == Vec(0.0), Vec(kNaN), numerator / denominator);
}

// Loads and stores of `count` values, for the ends of arrays that have no margin.
SIRFAST_INLINE Vec load_some(const double* from, Index count) {
  if (count == kLanes) return load(from);
  double lanes[kLanes] = {};
  for (Index k = 0; k < count; ++k) lanes[k] = from[k];
  return load(lanes);
}

template <class T>
SIRFAST_INLINE void store_some(Vec value, T* to, Index count) {
  if constexpr (std::is_same_v<T, double>) {
    if (count == kLanes) return value.store_unaligned(to);
  }
  double lanes[kLanes];
  value.store_unaligned(lanes);
  for (Index k = 0; k < count; ++k) to[k] = static_cast<T>(lanes[k]);
}

// `std::min` is an inline function that instruction sets would share.
SIRFAST_INLINE Index lesser(Index a, Index b) { return a < b ? a : b; }

// Calls body(row, count) for each vector of rows. The count is kLanes, known to the compiler, in
// all but the last call.
template <class Body>
SIRFAST_INLINE void for_each_vector(Index first, Index end, const Body& body) {
  Index row = first;
  for (; row + kLanes <= end; row += kLanes) body(row, kLanes);
  if (row < end) body(row, end - row);
}

// `mask` without the lanes that overhang the end.
SIRFAST_INLINE Mask live(Mask mask, Index count) {
  return count == kLanes ? mask : mask & first_lanes(count);
}

enum class Cache : std::uint8_t { first, second };

// The address is a number because, as a pointer, it might point outside any object.
template <Cache kInto = Cache::second>
SIRFAST_INLINE void prefetch([[maybe_unused]] std::uintptr_t address) {
#if defined(__GNUC__)
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<const char*>(address), 0, kInto == Cache::first ? 3 : 2);
#elif defined(_M_X64)
  _mm_prefetch(reinterpret_cast<const char*>(address),
               kInto == Cache::first ? _MM_HINT_T0 : _MM_HINT_T1);
#endif
}

}  // namespace sirfast::SIRFAST_TARGET
