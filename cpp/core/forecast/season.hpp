// What a series did at the same time of earlier years, and how well that has foretold it.
#pragma once

#include <array>
#include <cmath>

#include "core/forecast/level.hpp"

namespace sirfast {

class Season {
 public:
  // A year has from 8 to 56 periods, and need not have a whole number of them.
  explicit Season(double periods_a_year)
      : whole_(static_cast<int>(periods_a_year)), fraction_(periods_a_year - whole_) {}

  // Takes the last levels after each period, and whether the latest is more than a guess.
  void add(const RecentLevels& levels, bool is_known) {
    if (++now_ < 3) return;
    // The last period but one has been cleaned for good, and is handed on to next year.
    const double mean = usual(-1) + (levels[1] - usual(-1)) / std::min(years(-1) + 1, kMostYears);
    usual_[slot(whole_ - 1)] += static_cast<float>((1 - fraction_) * mean);
    usual_[slot(whole_)] = static_cast<float>(fraction_ * mean);
    if (years(-3) == 0 || !is_known) return;
    const double foretold = usual(0) - usual(-3), happened = levels[0] - levels[3];
    product_ = kForecastMemory * product_ + foretold * happened;
    foretold_square_ = kForecastMemory * foretold_square_ + foretold * foretold;
    happened_square_ = kForecastMemory * happened_square_ + happened * happened;
  }

  // The mean level of earlier years, `ahead` periods from now.
  double usual(int ahead) const { return usual_[slot(ahead < whole_ ? ahead : ahead % whole_)]; }
  double usual_change(int ahead) const {
    return within(usual(ahead) - usual(0), kSteepestGrowth * ahead);
  }

  // From 0 to 1: the correlation of changes with those of earlier years, less if those are few.
  double strength() const {
    if (product_ <= 0) return 0;
    const double correlation = product_ / (std::sqrt(foretold_square_ * happened_square_) + 1);
    return correlation * years(-1) / (years(-1) + 1);
  }

 private:
  static constexpr int kMostYears = 8;
  static constexpr int kSlots = 64;

  int slot(int ahead) const { return (now_ + ahead + kSlots) % kSlots; }
  // The number of earlier years in `usual`, which starts at the series' third period.
  int years(int ahead) const { return std::max(now_ + ahead - 3, 0) / whole_; }

  int whole_;
  double fraction_;
  int now_ = 0;
  std::array<float, kSlots> usual_{};
  double product_ = 0, foretold_square_ = 0, happened_square_ = 0;
};

}  // namespace sirfast
