// The weighted interval score, and the flat baseline that forecasts are compared with.
#pragma once

#include <span>

#include "core/forecast/counts.hpp"
#include "core/forecast/outlook.hpp"
#include "core/workers.hpp"

namespace sirfast {

// The score is the sum of its three parts.
struct IntervalScore {
  double wis, dispersion, overprediction, underprediction;
};

// `levels` rise, and `values` are the quantiles at them.
IntervalScore interval_score(std::span<const double> levels, std::span<const double> values,
                             double observed);

struct BacktestScore {
  IntervalScore score;
  double baseline_wis;
  double log_wis, baseline_log_wis;  // of log(1 + count)
};

struct BacktestInput {
  CountMatrix known;               // as the forecasts knew it
  std::span<const Index> origins;  // periods, in rising order
  int horizon;
  std::span<const Outlook> outlooks;  // by series, origin and horizon
  std::span<const double> observed;   // likewise
  std::span<const double> levels, deviates;
};

// Scores each outlook, and the baseline: the last count, plus or minus the quantiles of its past
// changes over the same horizon. All is NaN without an outlook or an observed count.
void score_backtest(const BacktestInput& input, std::span<BacktestScore> scores,
                    const Workers& workers);

}  // namespace sirfast
