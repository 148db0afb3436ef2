// The one pass over a table, batch by batch, in memory that grows with its regions.
#pragma once

#include <span>
#include <stdexcept>
#include <vector>

#include "core/scan/tracks.hpp"
#include "core/table/reader.hpp"

namespace sirfast {

struct TableChanged : std::runtime_error {
  TableChanged() : std::runtime_error("the table has changed since it was scanned") {}
};

// Where removals come from. `none` is for analyses that need only confirmed cases.
enum class Recovery : std::uint8_t { none, reported, lag, automatic };

// For each batch: make its Layout with regions(), give the new regions' populations, and feed it.
// Then, if any region is out_of_order, give feed_sorted a layout with all rows of those regions.
// Last, leave out any regions that are not wanted, and call finish.
class Scan {
 public:
  Scan(std::size_t key_columns, const Rules& rules, Recovery recovery)
      : regions_(key_columns), rules_(rules), recovery_(recovery) {}

  Regions& regions() { return regions_; }
  const Regions& regions() const { return regions_; }
  const Rules& rules() const { return rules_; }
  Recovery recovery() const { return recovery_; }

  // `populations` is empty, or has one for each region that is new in this batch; NaN leaves a
  // region to the table's column.
  void feed(const Layout& layout, std::span<const double> populations, const Workers& workers);
  void feed_sorted(const Layout& layout, const Workers& workers);
  // The regions get no result and no finding, and no longer count as halted.
  void leave_out(std::span<const RegionId> regions);
  void finish();

  // After `finish`: the regions that have rows on or before the end, in order of their keys.
  const std::vector<RegionId>& order() const { return order_; }
  std::vector<RegionId> halted(Halt why) const;
  // The time of the row at which a region halted.
  double halt_time(RegionId region) const { return tracks_[0].at(region).cleaner.latest_time(); }
  bool saw_time_of_day() const { return saw_time_of_day_; }
  // Whether a region that is not left out had a duplicate row, which was used once.
  bool saw_duplicate() const;
  Index unnamed_rows() const;
  // All its rows in the table, usable or not.
  Index rows_of(RegionId region) const { return rows_.at(region); }
  bool was_sorted(RegionId region) const { return sorted_[region] != 0; }

  // The track on the table's own counts, unless the recovery is `lag`.
  const Track& primary(RegionId region) const { return tracks_[0][region]; }
  // The track that results come from.
  const Track& chosen(RegionId region) const;

 private:
  // `automatic` follows every region both ways, since which way is right is known only at the end.
  int ways() const { return recovery_ == Recovery::automatic ? 2 : 1; }
  Track fresh_track(RegionId region, int way) const;
  Halt halt(RegionId region) const { return halts_[region]; }
  void note_halt(RegionId region);
  void add_regions(std::span<const double> populations, const Workers& workers);

  struct Worker;
  std::vector<Worker> make_workers(const Layout& layout, const Workers& workers) const;
  void retire(const std::vector<Worker>& states);
  void take(Worker& worker, RegionId region, Tile& tile, Index rows);
  void feed_long(const Layout& layout, const std::vector<Index>& entries, const Workers& workers,
                 std::vector<Worker>& states);

  Regions regions_;
  Rules rules_;
  Recovery recovery_;
  std::vector<double> populations_;  // as given by the caller
  Tracks tracks_[2];
  std::vector<Halt> halts_;  // apart from the tracks, so that a look at all of them is quick
  std::vector<Index> rows_;
  std::vector<std::uint8_t> sorted_;
  std::vector<RegionId> order_;
  bool saw_time_of_day_ = false;
};

}  // namespace sirfast
