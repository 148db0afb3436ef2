// What the regions of a pool have been doing together.
#pragma once

#include <array>
#include <vector>

#include "core/forecast/level.hpp"
#include "core/forecast/season.hpp"

namespace sirfast {

// Means over the series that have a count in one period, weighted by the trust in each.
class LevelMeans {
 public:
  void add(const Level& level) {
    if (!level.has_count()) return;
    const double trust = level.trust();
    for (int back = 0; back < 3; ++back) growth_[back] += trust * level.growth(back);
    nearness_ += trust * level.nearness_to_record();
    trust_ += trust;
    ++series_;
  }
  void add(const LevelMeans& other) {
    for (int back = 0; back < 3; ++back) growth_[back] += other.growth_[back];
    nearness_ += other.nearness_;
    trust_ += other.trust_;
    series_ += other.series_;
  }

  int series() const { return series_; }
  // These are 0 if there are no series.
  double growth(int back) const { return series_ > 0 ? growth_[back] / trust_ : 0; }
  double nearness_to_record() const { return series_ > 0 ? nearness_ / trust_ : 0; }

 private:
  std::array<double, 3> growth_{};
  double nearness_ = 0, trust_ = 0;
  int series_ = 0;
};

class PoolCourse {
 public:
  PoolCourse(int horizon, double periods_a_year)
      : season_(periods_a_year), usual_changes_(horizon) {}

  // Takes the next period. The counts and their leads stand in for each other where one has none,
  // so a lead with a longer history tells the season.
  void add(const LevelMeans& counts, const LevelMeans& leads) {
    for (int back = 0; back < 3; ++back) {
      growth_[back] = counts.growth(back);
      lead_growth_[back] = (leads.series() > 0 ? leads : counts).growth(back);
    }
    rise_near_record_ = std::max((growth_[0] + growth_[1]) / 2, 0.0) * counts.nearness_to_record();
    const bool is_known = counts.series() + leads.series() > 0;
    has_begun_ |= is_known;
    if (!has_begun_) return;
    const double step = counts.series() > 0 ? growth_[0] : lead_growth_[0];
    levels_ = {levels_[0] + step, levels_[0], levels_[1], levels_[2]};
    season_.add(levels_, is_known);
    const double strength = season_.strength();
    for (int h = 0; h < std::ssize(usual_changes_); ++h)
      usual_changes_[h] = strength * season_.usual_change(h + 1);
  }

  double growth(int back) const { return growth_[back]; }
  double lead_growth(int back) const { return lead_growth_[back]; }
  // Growth, if any: as it is at the regions' records, and with its sign turned far below them.
  double rise_near_record() const { return rise_near_record_; }
  // The change over `ahead` periods in earlier years, as far as those have foretold the pool.
  double usual_change(int ahead) const { return usual_changes_[ahead - 1]; }

 private:
  std::array<double, 3> growth_{}, lead_growth_{};
  double rise_near_record_ = 0;
  RecentLevels levels_{};  // the running sum of growth, which no missing region can shift
  bool has_begun_ = false;
  Season season_;
  std::vector<double> usual_changes_;
};

}  // namespace sirfast
