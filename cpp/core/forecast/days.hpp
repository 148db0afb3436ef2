// Forecasts of single days: those of weeks, shared out by each series' weekday pattern.
#pragma once

#include "core/forecast/forecast.hpp"

namespace sirfast {

// For the `horizon` days after the last of `days`. `out` has one origin for each series, and
// `lead` is as in `ForecastInput`.
void forecast_days(const CountMatrix& days, const CountMatrix* lead, const Pools& pools,
                   int horizon, const Forecasts& out, const Workers& workers);

}  // namespace sirfast
