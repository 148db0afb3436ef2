// The default method. It follows the baseline, and the recent level too where that predicts better,
// and tests the total of the last few periods as well as the last alone.
#pragma once

#include <array>
#include <vector>

#include "core/alerts/baseline.hpp"

namespace sirfast::alerts {

class Adaptive {
 public:
  static constexpr int kWindows = 3;

  explicit Adaptive(const Settings& settings);

  Judgement judge(const periods::PeriodSeries& series, Index row);

 private:
  double allow_for_weekdays(Index gap, Index end);
  double follow_level(Index gap, Index end);
  double find_lag(Index window, Index gap, Index end);
  double find_noise_growth(Index gap, Index end, bool is_following);
  double measure_dispersion(Index window, Index gap, Index end, double mean_now,
                            double noise_growth);

  Settings settings_;
  bool is_daily_;
  std::array<Index, kWindows> windows_;
  Index span_;
  Past past_;
  Baseline baseline_;
  std::vector<double> level_;  // by which the counts from each period back exceed the baseline
  std::vector<double> totals_, predictions_, weights_, noise_, errors_;
};

}  // namespace sirfast::alerts
