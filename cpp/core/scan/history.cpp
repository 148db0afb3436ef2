#include "core/scan/history.hpp"

#include <algorithm>
#include <functional>

namespace sirfast {
namespace {

// The last row whose count stands in `relation` to the one before, which is 0 before the first.
template <class Relation>
Latest find_latest(const Tile& tile, Field field, Index count, const Relation& relation) {
  const double* values = column(tile, field);
  for (Index row = count - 1; row >= 0; --row) {
    if (relation(values[row], std::isnan(values[row - 1]) ? 0.0 : values[row - 1])) {
      return {row, column(tile, kTime)[row]};
    }
  }
  return {};
}

// A count that never fell and ends where it began has not risen, which saves the search.
Latest find_rise(const Tile& tile, Field field, Index count, bool any_fell) {
  if (!any_fell && column(tile, field)[count - 1] == column(tile, field)[-1]) return {};
  return find_latest(tile, field, count, std::greater{});
}

void add_latest(Latest& latest, const Latest& later, Index rows_before) {
  if (later.row >= 0) latest = {rows_before + later.row, later.time};
}

}  // namespace

void Spacing::add(double length, const Tally& steps) {
  if (length < shortest_) {
    longer_ = {longer_.rows + at_shortest_.rows, std::fmin(longer_.first, at_shortest_.first)};
    at_shortest_ = {};
    shortest_ = length;
  }
  Tally& tally = length == shortest_ ? at_shortest_ : longer_;
  tally.add(steps);
}

void Spacing::add(const Spacing& later) {
  add(later.shortest_, later.at_shortest_);
  longer_ = {longer_.rows + later.longer_.rows, std::fmin(longer_.first, later.longer_.first)};
}

void History::add(const Tile& tile, Index count, const Cleaner& cleaner, const Rules& rules) {
  const Kernels& simd = kernels();
  const TileRules tile_rules = cleaner.tile_rules(rules);
  const double* time = column(tile, kTime);
  if (rows == 0) {
    first_time = time[0];
    first_confirmed = column(tile, kConfirmed)[0];
  }

  const Index first_step = std::isnan(time[-1]) ? 1 : 0;
  const Steps steps = simd.measure_steps(tile, first_step, count, tile_rules);
  area += steps.area;
  checksum += simd.checksum(tile, count);
  decreases.add(time[steps.decreases.first], steps.decreases.count);
  backlogs.add(time[steps.backlogs.first], steps.backlogs.count);
  if (steps.shortest == steps.longest) {
    spacing.add(steps.shortest, {count - first_step, time[first_step]});
  } else {
    for (Index row = first_step; row < count; ++row) {
      spacing.add(time[row] - time[row - 1], {1, time[row]});
    }
  }

  const bool any_fell = steps.decreases.count > 0;
  add_latest(confirmed_rise, find_rise(tile, kConfirmed, count, any_fell), rows);
  add_latest(recovered_rise, find_rise(tile, kRecovered, count, any_fell), rows);
  if (any_fell) add_latest(recovered_fall, find_latest(tile, kRecovered, count, std::less{}), rows);

  const Index shown =
      time[0] >= rules.start ? 0 : std::lower_bound(time, time + count, rules.start) - time;
  if (rules.fits && shown < count && cleaner.population() > 0) {
    const FitSums sums = simd.sum_fit(tile, shown, count, tile_rules);
    moments.add(Moments::of(sums));
    if (std::isnan(onset) && sums.onset >= 0) onset = time[sums.onset];
  }
  rows_before_start += shown;
  rows += count;
}

void History::add(const History& later) {
  if (rows == 0) {
    first_time = later.first_time;
    first_confirmed = later.first_confirmed;
  }
  area += later.area;
  checksum += later.checksum;
  if (std::isnan(onset)) onset = later.onset;
  moments.add(later.moments);
  repairs.add(later.repairs);
  decreases.add(later.decreases);
  backlogs.add(later.backlogs);
  spacing.add(later.spacing);
  add_latest(confirmed_rise, later.confirmed_rise, rows);
  add_latest(recovered_rise, later.recovered_rise, rows);
  add_latest(recovered_fall, later.recovered_fall, rows);
  rows_before_start += later.rows_before_start;
  rows += later.rows;
}

}  // namespace sirfast
