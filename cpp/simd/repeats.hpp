// The kernels that find how far stretches of memory agree.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

inline Index matching_bytes(const std::byte* bytes, const std::byte* source, Index size,
                            std::uint64_t distance) {
  constexpr Index kLine = 64;
  constexpr Index kVector = kLanes * 8;
  constexpr std::uintptr_t kBytesAhead = 4096;
  const auto differ = [&](Index at, Index length) SIRFAST_INLINE_LAMBDA {
    Bits wrong(std::uint64_t{0});
    for (Index k = at; k < at + length; k += kVector)
      wrong |= (load_bits(bytes + k) - load_bits(source + k)) ^ Bits(distance);
    return !xsimd::all(wrong == Bits(std::uint64_t{0}));
  };
  Index at = 0;
  for (; at + 2 * kLine <= size; at += 2 * kLine) {
    const std::uintptr_t ahead = reinterpret_cast<std::uintptr_t>(bytes + at) + kBytesAhead;
    prefetch<Cache::first>(ahead);
    prefetch<Cache::first>(ahead + kLine);
    if (differ(at, 2 * kLine)) break;
  }
  for (; at + 8 <= size; at += 8) {
    if (cell<std::uint64_t>(bytes + at) - cell<std::uint64_t>(source + at) != distance) break;
  }
  while (distance == 0 && at < size && bytes[at] == source[at]) ++at;
  return at;
}

inline bool stripes_match(Stripes left, Stripes right, Index count, Index size) {
  constexpr Index kVector = kLanes * 8;
  constexpr Index kBytesInFlight = 8192;
  const auto bytes_ahead =
      static_cast<std::uintptr_t>((kBytesInFlight / (size + 1) + 1) * left.step);
  Bits wrong(std::uint64_t{0});
  for (Index stripe = 0; stripe < count; ++stripe) {
    const std::byte* own = left.first + stripe * left.step;
    const std::byte* other = right.first + stripe * right.step;
    if (size < kVector) {
      if (std::memcmp(own, other, static_cast<std::size_t>(size)) != 0) return false;
      continue;
    }
    const Index last = size - kVector;  // it overlaps the one before
    const auto ahead = reinterpret_cast<std::uintptr_t>(own) + bytes_ahead;
    for (Index at = 0; at < last; at += kVector) {
      prefetch<Cache::first>(ahead + static_cast<std::uintptr_t>(at));
      wrong |= load_bits(own + at) ^ load_bits(other + at);
    }
    prefetch<Cache::first>(ahead + static_cast<std::uintptr_t>(size - 1));
    wrong |= load_bits(own + last) ^ load_bits(other + last);
  }
  return xsimd::all(is_zero(wrong));
}

}  // namespace sirfast::SIRFAST_TARGET
