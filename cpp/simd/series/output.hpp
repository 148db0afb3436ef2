// Writes the columns of a result.
//
// An ordinary store first reads its cache line from memory, which doubles the traffic of a large
// result. A streaming store does not. The atomic count that ends each task makes it visible to
// other threads.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

// An aligned store that bypasses the cache, where the instruction set has one.
template <class Batch>
SIRFAST_INLINE void stream(Batch value, double* to) {
#if XSIMD_WITH_SSE2
  if constexpr (sizeof(Batch) == 64) {
    _mm512_stream_pd(to, value);
  } else if constexpr (sizeof(Batch) == 32) {
    _mm256_stream_pd(to, value);
  } else {
    _mm_stream_pd(to, value);
  }
#else
  value.store_unaligned(to);
#endif
}

SIRFAST_INLINE void stream_bits(Bits bits, void* to) {
#if XSIMD_WITH_SSE2
  stream(xsimd::bitwise_cast<double>(bits), static_cast<double*>(to));
#else
  std::memcpy(to, &bits, sizeof bits);
#endif
}

// Calls body(row, count, put) for each vector of rows, where put(value, column) stores it. Null
// columns are passed over. Whole cache lines of a large result are streamed.
template <int kColumns, class Body>
SIRFAST_INLINE void for_each_output(double* const (&columns)[kColumns], Index rows, bool is_large,
                                    const Body& body) {
  constexpr Index kLineRows = 8;
  Index first = -1;  // the first row that starts a line, which must be the same in all columns
  for (const double* column : columns) {
    if (column == nullptr) continue;
    const auto own = static_cast<Index>((0 - reinterpret_cast<std::uintptr_t>(column)) % 64 / 8);
    is_large = is_large && (first < 0 || own == first);
    first = own;
  }
  if (!is_large || first < 0 || first > rows) first = rows;
  const Index end = rows - (rows - first) % kLineRows;

  for (Index row = first; row < end; row += kLanes) {
    body(row, kLanes,
         [row](Vec value, double* column) SIRFAST_INLINE_LAMBDA { stream(value, column + row); });
  }
  const Index rest[2][2] = {{0, first}, {end, rows}};
  for (const auto& part : rest) {
    for_each_vector(part[0], part[1], [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
      body(row, count, [row, count](Vec value, double* column) SIRFAST_INLINE_LAMBDA {
        store_some(value, column + row, count);
      });
    });
  }
}

inline void copy_dates(const std::int64_t* dates, Index rows, std::int64_t* column, bool is_large) {
  Index row = 0;
  if (is_large) {
    for (; row < rows && reinterpret_cast<std::uintptr_t>(column + row) % 64 != 0; ++row)
      column[row] = dates[row];
    for (const Index end = rows - (rows - row) % 8; row < end; row += kLanes)
      stream_bits(load_bits(reinterpret_cast<const std::byte*>(dates + row)), column + row);
  }
  for (; row < rows; ++row) column[row] = dates[row];
}

inline void fill_lines(void* first, Index lines, std::uint64_t word) {
  for (Index byte = 0; byte < 64 * lines; byte += 8 * kLanes)
    stream_bits(Bits(word), static_cast<std::byte*>(first) + byte);
}

}  // namespace sirfast::SIRFAST_TARGET
