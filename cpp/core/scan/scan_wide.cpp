// The scan of regions that stand side by side: as strips where it can, and otherwise as tiles.
#include "core/scan/scan_worker.hpp"

namespace sirfast {

void Scan::feed_wide(const Layout& layout, const Bundle& bundle, Worker& state) {
  if (!state.strips) state.strips = std::make_unique<StripTaker>();
  std::vector<Track*> tracks[2];
  for (int way = 0; way < ways(); ++way) {
    for (int lane = 0; lane < bundle.width; ++lane)
      tracks[way].push_back(&tracks_[way][layout.region(bundle.first + lane)]);
  }
  bool strips_pay = true;
  for (Cursor cursor(layout.pieces(bundle.first)); !cursor.at_end();) {
    checkpoint();
    std::vector<Rows> pieces = cursor.take(kTileRows);
    std::array<bool, kMaxStripWidth> taken[2] = {};
    strips_pay = strips_pay && state.strips->open(state.reader, pieces, bundle.width, rules_);
    for (int way = 0; way < ways() && strips_pay; ++way)
      strips_pay = state.strips->add_to(tracks[way], rules_, taken[way]);

    // The regions that are left are read as tiles, a few neighbours at a time.
    const auto is_left = [&](int lane) { return !taken[0][lane] || !taken[ways() - 1][lane]; };
    for (int first = 0, width = 1; first < bundle.width; first += width) {
      width = 1;
      if (is_left(first)) {
        width = std::min(kMaxBundleWidth, bundle.width - first);
        while (!is_left(first + width - 1)) --width;
        state.reader.read(pieces, width, [&](int lane, Tile& tile, Index rows) {
          for (int way = ways() - 1; way >= 0; --way) {
            if (taken[way][first + lane]) continue;
            tracks[way][first + lane]->take(state.tile_for(way, tile, rows), rows, rules_);
          }
          note_halt(layout.region(bundle.first + first + lane));
          return true;
        });
      }
      for (Rows& rows : pieces) rows.first += width;
    }
  }
}

}  // namespace sirfast
