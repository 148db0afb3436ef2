#include "core/scan/scan.hpp"

#include <algorithm>

#include "core/scan/findings.hpp"
#include "core/scan/scan_worker.hpp"

namespace sirfast {
std::vector<Scan::Worker> Scan::make_workers(const Layout& layout, const Workers& workers) const {
  std::vector<Worker> states;
  states.reserve(workers.threads);
  for (int i = 0; i < workers.threads; ++i) {
    states.push_back({RunReader(layout.table(), rules_.whole_days)});
  }
  return states;
}

void Scan::retire(const std::vector<Worker>& states) {
  for (const Worker& state : states) saw_time_of_day_ |= state.runs.tiles().saw_time_of_day();
}

Track Scan::fresh_track(RegionId region, int way) const {
  return {Cleaner(populations_[region], way == 1 || recovery_ == Recovery::lag), {}};
}

void Scan::add_regions(std::span<const double> populations, const Workers& workers) {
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
    tracks_[way].grow(regions_.size(), workers,
                      [&](RegionId region) { return fresh_track(region, way); });
  }
}

void Scan::take(Worker& worker, RegionId region, Tile& tile, Index rows) {
  for (int way = ways() - 1; way >= 0; --way) {
    tracks_[way][region].take(worker.tile_for(way, tile, rows), rows, rules_);
  }
  note_halt(region);
}

void Scan::feed(const Layout& layout, std::span<const double> populations, const Workers& workers) {
  add_regions(populations, workers);
  std::vector<Index> long_entries;
  const auto is_short = [&](Index entry) {
    const RegionId region = layout.region(entry);
    const Index rows = count_rows(layout.pieces(entry));
    rows_[region] += rows;
    if (region == regions_.unnamed() || halt(region) != Halt::none) return false;
    if (rows >= 2 * kStretchRows) long_entries.push_back(entry);
    return rows < 2 * kStretchRows;
  };
  // Wide bundles read memory best, but each thread should have several. No result depends on this.
  const Index share = layout.size() / (Index{8} * workers.threads) / kOpenWidth * kOpenWidth;
  const Index widest = std::clamp<Index>(share, kOpenWidth, kWidestBundle);
  const std::vector<Bundle> bundles = layout.bundles(is_short, static_cast<int>(widest));

  std::vector<Worker> states = make_workers(layout, workers);
  layout.visit(bundles, workers, kRowsPerTask, [&](const Bundle& bundle, int worker) {
    Worker& state = states[worker];
    const Pieces pieces = layout.pieces(bundle.first);
    // Scattered rows are slow to read, and a tile of them would be wasted if they need sorting.
    if (pieces[0].picks != nullptr && state.runs.tiles().starts_out_of_order(pieces, rules_.end)) {
      halts_[layout.region(bundle.first)] = Halt::out_of_order;
      return;
    }
    state.runs.read(pieces, bundle.width, [&](int lane, const Run& run) {
      const RegionId region = layout.region(bundle.first + lane);
      for (int way = ways() - 1; way >= 0; --way)
        state.take(tracks_[way][region], way, run, rules_);
      note_halt(region);
      return bundle.width > 1 || halt(region) == Halt::none;
    });
  });
  feed_long(layout, long_entries, workers, states);
  retire(states);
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
      state.runs.tiles().gather(layout.pieces(entry));
      state.runs.tiles().read_gathered([&](int, const Tile& tile, Index rows) {
        for (int way = 0; way < ways(); ++way) {
          tracks_[way][region].cleaner.look_ahead(tile, rows, rules_);
        }
        return rules_.has_population && std::isnan(primary(region).cleaner.population());
      });
      state.runs.tiles().read_gathered([&](int, Tile& tile, Index rows) {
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

void Scan::leave_out(std::span<const RegionId> regions) {
  for (const RegionId region : regions) {
    if (region < 0 || region >= std::ssize(halts_)) throw std::out_of_range("no such region");
  }
  for (const RegionId region : regions) halts_[region] = Halt::left_out;
}

bool Scan::saw_duplicate() const {
  for (RegionId region = 0; region < std::ssize(halts_); ++region) {
    if (halt(region) != Halt::left_out && primary(region).history.repairs.duplicate.rows > 0)
      return true;
  }
  return false;
}

Index Scan::unnamed_rows() const {
  const RegionId region = regions_.unnamed();
  return region < 0 || halts_.at(region) == Halt::left_out ? 0 : rows_of(region);
}

void Scan::finish() {
  order_.clear();
  for (RegionId region = 0; region < std::ssize(populations_); ++region) {
    if (halt(region) == Halt::left_out) continue;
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
