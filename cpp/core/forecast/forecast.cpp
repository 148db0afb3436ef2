#include "core/forecast/forecast.hpp"

#include "core/forecast/region.hpp"
#include "core/forecast/surge.hpp"

namespace sirfast {
namespace {

constexpr double kDaysInYear = 365.25;
constexpr int kFewestCounts = 3;
constexpr int kMostUnknownPeriods = 2;
// The regions of one period err together, so even thousands are worth only about ten.
constexpr double kErrorCorrelation = 0.1;
// With fewer regions than this a period teaches little, and the slopes are fitted less often.
constexpr int kFewRegions = 8, kPeriodsBetweenFits = 4;

// What a block of regions saw in one period.
struct Observations {
  std::vector<Evidence> evidence;  // by horizon
  LevelMeans counts, leads;
};

ForecastStatus status_of(const Level& level) {
  if (level.counts() < kFewestCounts) return ForecastStatus::kTooFewPeriods;
  return level.unknown() > kMostUnknownPeriods ? ForecastStatus::kStale : ForecastStatus::kOk;
}

class PoolForecaster {
 public:
  PoolForecaster(const ForecastInput& input, Index pool, const Workers* workers)
      : input_(input),
        members_(input.pools[pool]),
        origins_(input.origins.subspan(pool * input.origin_count, input.origin_count)),
        workers_(workers),
        pool_(input.horizon, kDaysInYear / input.matrix.period_days),
        regions_(members_.size(),
                 {input.horizon, kDaysInYear / input.matrix.period_days, input.lead != nullptr}),
        blocks_(count_blocks(std::ssize(members_))) {
    for (int h = 1; h <= input.horizon; ++h) regressions_.emplace_back(h, input.lead != nullptr);
  }

  void run(std::span<Outlook> outlooks, std::span<ForecastStatus> statuses) {
    const Index last_origin = std::ssize(origins_) - 1;
    for (Index period = 0, origin = 0; origin <= last_origin; ++period) {
      if (workers_ == nullptr && period % 64 == 63) checkpoint();
      observe(period);
      learn();
      const bool is_origin = period == origins_[origin];
      for_each_block(std::ssize(members_), workers_, [&](Index, Index first, Index last) {
        for (Index i = first; i < last; ++i) {
          std::span<Outlook> own;
          if (is_origin) {
            const Index row = members_[i] * input_.origin_count + origin;
            own = outlooks.subspan(row * input_.horizon, input_.horizon);
            std::fill(own.begin(), own.end(), Outlook{});
            statuses[row] = status_of(regions_[i].level());
            if (statuses[row] != ForecastStatus::kOk) own = {};
          }
          const double log_variance =
              origin == last_origin ? input_.matrix.log_variance[members_[i]] : 0;
          regions_[i].forecast(pool_, regressions_, log_variance, own);
          if (own.empty()) continue;
          if (const Surge surge = surge_at(input_.matrix, members_[i], period); surge.is_on()) {
            allow_for(surge, own);
            statuses[members_[i] * input_.origin_count + origin] = ForecastStatus::kSurge;
          }
        }
      });
      origin += is_origin;
    }
  }

 private:
  void observe(Index period) {
    for_each_block(std::ssize(members_), workers_, [&](Index block, Index first, Index last) {
      Observations& seen = blocks_[block];
      seen.evidence.assign(input_.horizon, {});
      seen.counts = seen.leads = {};
      for (Index i = first; i < last; ++i) {
        const Index row = members_[i];
        const double lead = input_.lead == nullptr ? kNaN : input_.lead->scaled_count(row, period);
        regions_[i].observe(input_.matrix.scaled_count(row, period), lead, regressions_,
                            seen.evidence);
        seen.counts.add(regions_[i].level());
        seen.leads.add(regions_[i].lead());
      }
    });
  }

  void learn() {
    LevelMeans counts, leads;
    for (const Observations& seen : blocks_) {
      counts.add(seen.counts);
      leads.add(seen.leads);
    }
    pool_.add(counts, leads);
    const int regions = counts.series();
    if (regions == 0) return;
    const bool refits = ++periods_learnt_ % kPeriodsBetweenFits == 0 || regions >= kFewRegions;
    const double weight = 1 / (1 + kErrorCorrelation * (regions - 1));
    for (int h = 0; h < input_.horizon; ++h) {
      regressions_[h].forget();
      for (const Observations& seen : blocks_) regressions_[h].learn(seen.evidence[h], weight);
      if (refits) regressions_[h].fit();
    }
  }

  const ForecastInput& input_;
  std::span<const Index> members_, origins_;
  const Workers* workers_;
  PoolCourse pool_;
  std::vector<RegionForecaster> regions_;
  std::vector<Observations> blocks_;
  std::vector<Regression> regressions_;
  Index periods_learnt_ = 0;
};

}  // namespace

void forecast(const ForecastInput& input, const Forecasts& out, const Workers& workers) {
  input.pools.for_each(workers, [&](Index pool, const Workers* own) {
    PoolForecaster(input, pool, own).run(out.outlooks, out.statuses);
  });
}

}  // namespace sirfast
