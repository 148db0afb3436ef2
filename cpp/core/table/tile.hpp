// The unit of work of every vector kernel: a few hundred consecutive rows of one region, as
// doubles.
#pragma once

#include <cstdint>

#include "core/basics.hpp"

namespace sirfast {

enum Field : std::uint8_t {
  kConfirmed,
  kDeaths,
  kRecovered,
  kVaccinated,
  kPopulation,
  kTime,
  kRemoved,
};

inline constexpr int kCountFields = kPopulation;
inline constexpr int kInputFields = kTime;  // those read from columns of numbers
inline constexpr int kFields = kRemoved + 1;

using FieldSet = std::uint8_t;  // a bit for each field

inline constexpr Index kTileRows = 256;
// Room before row 0 for the rows that came before, and after the last for a vector to overhang.
inline constexpr Index kTileMargin = 8;

// Where the next tile's 8-byte columns probably start. The kernel with the most arithmetic asks for
// them as it goes, so that waiting and working overlap. The addresses are never read.
struct Ahead {
  std::uintptr_t first[kInputFields + 1];
  int columns;
};

struct alignas(64) Tile {
  double cells[kFields][kTileMargin + kTileRows + kTileMargin];
  Ahead ahead;
};

// `static` gives each instruction set's kernels their own copy; see simd/vector.hpp.
static inline double* column(Tile& tile, int field) { return tile.cells[field] + kTileMargin; }
static inline const double* column(const Tile& tile, int field) {
  return tile.cells[field] + kTileMargin;
}
static constexpr FieldSet only(Field field) { return static_cast<FieldSet>(1 << field); }
static constexpr bool contains(FieldSet fields, int field) { return (fields >> field & 1) != 0; }

}  // namespace sirfast
