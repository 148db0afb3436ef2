// What the kernels of the scan are told, and what they find.
#pragma once

#include "core/table/run.hpp"

namespace sirfast {

struct TileRules {
  double population;      // NaN where unknown
  bool check_population;  // against the tile's population column
  bool has_vaccinated;
};

struct RunRules {
  double population;   // NaN where unknown
  Index first_fitted;  // the rows before it give no points
  // With a lag, the confirmed count that long before each row; otherwise null.
  const double* lagged_confirmed;
  bool has_vaccinated;
  bool is_clean;  // a cleaner has been through the rows, so no check may refuse them
};

// The rows of a tile that cannot be used as they stand, in order.
struct Faults {
  Index count;
  std::uint16_t rows[kTileRows];
};

struct RowSet {
  std::uint64_t words[kTileRows / 64];  // a bit for each row of a tile
};

// Only a leap can be a backlog: a rise in cases of more than this many, and this many times the
// last.
inline constexpr double kLeastLeap = 250;
inline constexpr double kLeapRatio = 3;

// Sums over the fit points, each less the first: x = I/R, and d = y − (1 + x).
struct FitSums {
  double n, x0, d0, x, d, xx, xd, dd;
};

// What a run's rows add to a region's history. Bits for rows that it does not have, and onsets of
// rows that are not fitted, mean nothing.
struct Digest {
  double infected;  // Σ I
  std::uint64_t checksum;
  FitSums sums;
  RowSet events;      // a count may fall, or cases leap
  RowSet past_onset;  // the herd index is below 1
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

// NaN if there is no row.
static inline double last_confirmed(const Edge& edge) {
  // NOLINTNEXTLINE(misc-redundant-expression): only NaN differs from itself
  return edge.row.time == edge.row.time ? edge.row.counts[kConfirmed] : kNaN;
}

}  // namespace sirfast
