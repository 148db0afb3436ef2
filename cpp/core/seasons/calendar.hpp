// Where a week lies in its year and its season, and where each series' seasons start.
#pragma once

#include <vector>

#include "core/periods/panel.hpp"

namespace sirfast::seasons {

struct SeasonWeek {
  int season = 0;  // the year in which it starts
  int week = 0;    // from 1 to 53
};

// A week belongs to the year of its middle day, as both ISO and MMWR weeks do.
SeasonWeek season_week(int last_day, int start_week);

// The week's figure, or NaN if it is unknown, negative or covers only a part of the week.
double weekly_value(const periods::PeriodSeries& series, Index row);

// By series, the week of the table's usual low point; or its own, if it is not low then.
std::vector<int> usual_start_weeks(const periods::PeriodPanel& panel, const Workers& workers);

}  // namespace sirfast::seasons
