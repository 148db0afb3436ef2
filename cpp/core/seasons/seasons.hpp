// A weekly series' current season, judged by the thresholds of its past ones.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/periods/panel.hpp"

namespace sirfast::seasons {

// Dates are the last days of weeks, counted from 1970.
struct PastSeason {
  double season = kNaN, onset = kNaN, peak = kNaN, end = kNaN, peak_value = kNaN, total = kNaN;
  double weeks = 0, is_complete = 0, is_used = 0;
};

struct CurrentSeason {
  double season = kNaN, start_week = kNaN, date = kNaN, value = kNaN;
  double onset = kNaN, end = kNaN, peak = kNaN, peak_value = kNaN;
  double onset_threshold = kNaN, end_threshold = kNaN;
  double medium_threshold = kNaN, high_threshold = kNaN, very_high_threshold = kNaN;
  double seasons_complete = 0, seasons_used = 0;
};

struct Seasons {
  CurrentSeason current;
  std::vector<PastSeason> past;
};

struct Settings {
  int start_week = 0;                      // 0 for the usual low point
  std::span<const std::int32_t> excluded;  // pairs of a first and a last day
  bool are_counts = true;                  // other figures have no natural 1 to add to a 0
};

// Also writes each row's season and its week in that.
std::vector<Seasons> find_seasons(const periods::PeriodPanel& panel, const Settings& settings,
                                  std::int32_t* seasons, std::int32_t* weeks,
                                  const Workers& workers);

}  // namespace sirfast::seasons
