#include "core/scan/history.hpp"

#include <algorithm>

#include "core/scan/row_sets.hpp"
#include "core/table/run_reader.hpp"

namespace sirfast {
namespace {

// How many of a run's rows come before the start.
Index count_hidden(const Run& run, const Rules& rules) {
  if (run.time[0] >= rules.start) return 0;
  return std::lower_bound(run.time, run.time + run.rows, rules.start) - run.time;
}

RunRules rules_for(const Run& run, Index hidden, const Cleaner& cleaner, const Rules& rules) {
  const bool fits = rules.fits && cleaner.population() > 0 && hidden < run.rows;
  return {cleaner.population(), fits ? hidden : kTileRows, nullptr, rules.has_vaccinated, false};
}

// The last row whose count is above the one before it, or -1.
Index last_rise(const RunCells& cells, Index rows, double before, bool any_fell) {
  double later = number_at(cells, rows - 1);
  if (!any_fell && later == before) return -1;
  for (Index row = rows - 1; row > 0; --row) {
    const double earlier = number_at(cells, row - 1);
    if (later > earlier) return row;
    later = earlier;
  }
  return later > before ? 0 : -1;
}

// The first row from which all are past the onset and have enough cases, or the number of rows.
Index lasting_onset_row(const Run& run, Index hidden, const Digest& digest) {
  constexpr double kLeastCases = 100;
  const auto has_few = [&](Index row) {
    return number_at(run.counts[kConfirmed], row) < kLeastCases;
  };
  const Index first = std::max(hidden, start_of_last_stretch(digest.past_onset, run.rows));
  if (first == run.rows || has_few(run.rows - 1)) return run.rows;
  // Cases can come to be few again only by a fall.
  Index row = first;
  for_each_in(digest.events, run.rows, [&](Index event) {
    if (event > first && has_few(event)) row = event;
  });
  while (has_few(row)) ++row;
  return row;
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

void History::add_steps(const Run& run, const double* lagged_confirmed, const Edge& edge,
                        double infected_sum) {
  const double* time = run.time;
  const auto infected = [&](Index row) {
    return number_at(run.counts[kConfirmed], row) - removals_at(run, lagged_confirmed, row);
  };
  const double first = infected(0);
  if (const double seconds = time[0] - edge.row.time; seconds > 0) {
    spacing.add(seconds, {1, time[0]});
    area += ((edge.row.counts[kConfirmed] - edge.removed) + first) * seconds;
  }
  if (run.rows == 1) return;
  const double doubled = 2 * infected_sum - (first + infected(run.rows - 1));
  if (!std::isnan(run.step)) {
    spacing.add(run.step, {run.rows - 1, time[1]});
    area += doubled * run.step;
    return;
  }

  // Most blocks of an uneven run are even, which a vector finds sooner.
  constexpr Index kBlock = 16;
  double steps[kTileRows / kBlock];
  for (Index row = 1; row < run.rows; row += kBlock) {
    const Index count = std::min(kBlock, run.rows - row);
    const double step = steps[row / kBlock] = kernels().even_step(time + row - 1, count + 1);
    if (std::isnan(step)) {
      spacing.add(time, row, row + count);
    } else {
      spacing.add(step, {count, time[row]});
    }
  }
  // The trapezoids as if all steps were the shortest, and then what the longer ones add.
  const double shortest = spacing.shortest();
  double own_area = doubled * shortest;
  for (Index block = 1; block < run.rows; block += kBlock) {
    if (steps[block / kBlock] == shortest) continue;
    for (Index row = block; row < std::min(block + kBlock, run.rows); ++row) {
      const double excess = time[row] - time[row - 1] - shortest;
      if (excess > 0) own_area += (infected(row - 1) + infected(row)) * excess;
    }
  }
  area += own_area;
}

void History::add_onsets(const Run& run, Index hidden, const Digest& digest) {
  if (std::isnan(onset)) {
    const Index row = next_in(digest.past_onset, hidden, run.rows);
    if (row < run.rows) onset = run.time[row];
  }
  const Index lasting = lasting_onset_row(run, hidden, digest);
  add_lasting(lasting_onset, lasting < run.rows ? run.time[lasting] : kNaN, run.time[0]);
}

void History::add_changes(const Run& run, const Edge& edge, const RowSet& events) {
  FieldSet fallen = 0;
  for_each_in(events, run.rows, [&](Index row) {
    FieldSet fell = 0;
    for (int field = 0; field < kCountFields; ++field) {
      const RunCells& cells = run.counts[field];
      if (number_at(cells, row) < (row > 0 ? number_at(cells, row - 1) : edge.row.counts[field]))
        fell |= only(static_cast<Field>(field));
    }
    if (fell != 0) decreases.add(run.time[row]);
    if (contains(fell, kRecovered)) recovered_fall = {rows + row, run.time[row]};
    fallen |= fell;
  });
  const auto note_rise = [&](Latest& latest, Field field) {
    const Index row =
        last_rise(run.counts[field], run.rows, edge.row.counts[field], contains(fallen, field));
    if (row >= 0) latest = {rows + row, run.time[row]};
  };
  note_rise(confirmed_rise, kConfirmed);
  note_rise(recovered_rise, kRecovered);
}

void History::add(const Run& run, const double* lagged_confirmed, const Edge& edge, Index hidden,
                  const Digest& digest, BacklogRule& backlog_rule) {
  const double before[] = {edge.confirmed_before, last_confirmed(edge)};
  const auto total = [cells = run.counts[kConfirmed], &before](Index row) {
    return row >= 0 ? number_at(cells, row) : before[row + 2];
  };
  if (rows == 0) {
    first_time = run.time[0];
    first_confirmed = total(0);
  }
  checksum += digest.checksum;
  moments.add(Moments::of(digest.sums));
  add_steps(run, lagged_confirmed, edge, digest.infected);
  add_onsets(run, hidden, digest);
  add_changes(run, edge, digest.events);
  backlogs.add(backlog_rule.take(digest.events, run.time, run.rows, total));
  rows_before_start += hidden;
  rows += run.rows;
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

bool Track::try_take(const Run& run, const Rules& rules) {
  if (!cleaner.can_pass(run, rules)) return false;
  const Index hidden = count_hidden(run, rules);
  RunRules run_rules = rules_for(run, hidden, cleaner, rules);
  alignas(64) double lagged_confirmed[kTileRows + kTileMargin];
  if (cleaner.lagged()) {
    cleaner.find_lagged(run, rules.lag, lagged_confirmed);
    run_rules.lagged_confirmed = lagged_confirmed;
  }
  Digest digest;
  if (!kernels().digest(run, run_rules, cleaner.edge(), digest)) return false;
  history.add(run, run_rules.lagged_confirmed, cleaner.edge(), hidden, digest,
              cleaner.backlog_rule());
  cleaner.pass(run, run_rules.lagged_confirmed, rules.lag);
  return true;
}

void Track::take(Tile& tile, Index rows, const Rules& rules, const Ahead& ahead) {
  const Edge edge = cleaner.edge();
  const Index usable = cleaner.clean(tile, rows, rules, history.repairs);
  if (usable == 0) return;
  Run run = run_of(tile, usable);
  run.ahead = ahead;
  const Index hidden = count_hidden(run, rules);
  RunRules run_rules = rules_for(run, hidden, cleaner, rules);
  run_rules.is_clean = true;
  // The rule for lagged removals leaves them as they are when it is applied again.
  if (cleaner.lagged()) run_rules.lagged_confirmed = column(tile, kRemoved);
  Digest digest;
  kernels().digest(run, run_rules, edge, digest);
  history.add(run, run_rules.lagged_confirmed, edge, hidden, digest, cleaner.backlog_rule());
}

}  // namespace sirfast
