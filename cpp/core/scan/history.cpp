#include "core/scan/history.hpp"

#include <algorithm>
#include <functional>

namespace sirfast {
namespace {

// The last row whose count stands in `relation` to the one before, which is 0 before the first.
template <class Relation>
Index find_latest(const Tile& tile, Field field, Index count, const Relation& relation) {
  const double* values = column(tile, field);
  for (Index row = count - 1; row >= 0; --row) {
    if (relation(values[row], std::isnan(values[row - 1]) ? 0.0 : values[row - 1])) return row;
  }
  return -1;
}

// A count that never fell and ends where it began has not risen, which saves the search.
Index find_rise(const Tile& tile, Field field, Index count, bool any_fell) {
  if (!any_fell && column(tile, field)[count - 1] == column(tile, field)[-1]) return -1;
  return find_latest(tile, field, count, std::greater{});
}

void add_latest(Latest& latest, const Latest& later, Index rows_before) {
  if (later.row >= 0) latest = {rows_before + later.row, later.time};
}

// An onset lasts on only through later rows that are all past it.
void add_lasting(double& onset, double later_onset, double later_start) {
  if (later_onset != later_start || std::isnan(onset)) onset = later_onset;
}

// The mean length of so many months, for a step that could be a whole number of them.
double in_mean_months(double length) {
  constexpr double kMonth = 365.25 / 12 * kDay;
  if (length < 28 * kDay) return length;
  const double whole = std::round(length / kMonth) * kMonth;
  return std::abs(length - whole) < 3 * kDay ? whole : length;
}

}  // namespace

void Spacing::add(double length, const Tally& steps) {
  if (steps.rows > 0) longest_ = std::max(longest_, length);
  const double own = in_mean_months(length), shortest = in_mean_months(shortest_);
  shortest_ = std::min(shortest_, length);
  if (own < shortest) {
    longer_ = {longer_.rows + at_shortest_.rows, std::fmin(longer_.first, at_shortest_.first)};
    at_shortest_ = {};
  }
  Tally& tally = own <= shortest ? at_shortest_ : longer_;
  tally.add(steps);
}

void Spacing::add(const double* time, Index first, Index end) {
  for (Index row = first; first < end; first = row) {
    const double length = time[first] - time[first - 1];
    while (row < end && time[row] - time[row - 1] == length) ++row;
    add(length, {row - first, time[first]});
  }
}

void Spacing::add(const Spacing& later) {
  add(later.shortest_, later.at_shortest_);
  longest_ = std::max(longest_, later.longest_);
  longer_ = {longer_.rows + later.longer_.rows, std::fmin(longer_.first, later.longer_.first)};
}

Index count_hidden(const double* time, Index count, const Rules& rules) {
  return time[0] >= rules.start ? 0 : std::lower_bound(time, time + count, rules.start) - time;
}

void History::add(const Tile& tile, Index count, Cleaner& cleaner, const Rules& rules) {
  const Kernels& simd = kernels();
  TileRules tile_rules = cleaner.tile_rules(rules);
  tile_rules.seek_onset = std::isnan(onset);
  const double* time = column(tile, kTime);

  const Index first_step = std::isnan(time[-1]) ? 1 : 0;
  const Steps steps = simd.measure_steps(tile, first_step, count, tile_rules);
  if (steps.shortest == steps.longest) {
    spacing.add(steps.shortest, {count - first_step, time[first_step]});
  } else {
    spacing.add(time, first_step, count);
  }

  const bool any_fell = steps.decreases.count > 0;
  const Index hidden = count_hidden(time, count, rules);
  const bool fits = rules.fits && hidden < count && cleaner.population() > 0;
  const Digest digest{
      .first_confirmed = column(tile, kConfirmed)[0],
      .area = steps.area,
      .checksum = simd.checksum(tile, count, tile_rules),
      .decreases = steps.decreases,
      .leaps = steps.leaps,
      .confirmed_rise = find_rise(tile, kConfirmed, count, any_fell),
      .recovered_rise = find_rise(tile, kRecovered, count, any_fell),
      .recovered_fall = any_fell ? find_latest(tile, kRecovered, count, std::less{}) : -1,
      .fitted = fits ? simd.sum_fit(tile, hidden, count, tile_rules) : Fitted{},
  };
  const auto total = [confirmed = column(tile, kConfirmed)](Index row) { return confirmed[row]; };
  add(digest, cleaner.backlog_rule().take(digest.leaps, time, count, total), time, count, hidden);
}

void History::add(const Digest& digest, const Marked& new_backlogs, const double* time, Index count,
                  Index hidden) {
  if (rows == 0) {
    first_time = time[0];
    first_confirmed = digest.first_confirmed;
  }
  area += digest.area;
  checksum += digest.checksum;
  if (digest.fitted.onset >= 0) onset = time[digest.fitted.onset];
  const Index lasting = digest.fitted.lasting_onset;
  add_lasting(lasting_onset, lasting >= 0 ? time[lasting] : kNaN, time[0]);
  moments.add(Moments::of(digest.fitted.sums));
  decreases.add(time[digest.decreases.first], digest.decreases.count);
  backlogs.add(time[new_backlogs.first], new_backlogs.count);
  const auto note = [&](Latest& latest, Index row) {
    if (row >= 0) latest = {rows + row, time[row]};
  };
  note(confirmed_rise, digest.confirmed_rise);
  note(recovered_rise, digest.recovered_rise);
  note(recovered_fall, digest.recovered_fall);
  rows_before_start += hidden;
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
  if (later.rows > 0) add_lasting(lasting_onset, later.lasting_onset, later.first_time);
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
