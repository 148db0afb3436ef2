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

inline constexpr Index kTileRows = 512;
// Room before row 0 for the rows that came before, and after the last for a vector to overhang.
inline constexpr Index kTileMargin = 8;

struct alignas(64) Tile {
  double cells[kFields][kTileMargin + kTileRows + kTileMargin];
};

// `static` gives each instruction set's kernels their own copy; see simd/vector.hpp.
static inline double* column(Tile& tile, int field) { return tile.cells[field] + kTileMargin; }
static inline const double* column(const Tile& tile, int field) {
  return tile.cells[field] + kTileMargin;
}
static constexpr FieldSet only(Field field) { return static_cast<FieldSet>(1 << field); }
static constexpr bool contains(FieldSet fields, int field) { return (fields >> field & 1) != 0; }

}  // namespace sirfast
