#include "core/scan/cleaner.hpp"

#include <algorithm>

namespace sirfast {
namespace {

// Publishers write 0 for places that have no population, such as "Unassigned".
bool is_population(double value) { return value > 0 && value < kInfinity; }

}  // namespace

void Repairs::add(const Repairs& later) {
  missing.add(later.missing);
  impossible.add(later.impossible);
  duplicate.add(later.duplicate);
}

TileRules Cleaner::tile_rules(const Rules& rules) const {
  const bool from_column = rules.has_population && !fixed_population_ && population_ > 0;
  return {population_, from_column, rules.has_vaccinated};
}

void Cleaner::look_ahead(const Tile& tile, Index rows, const Rules& rules) {
  if (!rules.has_population) return;
  for (Index row = 0; row < rows && std::isnan(population_); ++row) {
    const double value = column(tile, kPopulation)[row];
    if (is_population(value) && column(tile, kTime)[row] <= rules.end) population_ = value;
  }
}

Index Cleaner::clean(Tile& tile, Index rows, const Rules& rules, Repairs& repairs) {
  if (halt_ != Halt::none) return 0;
  if (std::isnan(population_)) {
    look_ahead(tile, rows, rules);
    if (population_ > 0 && has_usable_row()) {
      halt_ = Halt::out_of_order;
      return 0;
    }
  }

  if (rules.new_fields != 0) totals_.add(tile, rows, rules.new_fields, rules.end);
  column(tile, kTime)[-1] = seen_.time;
  Faults faults;
  kernels().sum_and_check(tile, rows, tile_rules(rules), faults);
  if (faults.count == 0 && column(tile, kTime)[rows - 1] <= rules.end) {
    seen_ = row_at(tile, rows - 1);
  } else {
    rows = repair(tile, rows, faults, rules, repairs);
    if (rows == 0) return 0;
  }
  if (lagged_) remove_after_lag(tile, rows, rules.lag);

  double* confirmed = column(tile, kConfirmed);
  column(tile, kTime)[-1] = edge_.row.time;
  for (int field = 0; field < kCountFields; ++field)
    column(tile, field)[-1] = edge_.row.counts[field];
  column(tile, kRemoved)[-1] = edge_.removed;
  confirmed[-2] = edge_.confirmed_before;
  if (!has_usable_row()) confirmed[-1] = kNaN;

  edge_ = {row_at(tile, rows - 1), column(tile, kRemoved)[rows - 1], confirmed[rows - 2]};
  return rows;
}

bool Cleaner::can_pass(double time, double population, const Rules& rules) {
  if (halt_ != Halt::none || !(time > seen_.time)) return false;
  if (rules.new_fields != 0 && !totals_.can_continue_from(edge_.row, rules.new_fields))
    return false;
  if (!rules.has_population || fixed_population_ || !is_population(population)) return true;
  if (std::isnan(population_) && !has_usable_row()) population_ = population;
  return population == population_;
}

void Cleaner::pass(const Edge& last) {
  seen_ = last.row;
  edge_ = last;
}

// Runs of rows between the faults are kept whole. Any other row goes through the rules alone.
Index Cleaner::repair(Tile& tile, Index rows, const Faults& faults, const Rules& rules,
                      Repairs& repairs) {
  const bool check_population = tile_rules(rules).check_population;
  const double* time = column(tile, kTime);
  Row previous = edge_.row;
  Index kept = 0;
  for (Index at = 0, next_fault = 0; at < rows; ++at) {
    while (next_fault < faults.count && faults.rows[next_fault] < at) ++next_fault;
    const Index end = next_fault < faults.count ? faults.rows[next_fault] : rows;
    if (at < end && time[at] > seen_.time && time[end - 1] <= rules.end) {
      seen_ = previous = row_at(tile, end - 1);
      for (const Field field : {kConfirmed, kDeaths, kRecovered, kVaccinated, kTime, kRemoved}) {
        double* values = column(tile, field);
        if (kept < at) std::copy(values + at, values + end, values + kept);
      }
      kept += end - at;
      at = end - 1;
      continue;
    }

    Row row = row_at(tile, at);
    if (!(row.time <= rules.end)) {
      if (std::isnan(row.time)) repairs.missing.add(kNaN);
      continue;
    }
    const bool next = is_next(row, repairs);
    const double population = column(tile, kPopulation)[at];
    if (check_population && population != population_ && is_population(population)) {
      halt_ = Halt::varying_population;
    }
    if (halt_ != Halt::none) return 0;
    if (!next || !mend(row, previous, repairs)) continue;

    column(tile, kTime)[kept] = row.time;
    for (int field = 0; field < kCountFields; ++field)
      column(tile, field)[kept] = row.counts[field];
    column(tile, kRemoved)[kept++] = row.counts[kDeaths] + row.counts[kRecovered];
    previous = row;
  }
  return kept;
}

bool Cleaner::is_next(const Row& row, Repairs& repairs) {
  if (row.time > seen_.time) {
    seen_ = row;
    return true;
  }
  if (row.time < seen_.time) {
    halt_ = Halt::out_of_order;
  } else if (same(row, seen_)) {
    repairs.duplicate.add(row.time);
  } else {
    halt_ = Halt::conflicting_rows;
  }
  return false;
}

// Fills the row's blanks, and says whether it can be used.
bool Cleaner::mend(Row& row, const Row& previous, Repairs& repairs) const {
  auto& counts = row.counts;
  if (std::isnan(counts[kConfirmed])) {
    repairs.missing.add(row.time);
    return false;
  }
  bool blank = false;
  bool possible = true;
  for (int field = 0; field < kCountFields; ++field) {
    if (std::isnan(counts[field])) {
      counts[field] = previous.counts[field];
      blank = true;
    }
    possible &= counts[field] >= 0 && counts[field] < kInfinity;
  }
  possible &= !(counts[kConfirmed] >= population_);
  possible &= lagged_ || counts[kDeaths] + counts[kRecovered] <= counts[kConfirmed];
  if (blank) repairs.missing.add(row.time);
  if (!possible) repairs.impossible.add(row.time);
  return possible;
}

void Cleaner::remove_after_lag(Tile& tile, Index rows, double lag) {
  const double* time = column(tile, kTime);
  const double* confirmed = column(tile, kConfirmed);
  const double* deaths = column(tile, kDeaths);
  double* removed = column(tile, kRemoved);
  const auto set = [&](Index row, double earlier) {
    removed[row] = std::min(confirmed[row], std::max(deaths[row], earlier));
  };
  const Index reaching = rows_reaching_back(time, rows, lag);
  recent_.recall(time, reaching, lag, set);
  for_each_source(time, reaching, rows, lag,
                  [&](Index row, Index source) { set(row, confirmed[source]); });
  recent_.add(time, rows, lag, [&](Index row) { return confirmed[row]; });
}

bool Cleaner::continues_like(const Cleaner& other) const {
  return halt_ == other.halt_ && same(population_, other.population_) && same(seen_, other.seen_) &&
         same(edge_.row, other.edge_.row) && edge_.removed == other.edge_.removed &&
         same(edge_.confirmed_before, other.edge_.confirmed_before) && recent_ == other.recent_ &&
         backlog_rule_ == other.backlog_rule_ && totals_.continues_like(other.totals_);
}

}  // namespace sirfast
