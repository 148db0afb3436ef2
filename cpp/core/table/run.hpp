// A tile's worth of one region's rows, left in the caller's columns wherever those can be used.
#pragma once

#include <cstring>

#include "core/table/columns.hpp"
#include "core/table/tile.hpp"

namespace sirfast {

// Consecutive 8-byte cells, with room after the last for a vector to overhang.
struct RunCells {
  const std::byte* first;
  // kIntegerBias for integers and 0 for doubles. Adding its bits to a cell's, then taking its value
  // away, gives the number. An integer as far from 0 as kLargestInPlace gives another such, or NaN.
  double bias;
};

inline constexpr double kIntegerBias = 0x1.8p52;
// A run with a count this large fails its checks, and is read again as a tile.
inline constexpr double kLargestInPlace = 0x1p51;

// Where the cells that are wanted next probably lie. The kernel asks for a cache line of each
// column for every 8 rows that it works, so that waiting and working overlap. The addresses are
// never read.
struct Ahead {
  std::uintptr_t first[kInputFields + 1];
  int columns;
  // After each so many lines, the next one is `skip` bytes further on.
  int lines;
  std::uintptr_t skip;
};

struct Run {
  Index rows;
  const double* time;
  double step;  // between the times, if they rise evenly; otherwise NaN
  RunCells counts[kCountFields];
  double population;  // the first row's
  // Two guesses, still to be checked against 8-byte cells. Each tick is `tick_step` more than the
  // one before, or the times are wrong; and all populations are the same.
  const std::byte* ticks;
  std::uint64_t tick_step;
  const std::byte* populations;
  Ahead ahead;
};

// For a column that is absent, and for a guess that needs no check.
alignas(64) inline constexpr std::byte kZeroCells[(kTileRows + kTileMargin) * 8] = {};

// `static` gives each instruction set's kernels their own copy; see simd/vector.hpp.
static inline RunCells as_cells(const double* values) {
  return {reinterpret_cast<const std::byte*>(values), 0};
}

static inline double number_at(const RunCells& cells, Index row) {
  double real = 0;
  std::int64_t integer = 0;
  std::memcpy(&real, cells.first + row * 8, 8);
  std::memcpy(&integer, cells.first + row * 8, 8);
  return cells.bias == 0 ? real : static_cast<double>(integer);
}

}  // namespace sirfast
