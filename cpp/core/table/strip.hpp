// The same few hundred dates of regions that stand side by side, where they lie in the table.
#pragma once

#include "core/table/columns.hpp"
#include "core/table/tile.hpp"

namespace sirfast {

inline constexpr int kMaxStripWidth = 256;
inline constexpr int kMinStripWidth = 8;  // a cache line of cells

// One date of one column: an 8-byte cell for each region.
struct Cells {
  const std::byte* first;
  // kIntegerBias for integers and 0 for doubles. Adding its bits to a cell's, then taking its value
  // away, gives the number. An integer as far from 0 as kStripCountLimit gives another such, or
  // NaN.
  double bias;
};

inline constexpr double kIntegerBias = 0x1.8p52;
// A region with a count this large is left to the tiles.
inline constexpr double kStripCountLimit = 0x1p51;

// Bytes that must equal others, or the strip is not what it seems.
struct Echo {
  const std::byte* bytes;
  const std::byte* of;
  std::size_t size;
};

struct StripDate {
  Cells counts[kCountFields];
  Cells confirmed_total;  // the table's own cells, unless those are new counts
  Cells lagged;           // where there is a lag: the confirmed total that long before
  Echo times;             // every region has the first one's time
  Echo populations;
};

// Room for the kernel's running sums, which are too large for some threads' stacks.
struct alignas(64) StripSpace {
  std::byte bytes[kMaxStripWidth * 512];
};

// A cache line more than the widest strip, so that the dates do not compete for one cache set.
inline constexpr Index kTotalsStride = kMaxStripWidth + 8;

struct Strip {
  int width;
  Index dates;
  double time[kTileRows + kTileMargin];
  StripDate at[kTileRows];
  // Where the kernel writes the totals of new cases: kTotalsStride for each date.
  double* totals;
};

}  // namespace sirfast
