#include "core/scan/cleaner.hpp"

#include <algorithm>

namespace sirfast {
namespace {

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

bool same(const Cleaner::Row& a, const Cleaner::Row& b) {
  return same(a.time, b.time) && std::equal(a.counts.begin(), a.counts.end(), b.counts.begin(),
                                            [](double x, double y) { return same(x, y); });
}

// Publishers write 0 for places that have no population, such as "Unassigned".
bool is_population(double value) { return value > 0 && value < kInfinity; }

}  // namespace

void Repairs::add(const Repairs& later) {
  missing.add(later.missing);
  impossible.add(later.impossible);
  duplicate.add(later.duplicate);
}

Cleaner::Row Cleaner::row_at(const Tile& tile, Index row) {
  Row result{column(tile, kTime)[row], {}};
  for (int field = 0; field < kCountFields; ++field)
    result.counts[field] = column(tile, field)[row];
  return result;
}

TileRules Cleaner::tile_rules(const Rules& rules) const {
  const bool from_column = rules.has_population && !fixed_population_ && population_ > 0;
  return {rules.end, population_, from_column, rules.has_vaccinated};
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

  column(tile, kTime)[-1] = seen_.time;
  if (kernels().sum_and_check(tile, rows, tile_rules(rules))) {
    seen_ = row_at(tile, rows - 1);
  } else {
    rows = repair(tile, rows, rules, repairs);
    if (rows == 0) return 0;
  }
  if (lagged_) remove_after_lag(tile, rows, rules.lag);

  double* confirmed = column(tile, kConfirmed);
  column(tile, kTime)[-1] = usable_.time;
  for (int field = 0; field < kCountFields; ++field)
    column(tile, field)[-1] = usable_.counts[field];
  column(tile, kRemoved)[-1] = removed_;
  confirmed[-2] = confirmed_before_;
  if (!has_usable_row()) confirmed[-1] = kNaN;

  usable_ = row_at(tile, rows - 1);
  removed_ = column(tile, kRemoved)[rows - 1];
  confirmed_before_ = confirmed[rows - 2];
  return rows;
}

// The rules for rows that cannot be taken as they are, one row at a time.
Index Cleaner::repair(Tile& tile, Index rows, const Rules& rules, Repairs& repairs) {
  const bool check_population = tile_rules(rules).check_population;
  Row previous = usable_;
  Index kept = 0;
  for (Index at = 0; at < rows; ++at) {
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

  // First the rows that reach back to earlier tiles. `reached` counts the rows at or before t −
  // lag.
  Index row = 0;
  auto reached = recent_.begin();
  for (; row < rows && time[row] - lag < time[0]; ++row) {
    while (reached != recent_.end() && reached->time <= time[row] - lag) ++reached;
    set(row, reached == recent_.begin() ? 0.0 : reached[-1].confirmed);
  }
  Index source = 0;
  if (row == rows) {
    if (reached != recent_.begin()) recent_.erase(recent_.begin(), reached - 1);
  } else {
    recent_.clear();
    for (; row < rows; ++row) {
      while (source < row && time[source + 1] <= time[row] - lag) ++source;
      set(row, confirmed[source]);
    }
  }
  for (; source < rows; ++source) recent_.push_back({time[source], confirmed[source]});
}

bool Cleaner::continues_like(const Cleaner& other) const {
  const auto same_past = [](const Past& a, const Past& b) {
    return a.time == b.time && a.confirmed == b.confirmed;
  };
  return halt_ == other.halt_ && same(population_, other.population_) && same(seen_, other.seen_) &&
         same(usable_, other.usable_) && removed_ == other.removed_ &&
         same(confirmed_before_, other.confirmed_before_) &&
         std::equal(recent_.begin(), recent_.end(), other.recent_.begin(), other.recent_.end(),
                    same_past);
}

}  // namespace sirfast
