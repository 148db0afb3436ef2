// The scan's ways with two shapes of table: many regions side by side, and very long ones.
#include <utility>

#include "core/scan/scan_worker.hpp"

namespace sirfast {
namespace {

// Part of a long region, worked before the rows that lead up to it. Its first tile only primes a
// new cleaner; the rest is right if the true cleaner is in the same state after that tile.
struct Stretch {
  RegionId region;
  int way;
  std::vector<Rows> pieces;
  Cleaner primed;
  Track rest;
};

}  // namespace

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

void Scan::feed_long(const Layout& layout, const std::vector<Index>& entries,
                     const Workers& workers, std::vector<Worker>& states) {
  std::vector<Stretch> stretches;
  for (const Index entry : entries) {
    const RegionId region = layout.region(entry);
    for (int way = 0; way < ways(); ++way) {
      for (Cursor cursor(layout.pieces(entry)); !cursor.at_end();)
        stretches.push_back({region, way, cursor.take(kStretchRows), {}, fresh_track(region, way)});
    }
  }

  workers.run(std::ssize(stretches), [&](Index number, int worker) {
    Stretch& stretch = stretches[number];
    Worker& state = states[worker];
    bool priming = true;
    state.reader.read(stretch.pieces, 1, [&](int, Tile& tile, Index rows) {
      stretch.rest.take(state.tile_for(stretch.way, tile, rows), rows, rules_);
      if (std::exchange(priming, false)) {
        stretch.primed = stretch.rest.cleaner;
        stretch.rest.history = {};
      }
      return true;
    });
  });

  Worker& state = states[0];
  for (Stretch& stretch : stretches) {
    const auto follow = [&](Track& track, Pieces pieces) {
      state.reader.read(pieces, 1, [&](int, Tile& tile, Index rows) {
        track.take(state.tile_for(stretch.way, tile, rows), rows, rules_);
        return track.cleaner.halt() == Halt::none;
      });
    };
    Track& track = tracks_[stretch.way][stretch.region];
    Track trial = track;
    follow(trial, Cursor(stretch.pieces).take(kTileRows));
    if (trial.cleaner.continues_like(stretch.primed)) {
      trial.history.add(stretch.rest.history);
      track = {std::move(stretch.rest.cleaner), trial.history};
    } else {
      follow(track, stretch.pieces);
    }
    note_halt(stretch.region);
  }
}

}  // namespace sirfast
