// New counts by day, week or month, from cumulative or new counts.
#pragma once

#include <cstdint>
#include <span>

#include "core/basics.hpp"

namespace sirfast::periods {

enum class Period : std::uint8_t { day, week, month };

// Numbers the periods consecutively. Days are counted from 1970.
struct Calendar {
  Period period = Period::day;
  Index week_end = 0;  // any day on which a week ends

  Index number(Index day) const;
  Index last_day(Index number) const;
  Index length(Index number) const { return last_day(number) - last_day(number - 1); }
};

// One series' rows, in order of time. A row with the time of the one before is a repeat.
struct Reports {
  std::span<const std::int64_t> seconds;
  Period own = Period::day;  // what a row of new counts covers

  // Weekly rows keep their own weeks, which end on their commonest weekday. Others' end on
  // `week_end`.
  Calendar calendar(Period period, Index week_end) const;
  // The period that a row counts in. A weekly row that is a few days off goes to the nearest week.
  Index number(const Calendar& calendar, Index row) const;
  Index day(Index row) const;
};

// Writes each period's count, or NaN, and the days that it covers, from the first row's period to
// the last row's. A rise in a total counts when it is reported, and covers the days since the last.
void add_by_period(const Reports& reports, const Calendar& calendar, std::span<const double> values,
                   bool is_cumulative, std::span<double> counts, std::span<std::int32_t> days);

}  // namespace sirfast::periods
