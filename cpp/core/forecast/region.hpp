// One region's part in a pool's forecasts: its state, and its forecasts that are not yet due.
#pragma once

#include <span>
#include <vector>

#include "core/forecast/level.hpp"
#include "core/forecast/outlook.hpp"
#include "core/forecast/pool_course.hpp"
#include "core/forecast/regression.hpp"
#include "core/forecast/season.hpp"

namespace sirfast {

// In each period: `observe`, then `forecast` once the regressions have learnt.
class RegionForecaster {
 public:
  RegionForecaster(int horizon, double periods_a_year, bool with_lead);

  // Takes the period's counts, and adds the forecasts that fall due to each horizon's evidence.
  void observe(double count, double lead, std::span<const Regression> regressions,
               std::span<Evidence> evidence);
  // `outlooks` is empty, or has a place for each horizon. `log_variance` is that of the last
  // count, where that count is itself an estimate.
  void forecast(const PoolCourse& pool, std::span<const Regression> regressions,
                double log_variance, std::span<Outlook> outlooks);

  const Level& level() const { return level_; }
  const Level& lead() const { return lead_; }

 private:
  struct Origin {
    Terms terms{};
    double level = 0;
    bool teaches = false;
  };
  struct Pending {
    float usual_change, pool_usual_change, usual_gap, centre, variance;
  };

  void follow(const PoolCourse& pool);
  Terms terms(const PoolCourse& pool) const;

  int horizon_;
  bool with_lead_;
  Level level_, lead_;
  Season season_;
  // The level as the pool's growth would have carried it, drawn quickly and slowly to the counts.
  double quick_level_ = 0, slow_level_ = 0;
  double lead_gap_ = 0, usual_lead_gap_ = 0;
  double error_size_ = 1;  // of this region's errors, as a share of the pool's
  int latest_ = 0;         // the place of the latest origin in these two rings
  std::vector<Origin> origins_;
  std::vector<Pending> pending_;  // by origin, then horizon
};

}  // namespace sirfast
