// The last round's smoothing, and the figures that follow from it with their intervals.
#pragma once

#include "simd/trend/smoother.hpp"

namespace sirfast::SIRFAST_TARGET::trend {

// The covariance of any earlier quantity with a day's growth, given all reports, is its covariance
// with the day's predicted state times `to_growth`. So too for the level.
struct Smoothed {
  State to_growth;
  State to_level;
};

// Writes one vector of a batch's output.
struct Writer {
  const TrendBatch& batch;
  Index first;  // lane

  SIRFAST_INLINE void put(int figure, Index day, Floats value) const {
    value.store_aligned(batch.output[day].figures[figure] + first);
  }
  SIRFAST_INLINE Floats get(int figure, Index day) const {
    return Floats::load_aligned(batch.output[day].figures[figure] + first);
  }
  // A figure and the two limits that follow it, from the variance of its log.
  SIRFAST_INLINE void put_positive(int figure, Index day, Floats value, Floats variance) const {
    const Floats reach = batch.normal_quantile * xsimd::sqrt(at_least(variance, 0.0F));
    const Floats factor = xsimd::exp(at_most(reach, 20.0F));
    put(figure, day, value);
    put(figure + 1, day, value / factor);
    put(figure + 2, day, value * factor);
  }
};

inline void write_curve(const Lanes& lanes, const Filtered* filtered,
                        const PredictedGrowth* growths, Smoothed* smoothed, const Writer& out) {
  Hindsight hindsight;
  for (Index day = lanes.days - 1; day >= 0; --day) {
    hindsight.step_back(filtered[day], lanes.ends_report(day));
    const State by_level = times(hindsight.curvature, filtered[day].level_covariance);
    const State by_growth = times(hindsight.curvature, growths[day].covariance);
    smoothed[day] = {{-by_growth.level, 1.0F - by_growth.growth, -by_growth.sum},
                     {1.0F - by_level.level, -by_level.growth, -by_level.sum}};

    const Floats level = within(hindsight.level(filtered[day]), -20.0F, 40.0F);
    out.put_positive(kExpected, day, xsimd::exp(level),
                     dot(filtered[day].level_covariance, smoothed[day].to_level));
    const Floats growth = growths[day].mean + dot(growths[day].covariance, hindsight.slope);
    const Floats sd =
        xsimd::sqrt(at_least(dot(growths[day].covariance, smoothed[day].to_growth), kTiny));
    out.put(kGrowth, day, growth);
    out.put(kGrowthLower, day, growth - out.batch.normal_quantile * sd);
    out.put(kGrowthUpper, day, growth + out.batch.normal_quantile * sd);
    const Floats score = within(growth / sd, -10.0F, 10.0F);
    out.put(kChanceOfGrowth, day, 0.5F * xsimd::erfc(score * -0.70710678F));
  }
}

// A day's cases, as the source of later ones.
struct Infectors {
  Floats local;
  Floats all;
  Floats fading;  // before day 0: the day's growth as a share of day 0's
};

// Fills `infectors` from `reach` days before day 0, over which the first growth is carried back.
inline void list_infectors(const Lanes& lanes, const Writer& out, Index reach,
                           Infectors* infectors) {
  for (Index day = 0; day < lanes.days; ++day) {
    const Floats local = out.get(kExpected, day);
    infectors[day] = {local, local + lanes.get(&TrendInput::imported, day), 1.0F};
  }
  for (Index day = -1; day >= -reach; --day) {
    const Infectors& next = infectors[day + 1];
    const Floats back = xsimd::exp(-out.get(kGrowth, 0) * next.fading);
    const Floats local = within(next.local * back, kTiny, 1e18F);
    infectors[day] = {local, local + lanes.get(&TrendInput::imported, 0),
                      next.fading * kDamping + kTiny};
  }
}

// Rt is a day's cases over the earlier ones, weighted by the serial interval. To first order its
// log is a weighted sum of recent growths, whose variance is gathered along the filter's steps.
inline void write_rt(const Lanes& lanes, const Filtered* filtered, const PredictedGrowth* growths,
                     const Smoothed* smoothed, const Infectors* infectors, const Writer& out) {
  const SerialDay* serial = out.batch.serial;
  const Index reach = out.batch.serial_days - 1;
  for (Index today = 0; today < lanes.days; ++today) {
    Floats pressure = kTiny;
    Floats by_mean = 0.0F;
    Floats by_sd = 0.0F;
    for (Index lag = 1; lag <= reach; ++lag) {
      const Floats cases = infectors[today - lag].all;
      pressure += serial[lag].weight * cases;
      by_mean += serial[lag].by_mean * cases;
      by_sd += serial[lag].by_sd * cases;
    }
    const Floats inverse = 1.0F / pressure;
    Floats variance = square(by_mean * inverse) + square(by_sd * inverse);

    Floats share = 0.0F;              // of the pressure, from local cases before the day
    Floats carried = 0.0F;            // the weight that the days before day 0 put on its growth
    State earlier{0.0F, 0.0F, 0.0F};  // covariance of the sum so far with the predicted state
    for (Index day = today - reach + 1;; ++day) {
      share += serial[today - day + 1].weight * infectors[day - 1].local * inverse;
      if (day < 0) {
        carried += share * infectors[day].fading;
        continue;
      }
      const Floats weight = day == 0 ? share + carried : share;
      const State& own = growths[day].covariance;
      const State with{earlier.level + weight * own.level, earlier.growth + weight * own.growth,
                       earlier.sum + weight * own.sum};
      variance += weight * dot({earlier.level + with.level, earlier.growth + with.growth,
                                earlier.sum + with.sum},
                               smoothed[day].to_growth);
      const Filtered& step = filtered[day];
      if (day == today) {
        // Imported cases do not move with the curve, so their share leaves some of its level in.
        const Floats rest = 1.0F - share;
        const State& to_level = smoothed[day].to_level;
        variance +=
            rest * (2.0F * dot(with, to_level) + rest * dot(step.level_covariance, to_level));
        break;
      }
      const Floats sum = with.sum + step.loading * with.level;
      earlier.growth = kDamping * (with.growth - step.growth_gain * sum);
      earlier.level = with.level - step.level_gain * sum + earlier.growth;
      earlier.sum = only_if(~lanes.ends_report(day), sum);
    }
    out.put_positive(kRt, today, infectors[today].local * inverse, variance);
  }
}

}  // namespace sirfast::SIRFAST_TARGET::trend
