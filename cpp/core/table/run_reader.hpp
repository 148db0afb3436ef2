// Reads regions' rows as runs, copying only the columns that cannot be used where they lie.
#pragma once

#include <algorithm>

#include "core/table/reader.hpp"
#include "core/table/run.hpp"

namespace sirfast {

// Regions side by side are transposed so many at a time, which fit the cache beside the next ones.
inline constexpr int kOpenWidth = 16;
// As many as this go through a run's dates in turn, so that memory is read in long stretches.
inline constexpr int kWidestBundle = 16 * kOpenWidth;

// All columns of a tile's first rows. Its times may be uneven, blank or out of order.
Run run_of(const Tile& tile, Index rows);

// One for each worker.
class RunReader {
 public:
  RunReader(const Table& table, bool whole_days) : tiles_(table, whole_days) {}

  // Reads `width` regions side by side, the first of them at `pieces`, in the table's order. Calls
  // consume(lane, run) for each run of each, until it returns false.
  template <class Consume>
  void read(Pieces pieces, int width, const Consume& consume) {
    for (Cursor cursor(pieces); take_rows(cursor);) {
      for (int first = 0; first < width; first += kOpenWidth) {
        open(first, width);
        for (lane_ = 0; lane_ < width_; ++lane_) {
          if (!consume(first + lane_, current_run())) return;
        }
      }
    }
  }

  // The rows of the run that is being consumed, as Reader::read would give them.
  Tile& as_tile();

  Reader& tiles() { return tiles_; }
  const Reader& tiles() const { return tiles_; }

 private:
  bool take_rows(Cursor& cursor);
  void open(int first_lane, int lanes);
  void open_in_place();
  void open_side_by_side(int first_lane);
  void look_ahead(Index row);
  const Run& current_run();
  void load(Field field);
  bool share_times(int width) const;
  bool keep_populations(int width) const;

  Reader tiles_;
  std::vector<Rows> pieces_;  // of the first region that is open
  int width_ = 1;             // the regions that are open
  int lane_ = 0;
  // Whether all regions of the bundle have one time on each date, and one population on all.
  bool share_times_ = false;
  bool keep_populations_ = false;
  FieldSet loaded_ = 0;  // the columns that are in the tiles
  Index runs_read_ = 0;
  Run run_{};
  alignas(64) double time_[kTileRows + kTileMargin] = {};
  double populations_[kOpenWidth + kTileMargin] = {};
};

}  // namespace sirfast
