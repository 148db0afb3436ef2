// What each thread of a scan works with.
#pragma once

#include <algorithm>
#include <memory>

#include "core/scan/scan.hpp"
#include "core/scan/strips.hpp"

namespace sirfast {

// A region with twice this many rows in a batch is cut into stretches for several threads.
inline constexpr Index kStretchRows = Index{1} << 16;

struct alignas(64) Scan::Worker {
  Reader reader;
  std::unique_ptr<Tile> spare = nullptr;
  std::unique_ptr<StripTaker> strips = nullptr;

  // The second way works on a copy without the recoveries, as cleaning changes a tile.
  Tile& tile_for(int way, Tile& tile, Index rows) {
    if (way == 0) return tile;
    if (!spare) spare = std::make_unique<Tile>();
    for (int field = 0; field <= kTime; ++field) {
      if (field != kRecovered) std::copy_n(column(tile, field), rows, column(*spare, field));
    }
    return *spare;
  }
};

}  // namespace sirfast
