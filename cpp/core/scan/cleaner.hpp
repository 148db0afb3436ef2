// Turns one region's tiles, in order of time, into its usable rows.
#pragma once

#include <array>
#include <vector>

#include "core/scan/tally.hpp"
#include "simd/kernels.hpp"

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
};

// Why a region cannot go on in the table's order.
enum class Halt : std::uint8_t {
  none,
  out_of_order,      // it must be read again, sorted; so too if its population comes late
  conflicting_rows,  // two rows have one time and different counts
  varying_population,
};

// The rows that a cleaner dropped or mended.
struct Repairs {
  Tally missing;
  Tally impossible;
  Tally duplicate;

  void add(const Repairs& later);
};

class Cleaner {
 public:
  Cleaner() = default;
  // A population that is not NaN overrides the column. With `lagged`, removals follow from
  // confirmed cases, and the tiles' recovered column must be 0.
  Cleaner(double population, bool lagged)
      : population_(population), fixed_population_(population > 0), lagged_(lagged) {}

  // Moves the usable rows to the front of the tile, sets their kRemoved, and returns their number.
  // Row -1 becomes the usable row before them, and row -2 gets the confirmed count before that.
  // Where there is no such row, the time and confirmed count are NaN and the other counts 0.
  Index clean(Tile& tile, Index rows, const Rules& rules, Repairs& repairs);

  // Takes the population from a tile that `clean` will see later.
  void look_ahead(const Tile& tile, Index rows, const Rules& rules);

  // Whether both would do the same with any further rows.
  bool continues_like(const Cleaner& other) const;

  TileRules tile_rules(const Rules& rules) const;
  double population() const { return population_; }
  bool lagged() const { return lagged_; }
  bool has_usable_row() const { return !std::isnan(usable_.time); }
  Halt halt() const { return halt_; }
  // The time of the last row seen, which after a halt is the one at fault.
  double latest_time() const { return seen_.time; }

  struct Row {
    double time;
    std::array<double, kCountFields> counts;
  };
  const Row& last_usable() const { return usable_; }
  double last_removed() const { return removed_; }

 private:
  struct Past {
    double time;
    double confirmed;
  };

  static Row row_at(const Tile& tile, Index row);
  Index repair(Tile& tile, Index rows, const Rules& rules, Repairs& repairs);
  bool is_next(const Row& row, Repairs& repairs);
  bool mend(Row& row, const Row& previous, Repairs& repairs) const;
  void remove_after_lag(Tile& tile, Index rows, double lag);

  double population_ = kNaN;
  Row seen_{-kInfinity, {}};
  Row usable_{kNaN, {}};
  double removed_ = 0;
  double confirmed_before_ = kNaN;
  std::vector<Past> recent_;  // the rows that the lag can still reach
  bool fixed_population_ = false;
  bool lagged_ = false;
  Halt halt_ = Halt::none;
};

}  // namespace sirfast
