// The scan of very long regions, in stretches that several threads work at once.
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

void Scan::feed_long(const Layout& layout, const std::vector<Index>& entries,
                     const Workers& workers, std::vector<Worker>& states) {
  std::vector<Stretch> stretches;
  std::vector<Index> firsts;  // the first stretch of each track, and then the number of stretches
  for (const Index entry : entries) {
    const RegionId region = layout.region(entry);
    for (int way = 0; way < ways(); ++way) {
      firsts.push_back(std::ssize(stretches));
      for (Cursor cursor(layout.pieces(entry)); !cursor.at_end();)
        stretches.push_back({region, way, cursor.take(kStretchRows), {}, fresh_track(region, way)});
    }
  }

  firsts.push_back(std::ssize(stretches));

  // No tile can tell the totals of the new counts before it, so those are added up first.
  const auto hand_on_totals = [&](Index number, int worker) {
    Worker& state = states[worker];
    const Stretch& first = stretches[firsts[number]];
    RunningTotals totals = tracks_[first.way][first.region].cleaner.totals();
    for (Index at = firsts[number]; at < firsts[number + 1]; ++at) {
      stretches[at].rest.cleaner.totals() = totals;
      state.runs.tiles().read(stretches[at].pieces, 1, [&](int, Tile& tile, Index rows) {
        totals.add(state.tile_for(first.way, tile, rows), rows, rules_.new_fields, rules_.end);
        return true;
      });
    }
  };
  if (rules_.new_fields != 0) workers.run(std::ssize(firsts) - 1, hand_on_totals);

  workers.run(std::ssize(stretches), [&](Index number, int worker) {
    Stretch& stretch = stretches[number];
    Worker& state = states[worker];
    bool priming = true;
    state.runs.read(stretch.pieces, 1, [&](int, const Run& run) {
      state.take(stretch.rest, stretch.way, run, rules_);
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
      state.runs.read(pieces, 1, [&](int, const Run& run) {
        state.take(track, stretch.way, run, rules_);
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
