// One series' measures by day, week or month.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/periods/calendar.hpp"

namespace sirfast::periods {

// How the rows of a period make its one figure.
enum class Kind : std::uint8_t {
  total,  // cumulative: the rise counts when it is reported, and covers the days since the last
  count,  // each row's own: their sum
  level,  // a share or a measurement, which is never added up: their mean
  population,  // the latest that is positive, or before that the first
};

// The periods of one series.
struct Extent {
  Calendar calendar;
  Period own = Period::day;  // what a row covers
  Index first = 0;           // the number of the first period
  Index size = 0;

  // A weekly row that is a few days off counts in the nearest week.
  Index days_late() const { return own == Period::week && calendar.period == Period::week ? 3 : 0; }
};

// Finds each period's rows once, and then serves any number of measures.
class Counter {
 public:
  // The times rise, and must outlive the calls of `count`. Rows may come before the first period.
  void assign(std::span<const double> time, const Extent& extent);

  // Each period's last day and length.
  void write_days(std::int32_t* last_days, std::int32_t* lengths) const;

  // Writes each period's figure, or NaN, and the days that it covers. Totals may have `new_cells`
  // beside them, which tell whether the first is all its own row's.
  void count(Kind kind, std::span<const double> cells, std::span<const double> new_cells,
             double* figures, std::int32_t* days) const;

 private:
  void count_rises(std::span<const double> cells, std::span<const double> new_cells,
                   double* figures, std::int32_t* days) const;
  void count_rows(bool adds_up, std::span<const double> cells, double* figures,
                  std::int32_t* days) const;
  void carry(std::span<const double> cells, double* figures) const;
  Index own_days(Index day) const;

  std::span<const double> time_;
  Extent extent_;
  // These start with the period before the first.
  std::vector<Index> last_days_;
  std::vector<Index> end_rows_;
  std::vector<Index> last_row_days_;  // the day of the row before each end
};

}  // namespace sirfast::periods
