// Reads regions' rows into tiles. Blanks become NaN, and absent counts 0.
#pragma once

#include <array>
#include <vector>

#include "core/table/layout.hpp"

namespace sirfast {

// One for each worker.
class Reader {
 public:
  // With `whole_days`, a time becomes the start of its day.
  Reader(const Table& table, bool whole_days) : table_(table), whole_days_(whole_days) {}

  const Table& table() const { return table_; }

  // Reads `width` regions side by side, the first of them at `pieces`, in the table's order. Calls
  // consume(lane, tile, rows) for each tile of each, until it returns false. It may change the
  // tile, but must leave absent counts at 0.
  template <class Consume>
  void read(Pieces pieces, int width, const Consume& consume) {
    if (std::ssize(tiles_) < width) tiles_.resize(width);
    Cursor cursor(pieces);
    while (const Index rows = fill(cursor, width)) {
      for (int lane = 0; lane < width; ++lane) {
        if (!consume(lane, tiles_[lane], rows)) return;
      }
    }
  }

  // Reads one column of at most kTileRows rows of `width` regions into their tiles, or that of one
  // region to `out`, which needs a tile's margin after them.
  void load(Field field, Pieces pieces, int width, double* out = nullptr);
  Tile& tile(int lane) { return tiles_[lane]; }

  // See Kernels::guess_times.
  Index guess_times(const Rows& rows, double* out);

  // Whether the first few rows of a region go back in time, leaving out those after `end`.
  bool starts_out_of_order(Pieces pieces, double end);

  // Copies one region's rows and orders them by time, with those that have none first.
  void gather(Pieces pieces);

  // Reads what was gathered, as `read` would.
  template <class Consume>
  void read_gathered(const Consume& consume) {
    for (Index first = 0; first < std::ssize(order_); first += kTileRows) {
      if (!consume(0, tiles_[0], fill_gathered(first))) return;
    }
  }

  // Whether a row read so far had a time other than midnight.
  bool saw_time_of_day() const { return saw_time_of_day_; }

 private:
  Index fill(Cursor& cursor, int width);
  void load(const Rows& rows, int width, Index at);
  void load_column(int field, const Rows& rows, int width, double* out);
  Index fill_gathered(Index first);

  const Table& table_;
  bool whole_days_;
  bool saw_time_of_day_ = false;
  Index tiles_read_ = 0;
  std::vector<Tile> tiles_;
  std::array<std::vector<double>, kTime + 1> gathered_;
  std::vector<Index> order_;
};

}  // namespace sirfast
