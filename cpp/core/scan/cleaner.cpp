#include "core/scan/cleaner.hpp"

#include <algorithm>

#include "core/table/run_reader.hpp"

namespace sirfast {
namespace {

// Publishers write 0 for places that have no population, such as "Unassigned".
bool is_population(double value) { return value > 0 && value < kInfinity; }

double removals_after_lag(double confirmed, double deaths, double lagged_confirmed) {
  return std::min(confirmed, std::max(deaths, lagged_confirmed));
}

}  // namespace

double removals_at(const Run& run, const double* lagged_confirmed, Index row) {
  const auto count = [&](Field field) { return number_at(run.counts[field], row); };
  if (lagged_confirmed == nullptr) return count(kDeaths) + count(kRecovered);
  return removals_after_lag(count(kConfirmed), count(kDeaths), lagged_confirmed[row]);
}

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

  const double before = rows > 1 ? column(tile, kConfirmed)[rows - 2] : last_confirmed(edge_);
  edge_ = {row_at(tile, rows - 1), column(tile, kRemoved)[rows - 1], before};
  return rows;
}

bool Cleaner::can_pass(const Run& run, const Rules& rules) {
  if (halt_ != Halt::none || rules.new_fields != 0 || std::isnan(run.step)) return false;
  if (!(run.time[0] > seen_.time && run.time[run.rows - 1] <= rules.end)) return false;
  if (!rules.has_population || fixed_population_ || !is_population(run.population)) return true;
  if (std::isnan(population_) && !has_usable_row()) population_ = run.population;
  return run.population == population_;
}

void Cleaner::find_lagged(const Run& run, double lag, double* out) const {
  const RunCells& confirmed = run.counts[kConfirmed];
  const Index reaching = rows_reaching_back(run.time, run.rows, lag);
  recent_.recall(run.time, reaching, lag, [&](Index row, double count) { out[row] = count; });
  if (std::isnan(run.step)) {
    for_each_source(run.time, reaching, run.rows, lag,
                    [&](Index row, Index source) { out[row] = number_at(confirmed, source); });
  } else {
    const NumberType type = confirmed.bias == 0 ? NumberType::f64 : NumberType::i64;
    kernels().load_numbers({confirmed.first, 8, type, {}},
                           {.count = static_cast<std::int32_t>(run.rows - reaching)},
                           {out + reaching, 1});
  }
  std::fill_n(out + run.rows, kTileMargin, 0.0);
}

void Cleaner::pass(const Run& run, const double* lagged_confirmed, double lag) {
  const Index last = run.rows - 1;
  const auto confirmed = [&](Index row) { return number_at(run.counts[kConfirmed], row); };
  seen_.time = run.time[last];
  for (int field = 0; field < kCountFields; ++field)
    seen_.counts[field] = number_at(run.counts[field], last);
  if (lagged_) recent_.add(run.time, run.rows, lag, confirmed);
  edge_ = {seen_, removals_at(run, lagged_confirmed, last),
           last > 0 ? confirmed(last - 1) : last_confirmed(edge_)};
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
  find_lagged(run_of(tile, rows), lag, removed);
  for (Index row = 0; row < rows; ++row)
    removed[row] = removals_after_lag(confirmed[row], deaths[row], removed[row]);
  recent_.add(time, rows, lag, [&](Index row) { return confirmed[row]; });
}

bool Cleaner::continues_like(const Cleaner& other) const {
  return halt_ == other.halt_ && same(population_, other.population_) && same(seen_, other.seen_) &&
         same(edge_.row, other.edge_.row) && edge_.removed == other.edge_.removed &&
         same(edge_.confirmed_before, other.edge_.confirmed_before) && recent_ == other.recent_ &&
         backlog_rule_ == other.backlog_rule_ && totals_.continues_like(other.totals_);
}

}  // namespace sirfast
