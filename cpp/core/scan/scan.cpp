#include "core/scan/scan.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "core/scan/findings.hpp"
#include "core/scan/panel.hpp"

namespace sirfast {
namespace {

constexpr Index kRowsPerTask = Index{1} << 15;
// A region with twice this many rows in a batch is cut into stretches for several threads.
constexpr Index kStretchRows = Index{1} << 16;

// Part of a long region, worked before the rows that lead up to it. Its first tile only primes a
// new cleaner; the rest is right if the true cleaner is in the same state after that tile.
struct Stretch {
  RegionId region;
  int way;
  Pieces pieces;
  Cleaner primed;
  Track rest;
};

// The pieces that make up the first tile.
std::vector<Rows> first_tile(Pieces pieces) {
  std::vector<Rows> result;
  Index left = kTileRows;
  for (auto piece = pieces.begin(); left > 0 && piece != pieces.end(); ++piece) {
    result.push_back(*piece);
    result.back().count = static_cast<std::int32_t>(std::min<Index>(left, piece->count));
    left -= result.back().count;
  }
  return result;
}

}  // namespace

struct alignas(64) Scan::Worker {
  Reader reader;
  std::unique_ptr<Tile> spare;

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

std::vector<Scan::Worker> Scan::make_workers(const Layout& layout, const Workers& workers) const {
  std::vector<Worker> states;
  states.reserve(workers.threads);
  for (int i = 0; i < workers.threads; ++i) {
    states.push_back({Reader(layout.table(), rules_.whole_days), nullptr});
  }
  return states;
}

void Scan::retire(const std::vector<Worker>& states) {
  for (const Worker& state : states) saw_time_of_day_ |= state.reader.saw_time_of_day();
}

Track Scan::fresh_track(RegionId region, int way) const {
  return {Cleaner(populations_[region], way == 1 || recovery_ == Recovery::lag), {}};
}

void Scan::add_regions(std::span<const double> populations) {
  const auto known = static_cast<RegionId>(populations_.size());
  if (!populations.empty() && std::ssize(populations) != regions_.size() - known) {
    throw std::invalid_argument("each new region needs one population");
  }
  populations_.insert(populations_.end(), populations.begin(), populations.end());
  populations_.resize(regions_.size(), kNaN);
  halts_.resize(regions_.size());
  rows_.resize(regions_.size());
  sorted_.resize(regions_.size());
  for (int way = 0; way < ways(); ++way) {
    for (RegionId region = known; region < regions_.size(); ++region) {
      tracks_[way].push_back(fresh_track(region, way));
    }
  }
}

void Scan::take(Worker& worker, RegionId region, Tile& tile, Index rows) {
  for (int way = ways() - 1; way >= 0; --way) {
    tracks_[way][region].take(worker.tile_for(way, tile, rows), rows, rules_);
  }
  note_halt(region);
}

void Scan::feed(const Layout& layout, std::span<const double> populations, const Workers& workers) {
  add_regions(populations);
  std::vector<Index> long_entries;
  const std::vector<Bundle> bundles = layout.bundles([&](Index entry) {
    const RegionId region = layout.region(entry);
    const Index rows = count_rows(layout.pieces(entry));
    rows_[region] += rows;
    if (region == regions_.unnamed() || halt(region) != Halt::none) return false;
    if (rows >= 2 * kStretchRows) long_entries.push_back(entry);
    return rows < 2 * kStretchRows;
  });

  std::vector<Worker> states = make_workers(layout, workers);
  layout.visit(bundles, workers, kRowsPerTask, [&](const Bundle& bundle, int worker) {
    Worker& state = states[worker];
    state.reader.read(layout.pieces(bundle.first), bundle.width,
                      [&](int lane, Tile& tile, Index rows) {
                        const RegionId region = layout.region(bundle.first + lane);
                        take(state, region, tile, rows);
                        return bundle.width > 1 || halt(region) == Halt::none;
                      });
  });
  feed_long(layout, long_entries, workers, states);
  retire(states);
}

void Scan::feed_long(const Layout& layout, const std::vector<Index>& entries,
                     const Workers& workers, std::vector<Worker>& states) {
  std::vector<Stretch> stretches;
  for (const Index entry : entries) {
    const RegionId region = layout.region(entry);
    const Pieces pieces = layout.pieces(entry);
    const std::vector<Index> cuts =
        cut_by_rows(std::ssize(pieces), kStretchRows, [&](Index i) { return pieces[i].count; });
    for (int way = 0; way < ways(); ++way) {
      for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
        const Pieces part = pieces.subspan(cuts[i], cuts[i + 1] - cuts[i]);
        stretches.push_back({region, way, part, {}, fresh_track(region, way)});
      }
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
    follow(trial, first_tile(stretch.pieces));
    if (trial.cleaner.continues_like(stretch.primed)) {
      trial.history.add(stretch.rest.history);
      track = {std::move(stretch.rest.cleaner), trial.history};
    } else {
      follow(track, stretch.pieces);
    }
    note_halt(stretch.region);
  }
}

void Scan::feed_sorted(const Layout& layout, const Workers& workers) {
  if (std::ssize(populations_) != regions_.size()) throw TableChanged();
  const std::vector<Bundle> bundles =
      layout.bundles([&](Index entry) { return halt(layout.region(entry)) == Halt::out_of_order; });
  std::vector<Worker> states = make_workers(layout, workers);
  layout.visit(bundles, workers, kRowsPerTask, [&](const Bundle& bundle, int worker) {
    Worker& state = states[worker];
    for (Index entry = bundle.first; entry < bundle.first + bundle.width; ++entry) {
      const RegionId region = layout.region(entry);
      sorted_[region] = 1;
      for (int way = 0; way < ways(); ++way) tracks_[way][region] = fresh_track(region, way);
      state.reader.gather(layout.pieces(entry));
      state.reader.read_gathered([&](int, const Tile& tile, Index rows) {
        for (int way = 0; way < ways(); ++way) {
          tracks_[way][region].cleaner.look_ahead(tile, rows, rules_);
        }
        return rules_.has_population && std::isnan(primary(region).cleaner.population());
      });
      state.reader.read_gathered([&](int, Tile& tile, Index rows) {
        take(state, region, tile, rows);
        return true;
      });
    }
  });
  retire(states);
}

void Scan::note_halt(RegionId region) {
  Halt why = primary(region).cleaner.halt();
  if (why == Halt::none && ways() == 2) why = tracks_[1][region].cleaner.halt();
  // Threads share the cache lines of this array, so it is written only for a change.
  if (halts_[region] != why) halts_[region] = why;
}

std::vector<RegionId> Scan::halted(Halt why) const {
  std::vector<RegionId> result;
  for (RegionId region = 0; region < std::ssize(populations_); ++region) {
    if (halt(region) == why) result.push_back(region);
  }
  regions_.sort(result);
  return result;
}

void Scan::finish() {
  order_.clear();
  for (RegionId region = 0; region < std::ssize(populations_); ++region) {
    const Track& track = primary(region);
    if (track.cleaner.latest_time() > -kInfinity || track.history.repairs.missing.rows > 0) {
      order_.push_back(region);
    }
  }
  regions_.sort(order_);
}

const Track& Scan::chosen(RegionId region) const {
  return tracks_[ways() == 2 && has_recovery_problem(primary(region)) ? 1 : 0][region];
}

}  // namespace sirfast
