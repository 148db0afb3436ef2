// The vector kernels, as a table of functions chosen once at run time.
#pragma once

#include "core/table/columns.hpp"
#include "simd/digest.hpp"

namespace sirfast {

inline constexpr Index kTileDoubles = sizeof(Tile) / sizeof(double);

// Where a load writes: one column of `width` tiles that follow each other in memory.
struct Target {
  double* out;
  int width;
};

// Stretches of memory, each `step` bytes after the one before.
struct Stripes {
  const std::byte* first;
  Index step;
};

// Columns of any length, with no margins.
struct StateInputs {
  const double* confirmed;
  const double* removed;
  const double* vaccinated;  // may be null
  const double* tau;
  const double* population;
  bool one_population;  // whether the first serves every row
};

enum StateColumn : std::uint8_t {
  kSusceptible,
  kInfected,
  kBeta,
  kGamma,
  kBetaOverGamma,
  kInfectedOverRemoved,
  kHerdIndex,
  kUpperRoot,
  kLowerRoot,
  kStateColumns,
};

enum Regime : std::int8_t { kNoRegime = -1, kGrowing, kLowInfection, kRunaway, kMassImmunity };

struct StateOutputs {
  double* columns[kStateColumns];
  std::int8_t* regime;
};

struct SeriesKernels;
struct TrendBatch;

struct Kernels {
  const char* name;

  // The scan's, which scan.cpp sets.

  // For how many of its first bytes, at most `size`, each 8-byte word is `distance` more than the
  // source's. Only with a distance of 0 does part of a word count.
  Index (*matching_bytes)(const std::byte* bytes, const std::byte* source, Index size,
                          std::uint64_t distance) = nullptr;
  // Whether `count` stripes of `size` bytes each equal their counterparts.
  bool (*stripes_match)(Stripes, Stripes, Index count, Index size) = nullptr;

  void (*load_numbers)(const Numbers&, const Rows&, const Target&) = nullptr;
  // Returns whether any time is not a midnight.
  bool (*load_times)(const Dates&, const Rows&, bool whole_days, const Target&) = nullptr;
  // If the first and last of these consecutive 8-byte ticks are midnights, and whole days divide
  // evenly between the rows, writes the times that they would then have and returns the days from
  // each to the next. Otherwise returns 0. `out` needs a tile's margin.
  Index (*guess_times)(const Dates&, const Rows&, double* out) = nullptr;
  // The step by which a tile's times rise, or NaN if there is not just one.
  double (*even_step)(const double* time, Index rows) = nullptr;

  // From row `first` on, adds the cells in `fields` to `totals` and replaces them by the result.
  // Takes only rows that are finite and come just before a later one that is not after `end`.
  // Returns the first row that it left, which may be a few rows before one that it cannot take.
  Index (*add_up)(Tile&, Index first, Index rows, FieldSet fields, double end,
                  double* totals) = nullptr;
  // Sets kRemoved to deaths plus recovered, and finds the faults. Reads the time of row -1.
  void (*sum_and_check)(Tile&, Index rows, const TileRules&, Faults&) = nullptr;
  // A sum over rows that is the same however they are cut into tiles.
  std::uint64_t (*checksum)(const Tile&, Index rows, const TileRules&) = nullptr;
  // Digests the rows that follow an edge. Gives up within 64 rows of one that needs cleaning,
  // or whose date or population is not as guessed.
  bool (*digest)(const Run&, const RunRules&, const Edge&, Digest&) = nullptr;

  // Those of the other analyses.

  void (*derive_state)(const StateInputs&, Index rows, const StateOutputs&);
  const SeriesKernels* series;
  void (*fit_trend)(const TrendBatch&);
};

// The best that this processor runs, or the set named by SIRFAST_SIMD. Throws if that is not here.
const Kernels& kernels();

// The names of the sets that this processor runs, best first, separated by spaces.
const char* available_kernels();

}  // namespace sirfast
