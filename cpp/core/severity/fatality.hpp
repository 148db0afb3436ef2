// Deaths over the cases whose outcome would be known by now (Nishiura and others, 2009).
#pragma once

#include <span>

#include "core/periods/panel.hpp"
#include "core/severity/delays.hpp"

namespace sirfast::severity {

struct FatalityInput {
  periods::PeriodPanel cases;
  std::span<const double> deaths;  // by the period in which they happened; NaN where unknown
  // Empty, or by the period of the case: deaths at some time up to `last_day_seen`.
  std::span<const double> undated_deaths;
  Index last_day_seen = 0;

  // The delay to death: the chance of at most 0, 1, 2, ... days, or else a fit for each series.
  std::span<const double> known_shares;
  std::span<const DelayRange> delays;
  Family family = Family::gamma;
  double range_quantile = 1;   // the normal deviate that the delays' ranges stand for
  double normal_quantile = 1;  // and that of the interval wanted

  std::span<const bool> is_total;  // by series: those that the overall figure leaves out
};

struct Fatality {
  double day = kNaN;  // NaN, like the rest, where the cases or the deaths are unknown
  double cases = kNaN, deaths = kNaN;
  double known = kNaN;  // the cases whose outcome would be known
  // All NaN where there are more deaths than the cases could explain.
  double estimate = kNaN, lower = kNaN, upper = kNaN;
};

// Fills `latest` for each series, and `by_period` unless it is empty. Returns the overall figure.
Fatality estimate_fatality(const FatalityInput& input, std::span<Fatality> latest,
                           std::span<Fatality> by_period, const Workers& workers);

}  // namespace sirfast::severity
