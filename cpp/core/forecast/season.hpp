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

  // Takes the level after each of its periods.
  void add(const Level& level) {
    now_ = level.periods();
    if (now_ < 3) return;
    // The last period but one can now be smoothed, and handed on to next year.
    const double smoothed = (level.at(0) + 2 * level.at(1) + level.at(2)) / 4;
    const double mean = usual(-1) + (smoothed - usual(-1)) / std::min(years(-1) + 1, kMostYears);
    usual_[slot(whole_ - 1)] += static_cast<float>((1 - fraction_) * mean);
    usual_[slot(whole_)] = static_cast<float>(fraction_ * mean);
    if (years(-3) == 0 || !level.has_count()) return;
    const double foretold = usual(0) - usual(-3), happened = level.at(0) - level.at(3);
    product_ = kForecastMemory * product_ + foretold * happened;
    foretold_square_ = kForecastMemory * foretold_square_ + foretold * foretold;
    happened_square_ = kForecastMemory * happened_square_ + happened * happened;
  }

  // The mean level of earlier years, `ahead` periods from now.
  double usual(int ahead) const { return usual_[slot(ahead < whole_ ? ahead : ahead % whole_)]; }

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
