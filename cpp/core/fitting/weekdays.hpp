// The factor by which each weekday's reports exceed their share, from counts seen and expected.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

namespace sirfast {

// The factors are fixed over time, and their mean is 1. Only the trend has another estimator, whose
// factors drift; docs/methods/trend.md gives the measured reason.
class WeekdayFactors {
 public:
  // For counts that belong to no one weekday. Its factor is always 1.
  static constexpr int kNoWeekday = 7;

  double operator[](int weekday) const { return factors_[weekday]; }

  // `expected` includes the weekday's present factor.
  void add(int weekday, double seen, double expected) {
    seen_[weekday] += seen;
    expected_[weekday] += expected;
  }

  // Corrects the factors by what was added since the last update.
  void update() {
    double week = 0;
    for (int day = 0; day < 7; ++day)
      week += factors_[day] *= (seen_[day] + kPriorCases) / (expected_[day] + kPriorCases);
    for (int day = 0; day < 7; ++day) factors_[day] *= 7 / week;
    seen_ = expected_ = {};
  }

  // By weekday, the days' worth of cases that are still unreported at its end, if the factors come
  // from delays and the best day of the week leaves none.
  std::array<double, 7> days_unreported() const {
    std::array<double, 7> waiting{};
    for (int day = 0; day < 7; ++day) waiting[day] = 1 - factors_[day];
    std::partial_sum(waiting.begin(), waiting.end(), waiting.begin());
    const double least = std::ranges::min(waiting);
    for (double& each : waiting) each -= least;
    return waiting;
  }

 private:
  // Each weekday begins with a little evidence for the factor that it has.
  static constexpr double kPriorCases = 1;

  std::array<double, 8> factors_{1, 1, 1, 1, 1, 1, 1, 1}, seen_{}, expected_{};
};

}  // namespace sirfast
