// The kernel that finds how far two stretches of memory agree.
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
    prefetch(ahead);
    prefetch(ahead + kLine);
    if (differ(at, 2 * kLine)) break;
  }
  for (; at + 8 <= size; at += 8) {
    if (cell<std::uint64_t>(bytes + at) - cell<std::uint64_t>(source + at) != distance) break;
  }
  while (distance == 0 && at < size && bytes[at] == source[at]) ++at;
  return at;
}

}  // namespace sirfast::SIRFAST_TARGET
