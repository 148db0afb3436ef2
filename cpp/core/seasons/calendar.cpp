#include "core/seasons/calendar.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <numbers>

namespace sirfast::seasons {
namespace {

constexpr int kWeeksInYear = 52;
// A series shares the table's start if it is then within this part of its range of its own low.
constexpr double kNearlyLowest = 0.15;
constexpr double kTroughDepth = 0.05;          // as a part of the range
constexpr double kSmoothingConcentration = 4;  // about a month either way

using Profile = std::array<double, kWeeksInYear>;

int new_years_day(int year) {
  const std::chrono::sys_days day = std::chrono::year(year) / std::chrono::January / 1;
  return static_cast<int>(day.time_since_epoch().count());
}

// The usual height in each week of the year, as a share of the highest. Medians keep a pandemic
// year from moving it, and a week that is never reported counts as the lowest.
Profile usual_year(const periods::PeriodSeries& series) {
  std::array<std::vector<double>, kWeeksInYear> by_week;
  for (Index row = 0; row < series.size(); ++row) {
    const int week = season_week(series.last_day[row], 1).week;
    const double value = weekly_value(series, row);
    if (week <= kWeeksInYear && !std::isnan(value)) by_week[week - 1].push_back(value);
  }
  Profile usual{}, smooth{};
  for (int week = 0; week < kWeeksInYear; ++week) {
    std::vector<double>& values = by_week[week];
    std::ranges::sort(values);
    if (!values.empty()) usual[week] = std::sqrt(values[values.size() / 2]);
  }
  static const Profile kWeights = [] {
    Profile weights{};
    for (int apart = 0; apart < kWeeksInYear; ++apart) {
      const double angle = 2 * std::numbers::pi * apart / kWeeksInYear;
      weights[apart] = std::exp(kSmoothingConcentration * std::cos(angle));
    }
    return weights;
  }();
  for (int week = 0; week < kWeeksInYear; ++week) {
    for (int apart = 0; apart < kWeeksInYear; ++apart)
      smooth[week] += kWeights[apart] * usual[(week + apart) % kWeeksInYear];
  }
  const double highest = std::ranges::max(smooth);
  for (double& height : smooth) height = highest > 0 ? height / highest : 0;
  return smooth;
}

// The middle of the trough, since noise decides which week of a flat one is the very lowest.
int lowest_week(const Profile& profile) {
  const auto [lowest, highest] = std::ranges::minmax_element(profile);
  const double rim = *lowest + kTroughDepth * (*highest - *lowest);
  const auto is_in_trough = [&](int week) { return profile[week % kWeeksInYear] < rim; };
  int first = static_cast<int>(lowest - profile.begin()) + kWeeksInYear, last = first;
  while (is_in_trough(first - 1)) --first;
  while (is_in_trough(last + 1)) ++last;
  return (first + last) / 2 % kWeeksInYear + 1;
}

}  // namespace

SeasonWeek season_week(int last_day, int start_week) {
  const int middle = last_day - 3;
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(middle))};
  const auto first_day = [&](int year) { return new_years_day(year) + 7 * (start_week - 1); };
  int season = static_cast<int>(date.year());
  if (middle < first_day(season)) --season;
  return {season, (middle - first_day(season)) / 7 + 1};
}

double weekly_value(const periods::PeriodSeries& series, Index row) {
  const double value = series.values[row];
  return series.days[row] == series.length[row] && value >= 0 ? value : kNaN;
}

std::vector<int> usual_start_weeks(const periods::PeriodPanel& panel, const Workers& workers) {
  std::vector<Profile> profiles(panel.size());
  panel.for_each(workers, [&](const periods::PeriodSeries& series, int) {
    profiles[series.position] = usual_year(series);
  });
  Profile table{};
  for (const Profile& own : profiles)
    std::ranges::transform(table, own, table.begin(), std::plus<>());
  // Two hemispheres together are lowest in spring and autumn, so only the main one has a say.
  const auto busiest = std::ranges::max_element(table) - table.begin();
  table = {};
  for (const Profile& own : profiles) {
    if (2 * own[busiest] >= std::ranges::min(own) + std::ranges::max(own))
      std::ranges::transform(table, own, table.begin(), std::plus<>());
  }
  const int common = lowest_week(table);
  std::vector<int> starts;
  starts.reserve(profiles.size());
  for (const Profile& own : profiles) {
    const auto [lowest, highest] = std::ranges::minmax(own);
    const bool is_low = own[common - 1] - lowest <= kNearlyLowest * (highest - lowest);
    starts.push_back(is_low ? common : lowest_week(own));
  }
  return starts;
}

}  // namespace sirfast::seasons
