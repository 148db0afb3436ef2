// Days, weeks and months, numbered consecutively. Days are counted from 1970.
#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>

#include "core/periods/cells.hpp"

namespace sirfast::periods {

enum class Period : std::uint8_t { day, week, month };

inline Index day_of(double time) {
  return floor_divide(static_cast<Index>(time), static_cast<Index>(kDay));
}

struct Calendar {
  Period period = Period::day;
  Index week_end = 0;  // any day on which a week ends

  Index number(Index day) const {
    if (period == Period::day) return day;
    if (period == Period::week) return floor_divide(day - week_end + 6, 7);
    const std::chrono::year_month_day date{std::chrono::sys_days{std::chrono::days{day}}};
    return Index{static_cast<int>(date.year())} * 12 + static_cast<unsigned>(date.month()) - 1;
  }

  Index last_day(Index number) const {
    if (period == Period::day) return number;
    if (period == Period::week) return week_end + 7 * number;
    const Index year = floor_divide(number, 12);
    const std::chrono::month month{static_cast<unsigned>(number - 12 * year + 1)};
    const std::chrono::sys_days last{std::chrono::year{static_cast<int>(year)} / month /
                                     std::chrono::last};
    return last.time_since_epoch().count();
  }

  Index length(Index number) const { return last_day(number) - last_day(number - 1); }
};

}  // namespace sirfast::periods
