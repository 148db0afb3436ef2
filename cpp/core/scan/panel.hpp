// Hands each region's whole series to an analysis, cleaned and in order of time.
//
// An analysis is a function of one Series. The scan has already counted each region's rows, so the
// analysis can size its output first and let every thread write straight into it.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/scan/scan.hpp"

namespace sirfast {

// The usable rows up to the end; all spans have the same length, which may be 0.
struct Series {
  Index position = 0;  // of the region, in order of the keys
  int worker = 0;      // below Workers::threads, for an analysis's scratch space
  double population = kNaN;
  Index first_shown = 0;  // the first row on or after the start
  std::span<const double> time;
  std::span<const double> confirmed;
  std::span<const double> removed;
  std::span<const double> vaccinated;  // empty where the table has none
  // Each row's own cell where the table's cases were new counts, and otherwise empty.
  std::span<const double> reported_new = {};
  // Whether the first row's confirmed cases are all its own, so that the count before it is 0.
  bool starts_from_zero = false;
  double start = -kInfinity;              // the caller's, which `first_shown` follows from
  std::span<const double> imported = {};  // each row's own; empty where the table has none

  Index size() const { return std::ssize(time); }
  // If so, the cases of a blank, skipped or absent row are unknown. If not, the next row has them.
  bool counts_were_new() const { return !reported_new.empty(); }
  // The cases that a row reports, which may be negative. NaN for a first row that does not tell.
  double new_cases(Index row) const {
    if (counts_were_new()) return reported_new[row];
    if (row > 0) return confirmed[row] - confirmed[row - 1];
    return starts_from_zero ? confirmed[0] : kNaN;
  }
  double new_imported(Index row) const { return imported.empty() ? 0 : imported[row]; }
  // Twice the τ of the step that ends at `row`, in person-seconds.
  double area_before(Index row) const {
    const double infected =
        (confirmed[row] - removed[row]) + (confirmed[row - 1] - removed[row - 1]);
    return infected * (time[row] - time[row - 1]);
  }
  // Writes τ at every row.
  void integrate(double* tau) const;
};

// Every dated row up to the end, once and in order of time, with the cells of some measures.
struct Measured {
  Index position = 0;
  int worker = 0;
  std::span<const double> time;
  std::span<const std::span<const double>> cells;  // by measure, with NaN for a blank
};

class CellPicker;

class Panel {
 public:
  // `scan` has finished with the rows of `layout`. Both must outlive the panel.
  Panel(const Scan& scan, const Layout& layout)
      : Panel(scan, layout, 0, std::ssize(scan.order())) {}
  // Only `size` regions, from position `first` on. Their positions count from 0 again.
  Panel(const Scan& scan, const Layout& layout, Index first, Index size);

  Index size() const { return std::ssize(order_); }
  const Rules& rules() const { return scan_.rules(); }
  // What the scan found: the number of rows, the first and last times, and so on.
  const Track& track(Index position) const { return scan_.chosen(order_[position]); }
  bool is_evenly_spaced(Index position) const { return track(position).history.spacing.is_even(); }
  // Whether the table has the region's rows in order, and all of them are usable.
  bool is_faultless(Index position) const;

  // Whether the table gives the region's first usable row as many new cases as it has in all.
  bool starts_from_zero(Index position) const;

  // Calls `analyse` once for each region, on several threads. Lower `rows_per_task` for an analysis
  // that is slow for each row. Throws if the table has changed since the scan.
  void for_each(const Workers& workers, const std::function<void(const Series&)>& analyse,
                Index rows_per_task = kRowsPerTask) const;

  // The same for an analysis of the times alone. Evenly spaced regions are not read again, and
  // their counts are empty.
  void for_each_timeline(const Workers& workers,
                         const std::function<void(const Series&)>& analyse) const;

  // Calls `analyse` for each region that is `wanted`, with the measures of these names. The cases
  // of a row that the scan found impossible are blank, unless they are asked for `as_reported`.
  void for_each_measured(std::span<const std::string> names, bool as_reported,
                         const std::function<bool(Index)>& wanted, const Workers& workers,
                         const std::function<void(const Measured&)>& analyse) const;

  // Calls analyse(position, worker, cells) for each region that is `wanted`, and reads nothing
  // itself. A row's number is its place in the table's order, so this suits faultless regions.
  void for_each_unread(const std::function<bool(Index)>& wanted, const Workers& workers,
                       const std::function<void(Index, int, const CellPicker&)>& analyse) const;

 private:
  std::vector<Bundle> bundles_of(const std::function<bool(Index)>& wanted) const;
  void read(const std::function<bool(Index)>& wanted, const Workers& workers,
            const std::function<void(const Series&)>& analyse, Index rows_per_task) const;

  const Scan& scan_;
  const Layout& layout_;
  std::span<const RegionId> order_;
  std::vector<std::int32_t> position_;  // by region
  std::vector<std::int32_t> entry_;     // in the layout, by position
};

}  // namespace sirfast
