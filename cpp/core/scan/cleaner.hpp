// Turns one region's tiles, in order of time, into its usable rows.
#pragma once

#include "core/scan/backlog.hpp"
#include "core/scan/lag.hpp"
#include "core/scan/tally.hpp"
#include "core/scan/totals.hpp"

namespace sirfast {

// What the caller asked for, and which optional columns the table has.
struct Rules {
  double start = -kInfinity;
  double end = kInfinity;
  double lag = 14 * kDay;
  bool whole_days = true;
  bool fits = true;  // whether to gather the fits and the onset
  bool has_population = false;
  bool has_vaccinated = false;
  FieldSet new_fields = 0;  // the counts that are each row's own, and not cumulative
};

// Why a region cannot go on in the table's order.
enum class Halt : std::uint8_t {
  none,
  out_of_order,      // it must be read again, sorted; so too if its population comes late
  conflicting_rows,  // two rows have one time and different counts
  varying_population,
  left_out,  // the caller wants no result for it
};

// The rows that a cleaner dropped or mended.
struct Repairs {
  Tally missing;
  Tally impossible;
  Tally duplicate;

  void add(const Repairs& later);
};

// `lagged_confirmed` is as in RunRules.
double removals_at(const Run& run, const double* lagged_confirmed, Index row);

class Cleaner {
 public:
  Cleaner() = default;
  // A population that is not NaN overrides the column. With `lagged`, removals follow from
  // confirmed cases, and the tiles' recovered column must be 0.
  Cleaner(double population, bool lagged)
      : population_(population), fixed_population_(population > 0), lagged_(lagged) {}

  // Moves the usable rows to the front of the tile, sets their kRemoved, and returns their number.
  // New counts become cumulative.
  Index clean(Tile& tile, Index rows, const Rules& rules, Repairs& repairs);

  // Whether a run needs no cleaning if its counts are possible and its guesses hold. If so the
  // caller may `pass` over it, having called `find_lagged` if there is a lag.
  bool can_pass(const Run& run, const Rules& rules);
  // Writes the confirmed count of `lag` before each row. `out` needs a tile's margin.
  void find_lagged(const Run& run, double lag, double* out) const;
  void pass(const Run& run, const double* lagged_confirmed, double lag);

  BacklogRule& backlog_rule() { return backlog_rule_; }
  RunningTotals& totals() { return totals_; }

  // Takes the population from a tile that `clean` will see later.
  void look_ahead(const Tile& tile, Index rows, const Rules& rules);

  // Whether both would do the same with any further rows.
  bool continues_like(const Cleaner& other) const;

  TileRules tile_rules(const Rules& rules) const;
  double population() const { return population_; }
  bool lagged() const { return lagged_; }
  bool has_usable_row() const { return !std::isnan(edge_.row.time); }
  Halt halt() const { return halt_; }
  // The time of the last row seen, which after a halt is the one at fault.
  double latest_time() const { return seen_.time; }

  const Edge& edge() const { return edge_; }

 private:
  Index repair(Tile& tile, Index rows, const Faults& faults, const Rules& rules, Repairs& repairs);
  bool is_next(const Row& row, Repairs& repairs);
  bool mend(Row& row, const Row& previous, Repairs& repairs) const;
  void remove_after_lag(Tile& tile, Index rows, double lag);

  double population_ = kNaN;
  Row seen_{-kInfinity, {}};
  Edge edge_;
  Recent recent_;
  BacklogRule backlog_rule_;
  bool fixed_population_ = false;
  bool lagged_ = false;
  Halt halt_ = Halt::none;
  RunningTotals totals_;
};

}  // namespace sirfast
