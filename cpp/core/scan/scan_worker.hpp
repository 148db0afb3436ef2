// What each thread of a scan works with.
#pragma once

#include <algorithm>
#include <memory>

#include "core/scan/scan.hpp"
#include "core/table/run_reader.hpp"

namespace sirfast {

// A region with twice this many rows in a batch is cut into stretches for several threads.
inline constexpr Index kStretchRows = Index{1} << 16;

struct alignas(64) Scan::Worker {
  RunReader runs;
  std::unique_ptr<Tile> spare = nullptr;

  // The second way works on a copy without the recoveries, as cleaning changes a tile.
  Tile& tile_for(int way, Tile& tile, Index rows) {
    if (way == 0) return tile;
    if (!spare) spare = std::make_unique<Tile>();
    for (int field = 0; field <= kTime; ++field) {
      if (field != kRecovered) std::copy_n(column(tile, field), rows, column(*spare, field));
    }
    return *spare;
  }

  // Gives a track the run that is being read. Way 0 must have it last.
  void take(Track& track, int way, const Run& run, const Rules& rules) {
    const auto without_recoveries = [&run] {
      Run copy = run;
      copy.counts[kRecovered] = {kZeroCells, 0};
      return copy;
    };
    if (way == 0 ? track.try_take(run, rules) : track.try_take(without_recoveries(), rules)) return;
    track.take(tile_for(way, runs.as_tile(), run.rows), run.rows, rules, run.ahead);
  }
};

}  // namespace sirfast
