// What the kernels of the scan are told, and what they find.
#pragma once

#include "core/table/tile.hpp"

namespace sirfast {

struct TileRules {
  double population;      // NaN where unknown
  bool check_population;  // against the tile's population column
  bool has_vaccinated;
  bool seek_onset = false;
};

struct StripRules {
  Index first_fitted;  // the dates before it give no points
  bool has_vaccinated;
  bool lagged;
  FieldSet new_fields;
};

// The rows of a tile that cannot be used as they stand, in order.
struct Faults {
  Index count;
  std::uint16_t rows[kTileRows];
};

// Rows of a tile that have some property.
struct Marked {
  Index count;
  Index first;
};

struct RowSet {
  std::uint64_t words[kTileRows / 64];  // a bit for each row of a tile
};

// Only a leap can be a backlog: a rise in cases of more than this many, and this many times the
// last.
inline constexpr double kLeastLeap = 250;
inline constexpr double kLeapRatio = 3;

struct Steps {
  double area;  // Σ (I before + I after) × seconds between
  double shortest;
  double longest;
  Marked decreases;
  RowSet leaps;
};

// Sums over the fit points, each less the first: x = I/R, and d = y − (1 + x).
struct FitSums {
  double n, x0, d0, x, d, xx, xd, dd;
};

inline constexpr double kLeastLastingCases = 100;

struct Fitted {
  FitSums sums{};
  Index onset = -1;  // the first row with a herd index below 1, if it was sought
  // The first row from which it stays there, with kLeastLastingCases or more; -1 if there is none.
  Index lasting_onset = -1;
};

// What a tile's usable rows add to a region's history.
struct Digest {
  double first_confirmed;
  double area;
  std::uint64_t checksum;
  Marked decreases;
  RowSet leaps;
  // The last row of each kind, or -1.
  Index confirmed_rise;
  Index recovered_rise;
  Index recovered_fall;
  Fitted fitted;
};

struct Row {
  double time;
  double counts[kCountFields];
};

static inline Row row_at(const Tile& tile, Index row) {
  Row result{column(tile, kTime)[row], {}};
  for (int field = 0; field < kCountFields; ++field)
    result.counts[field] = column(tile, field)[row];
  return result;
}

// What a region's next row is measured against: its last usable one, if any.
struct Edge {
  Row row{kNaN, {}};
  double removed = 0;
  double confirmed_before = kNaN;
};

// One region of a strip.
struct Lane {
  Edge edge;
  double population;
  bool seek_onset;
  bool sound;  // cleared if a row needs cleaning; what follows then means nothing
  Edge next;
  Digest digest;
};

}  // namespace sirfast
