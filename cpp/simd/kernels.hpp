// The vector kernels, as a table of functions chosen once at run time.
#pragma once

#include "core/table/columns.hpp"
#include "core/table/strip.hpp"
#include "simd/digest.hpp"

namespace sirfast {

inline constexpr Index kTileDoubles = sizeof(Tile) / sizeof(double);

// Where a load writes: one column of `width` tiles that follow each other in memory.
struct Target {
  double* out;
  int width;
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

  // For how many of its first bytes, at most `size`, each 8-byte word is `distance` more than the
  // source's. Only with a distance of 0 does part of a word count.
  Index (*matching_bytes)(const std::byte* bytes, const std::byte* source, Index size,
                          std::uint64_t distance);

  void (*load_numbers)(const Numbers&, const Rows&, const Target&);
  // Returns whether any time is not a midnight.
  bool (*load_times)(const Dates&, const Rows&, bool whole_days, const Target&);

  // From row `first` on, adds the cells in `fields` to `totals` and replaces them by the result.
  // Takes only rows that are finite and come just before a later one that is not after `end`.
  // Returns the first row that it left, which may be a few rows before one that it cannot take.
  Index (*add_up)(Tile&, Index first, Index rows, FieldSet fields, double end, double* totals);
  // Sets kRemoved to deaths plus recovered, and finds the faults. Reads the time of row -1.
  void (*sum_and_check)(Tile&, Index rows, const TileRules&, Faults&);
  // The steps that lead to rows `first` and on. Reads rows -1 and -2.
  Steps (*measure_steps)(const Tile&, Index first, Index rows, const TileRules&);
  // A sum over rows that is the same however they are cut into tiles.
  std::uint64_t (*checksum)(const Tile&, Index rows, const TileRules&);
  // Over rows `first` and on.
  Fitted (*sum_fit)(const Tile&, Index first, Index rows, const TileRules&);
  // The work of those five for every region of a strip. Returns false if it gave up.
  bool (*digest_strip)(const Strip&, const StripRules&, Lane* lanes, StripSpace&);

  void (*derive_state)(const StateInputs&, Index rows, const StateOutputs&);
  const SeriesKernels* series;
  void (*fit_trend)(const TrendBatch&);
};

// The best that this processor runs, or the set named by SIRFAST_SIMD. Throws if that is not here.
const Kernels& kernels();

// The names of the sets that this processor runs, best first, separated by spaces.
const char* available_kernels();

}  // namespace sirfast
