// The periods in which a region's β and γ were constant.
#pragma once

#include <vector>

#include "core/basics.hpp"

namespace sirfast {

struct Series;

struct PeriodSettings {
  double least_days;
  double normal_quantile;  // half the width of an interval, in standard errors
  double lag_days;         // after which cases are removed; NaN where removals are reported
};

enum class PeriodsStatus : std::uint8_t { ok, too_few_cases, too_few_rows, no_population };

// Dates are days since 1970. A period's events are those after its start, up to its end.
struct RatePeriod {
  double number = 0;  // from 1
  double start = kNaN, end = kNaN;
  double beta = kNaN, beta_lower = kNaN, beta_upper = kNaN;
  double gamma = kNaN, gamma_lower = kNaN, gamma_upper = kNaN;
  double r_eff = kNaN, r_eff_lower = kNaN, r_eff_upper = kNaN;
  double cases = kNaN;
  double doubtful = 0;  // whether few events, backlogs or revisions decide its rates
};

// New cases a day over the step that ends on `day`.
struct CurvePoint {
  double day;
  double cases;
  double fitted;
};

struct PeriodsOutline {
  double status = 0;
};

struct RatePeriods {
  PeriodsOutline outline;
  std::vector<RatePeriod> periods;
  std::vector<CurvePoint> curve;
};

RatePeriods find_periods(const Series& series, const PeriodSettings& settings);

}  // namespace sirfast
