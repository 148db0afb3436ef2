// Searches among the rows that a kernel has marked. Marks from row `end` on are ignored.
#pragma once

#include <algorithm>
#include <bit>

#include "simd/digest.hpp"

namespace sirfast {

// The first marked row from `row` on, or `end`.
inline Index next_in(const RowSet& set, Index row, Index end) {
  for (; row < end; row = (row | 63) + 1) {
    const std::uint64_t bits = set.words[row >> 6] >> (row & 63);
    if (bits != 0) return std::min(end, row + std::countr_zero(bits));
  }
  return end;
}

template <class Visit>
void for_each_in(const RowSet& set, Index end, const Visit& visit) {
  for (Index row = next_in(set, 0, end); row < end; row = next_in(set, row + 1, end)) visit(row);
}

// The first row from which all are marked, which is `end` if the last is not.
inline Index start_of_last_stretch(const RowSet& set, Index end) {
  for (Index last = end - 1; last >= 0; last = (last & ~Index{63}) - 1) {
    const std::uint64_t unmarked = ~set.words[last >> 6] << (63 - (last & 63));
    if (unmarked != 0) return last + 1 - std::countl_zero(unmarked);
  }
  return 0;
}

}  // namespace sirfast
