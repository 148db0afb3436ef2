// Follows one series of counts on the scale log(1 + count), past missed reports and backlogs.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace sirfast {

// The weight that all that was learnt keeps from one period to the next.
inline constexpr double kForecastMemory = 0.99;
// Growth in one period is believed up to a doubling.
inline constexpr double kSteepestGrowth = 0.7;

inline double within(double value, double limit) { return std::clamp(value, -limit, limit); }

using RecentLevels = std::array<double, 4>;  // latest first

class Level {
 public:
  // Takes the next period's count, which is NaN if unknown.
  void add(double count);

  // The cleaned level, `back` periods ago.
  double at(int back) const { return cleaned_[back]; }
  const RecentLevels& recent() const { return cleaned_; }
  double growth(int back) const { return within(at(back) - at(back + 1), kSteepestGrowth); }
  // The latest count on the log scale, and the part of it that was too sudden to be believed.
  double reported() const { return reported_; }
  double jump() const { return jump_; }
  // The recent mean square of the changes in growth.
  double roughness() const { return roughness_; }
  // The Poisson variance of the level.
  double noise() const { return noise_; }
  // From 0 to 1: how far the growth is more than noise.
  double trust() const { return 1 / (1 + 4 * roughness_ + 6 * noise_); }
  double recent_mean() const { return recent_mean_; }
  // How far the level stands above its long-run mean; 0 if it has only ever risen or only fallen.
  double height() const { return within(at(0) - mean_, 3) * has_turned(); }
  // 1 at its highest level so far, and down to -1 at a seventh of that; 0 as for `height`.
  double nearness_to_record() const { return within(1 + at(0) - record_, 1) * has_turned(); }

  int periods() const { return periods_; }  // since the first count
  int counts() const { return counts_; }
  int missed() const { return missed_; }    // the periods since the last usable count
  int unknown() const { return unknown_; }  // the periods since the last count of any kind
  bool has_count() const { return counts_ > 0 && missed_ == 0; }

 private:
  bool is_missed(double count);
  void take(double count);
  void shift();
  // From 0 to 1: how surely the series has been on both sides of its mean.
  double has_turned() const {
    return std::min(1.0, 20 * std::min(share_above_mean_, 1 - share_above_mean_));
  }

  RecentLevels cleaned_{};
  double reported_ = 0, jump_ = 0, roughness_ = 0.1, noise_ = 1;
  double mean_ = 0, recent_mean_ = 0, share_above_mean_ = 0, record_ = 0;
  int periods_ = 0, counts_ = 0, missed_ = 0, unknown_ = 0, zeros_ = 0;
};

}  // namespace sirfast
