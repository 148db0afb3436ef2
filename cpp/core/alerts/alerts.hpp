// Whether a period's count is unusually high, judged by the periods before it.
#pragma once

#include <cstdint>
#include <span>

#include "core/periods/calendar.hpp"
#include "core/periods/panel.hpp"
#include "core/trend/ending.hpp"

namespace sirfast::alerts {

struct Settings {
  bool is_farrington = false;
  periods::Period period = periods::Period::week;
  double alpha = 0.01;
  int years = 5;
  std::span<const std::int32_t> excluded;  // the first and last day of each span
  // For each row of the panel, or empty: the share of its cases that has been reported, and the
  // variance of the log of that.
  std::span<const double> completeness, log_variance;
};

// All NaN where the count is unknown or the history too short. Farrington's method leaves `upper`
// blank, and gives a `log_p`, where the cases are too few.
struct Judgement {
  double expected = kNaN;
  double upper = kNaN;  // the largest count that would raise no alert
  double log_p = kNaN;
  double periods_in_alert = 0;
  double is_surge = 0;
};

// Of a series' last known count, or of its last row if it has none.
struct Latest {
  Judgement judgement;
  double row = 0;  // in the panel
  Ending ending;
};

// Judges every row from `first_day` on.
void judge_all(const periods::PeriodPanel& panel, const Settings& settings, Index first_day,
               std::span<Judgement> judgements, const Workers& workers);

void judge_latest(const periods::PeriodPanel& panel, const Settings& settings,
                  std::span<Latest> latest, const Workers& workers);

}  // namespace sirfast::alerts
