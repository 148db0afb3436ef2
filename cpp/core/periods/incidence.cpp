#include "core/periods/incidence.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "core/periods/cells.hpp"

namespace sirfast::periods {

Index Calendar::number(Index day) const {
  if (period == Period::day) return day;
  if (period == Period::week) return floor_divide(day - week_end + 6, 7);
  const std::chrono::year_month_day date{std::chrono::sys_days{std::chrono::days{day}}};
  return Index{static_cast<int>(date.year())} * 12 + static_cast<unsigned>(date.month()) - 1;
}

Index Calendar::last_day(Index number) const {
  if (period == Period::day) return number;
  if (period == Period::week) return week_end + 7 * number;
  const Index year = floor_divide(number, 12);
  const std::chrono::month month{static_cast<unsigned>(number - 12 * year + 1)};
  const std::chrono::sys_days last{std::chrono::year{static_cast<int>(year)} / month /
                                   std::chrono::last};
  return last.time_since_epoch().count();
}

Index Reports::day(Index row) const { return floor_divide(seconds[row], static_cast<Index>(kDay)); }

Calendar Reports::calendar(Period period, Index week_end) const {
  if (own != Period::week) return {period, week_end};
  std::array<Index, 7> uses{};
  for (Index row = 0; row < std::ssize(seconds); ++row)
    ++uses[day(row) - 7 * floor_divide(day(row), 7)];
  return {period, std::ranges::max_element(uses) - uses.begin()};
}

Index Reports::number(const Calendar& calendar, Index row) const {
  const bool is_weekly = own == Period::week && calendar.period == Period::week;
  return calendar.number(day(row) - (is_weekly ? 3 : 0));
}

void add_by_period(const Reports& reports, const Calendar& calendar, std::span<const double> values,
                   bool is_cumulative, std::span<double> counts, std::span<std::int32_t> days) {
  std::ranges::fill(counts, kNaN);
  std::ranges::fill(days, 0);
  const Calendar own{reports.own};
  const Index first = reports.number(calendar, 0);
  Index previous = -1;  // the last row that had a count
  for (Index row = 0; row < std::ssize(values); ++row) {
    const bool is_repeat = row > 0 && reports.seconds[row] == reports.seconds[row - 1];
    if (is_repeat || !std::isfinite(values[row]) || (is_cumulative && values[row] < 0)) continue;
    const Index before = previous, day = reports.day(row);
    previous = row;
    if (is_cumulative && before < 0) continue;
    const bool is_same_day = before >= 0 && reports.day(before) == day;
    const Index own_days = is_same_day ? 0 : own.length(own.number(day));
    const Index place = reports.number(calendar, row) - first;
    const double count = values[row] - (is_cumulative ? values[before] : 0);
    counts[place] = std::isnan(counts[place]) ? count : counts[place] + count;
    days[place] += static_cast<std::int32_t>(is_cumulative ? day - reports.day(before) : own_days);
  }
}

}  // namespace sirfast::periods
