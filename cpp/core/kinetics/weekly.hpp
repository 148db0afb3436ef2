// Daily reports gathered into Monday-to-Sunday weeks.
#pragma once

#include <array>
#include <vector>

#include "core/basics.hpp"

namespace sirfast {

struct Series;

// Dates here are days since 1970, whole unless a comment says otherwise.
inline constexpr double kWeekDays = 7;
inline constexpr double kMidweek = 3;  // days from Monday

// The fitted models follow at most twenty years, which bounds the work for one region.
inline constexpr double kMostFittedWeeks = 1044;

struct Week {
  double monday;
  double level;  // the geometric mean of cases a day; NaN if there were none
  double cases;
  double log_level;
};

using WeekOfDays = std::array<double, 7>;  // cases, from Monday on

// The full weeks reported from the series' start on, dated `delay` days earlier. Weeks that touch a
// gap of more than five weeks between rows are left out. In a series that starts from zero, the
// first row covers as many days as the shortest step between rows. Each week's
// days are appended to `days`, if that is given.
std::vector<Week> gather_weeks(const Series& series, double delay,
                               std::vector<WeekOfDays>* days = nullptr);

}  // namespace sirfast
