// The last round's smoothing, and the figures that follow from it with their intervals.
#pragma once

#include "simd/trend/smoother.hpp"

namespace sirfast::SIRFAST_TARGET::trend {

// The covariance of any earlier quantity with a day's growth, given all reports, is its covariance
// with the day's predicted state times `to_growth`. So too for the level.
struct Smoothed {
  State to_growth;
  State to_level;
  Floats half_variance;  // of the growth
};

// Writes one vector of a batch's output.
struct Writer {
  const TrendBatch& batch;
  Index first;  // lane

  SIRFAST_INLINE void put(int figure, Index day, Floats value) const {
    value.store_aligned(batch.output[figure * batch.days + day].lanes + first);
  }
  SIRFAST_INLINE Floats get(int figure, Index day) const {
    return Floats::load_aligned(batch.output[figure * batch.days + day].lanes + first);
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
    const State to_growth{-by_growth.level, 1.0F - by_growth.growth, -by_growth.sum};
    const Floats variance = at_least(dot(growths[day].covariance, to_growth), kTiny);
    smoothed[day] = {
        to_growth, {1.0F - by_level.level, -by_level.growth, -by_level.sum}, 0.5F * variance};

    const Floats level = within(hindsight.level(filtered[day]), -20.0F, kHighestLevel);
    out.put_positive(kExpected, day, xsimd::exp(level),
                     dot(filtered[day].level_covariance, smoothed[day].to_level));
    const Floats growth = growths[day].mean + dot(growths[day].covariance, hindsight.slope);
    const Floats sd = xsimd::sqrt(variance);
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
  Floats noise;  // the variance of the imported ones from day to day, which the curve cannot follow
  Floats fading;  // before day 0: the day's growth as a share of day 0's
};

// Fills `infectors` from `reach` days before day 0, over which the first growth and the first
// week's imported cases are carried back. Their noise counts twice: in that mean, and about it.
// Before a leap there is the old level instead.
inline void list_infectors(const Lanes& lanes, const Writer& out, Index reach,
                           Infectors* infectors) {
  const auto imported = [&](Index day) { return lanes.get(&TrendInput::imported, day); };
  for (Index day = 0; day < lanes.days; ++day) {
    const Floats local = out.get(kExpected, day);
    const Floats change = imported(day) - imported(day > 1 ? day - 1 : 2);
    infectors[day] = {local, local + imported(day), 0.5F * square(change), 1.0F};
  }
  Floats first_week = 0.0F;
  Floats noise = 0.0F;
  Floats days = kTiny;
  for (Index day = 0; day < 7; ++day) {
    first_week += imported(day);
    noise += only_if(lanes.is_in_series(day), infectors[day].noise);
    days += only_if(lanes.is_in_series(day), 1.0F);
  }
  const Floats before = Floats::load_unaligned(out.batch.rate_before + out.first);
  const Flags leapt = before >= Floats(0.0F);
  infectors[0].local = xsimd::select(leapt, at_least(before, kTiny), infectors[0].local);
  infectors[0].all = infectors[0].local + imported(0);
  for (Index day = -1; day >= -reach; --day) {
    const Infectors& next = infectors[day + 1];
    const Floats back = xsimd::exp(-out.get(kGrowth, 0) * next.fading);
    const Floats local = within(xsimd::select(leapt, before, next.local * back), kTiny, 1e18F);
    infectors[day] = {local, local + first_week / days, 2.0F * noise / days,
                      only_if(~leapt, next.fading * kDamping) + kTiny};
  }
}

// The variance of the log of one day's Rt, gathered from the oldest day that matters. To first
// order that log is a sum of growths, each weighted by the share of the infectors that precede it.
struct RtVariance {
  Floats half = 0.0F;
  State carried{0.0F, 0.0F, 0.0F};  // the covariance of the sum so far with the predicted state

  SIRFAST_INLINE void add(Floats weight, const State& covariance, const Smoothed& day) {
    half += weight * (dot(carried, day.to_growth) + weight * day.half_variance);
    carried = {carried.level + weight * covariance.level,
               carried.growth + weight * covariance.growth, carried.sum + weight * covariance.sum};
  }

  SIRFAST_INLINE void step_over(const Filtered& day, Flags ends_report) {
    const Floats sum = carried.sum + day.loading * carried.level;
    carried.growth = kDamping * (carried.growth - day.growth_gain * sum);
    carried.level = carried.level - day.level_gain * sum + carried.growth;
    carried.sum = only_if(~ends_report, sum);
  }
};

// The longest lag that matters to the variance of Rt.
inline Index variance_reach(const TrendBatch& batch) {
  constexpr float kNegligibleTail = 0.005F;
  Index lag = batch.serial_days - 1;
  for (float tail = batch.serial[lag].weight; lag > 1 && tail < kNegligibleTail;)
    tail += batch.serial[--lag].weight;
  return lag;
}

// Rt is a day's cases over the earlier ones, weighted by the serial interval.
inline void write_rt(const Lanes& lanes, const Filtered* filtered, const PredictedGrowth* growths,
                     const Smoothed* smoothed, const Infectors* infectors, const Writer& out) {
  const SerialDay* serial = out.batch.serial;
  const Index reach = variance_reach(out.batch);
  Flags has_noise(false);
  for (Index day = 0; day < lanes.days; ++day)
    has_noise = has_noise | (infectors[day].noise > Floats(0.0F));
  bool has_errors = false;
  for (Index lag = 0; lag < out.batch.serial_days; ++lag)
    has_errors |= serial[lag].by_mean != 0 || serial[lag].by_sd != 0;
  for (Index today = 0; today < lanes.days; ++today) {
    const auto weigh = [&](float SerialDay::* weight) SIRFAST_INLINE_LAMBDA {
      Floats sum = kTiny;
      for (Index lag = 1; lag < out.batch.serial_days; ++lag)
        sum += serial[lag].*weight * infectors[today - lag].all;
      return sum;
    };
    const Floats inverse = 1.0F / weigh(&SerialDay::weight);

    Floats share = 0.0F;  // of the pressure, from local cases before the day
    const auto pass_to = [&](Index day) SIRFAST_INLINE_LAMBDA {
      share += serial[today - day + 1].weight * inverse * infectors[day - 1].local;
    };
    Index day = today - out.batch.serial_days + 2;
    for (; day <= today - reach; ++day) pass_to(day);
    Floats before_first = 0.0F;  // the weight that the days before day 0 put on its growth
    for (; day < 0; ++day) {
      pass_to(day);
      before_first += share * infectors[day].fading;
    }
    RtVariance variance;
    if (day == 0) variance.add(before_first, growths[0].covariance, smoothed[0]);
    for (;; ++day) {
      pass_to(day);
      variance.add(share, growths[day].covariance, smoothed[day]);
      if (day == today) break;
      variance.step_over(filtered[day], lanes.ends_report(day));
    }

    // Imported cases do not move with the curve, so their share leaves some of its level in.
    const Floats rest = 1.0F - share;
    const State& to_level = smoothed[today].to_level;
    const Floats of_level = rest * (2.0F * dot(variance.carried, to_level) +
                                    rest * dot(filtered[today].level_covariance, to_level));
    const Floats of_interval = has_errors ? square(weigh(&SerialDay::by_mean) * inverse) +
                                                square(weigh(&SerialDay::by_sd) * inverse)
                                          : Floats(0.0F);
    Floats of_imports = 0.0F;
    for (Index lag = xsimd::any(has_noise) ? reach : 0; lag > 0; --lag)
      of_imports += square(serial[lag].weight * inverse) * infectors[today - lag].noise;
    out.put_positive(kRt, today, infectors[today].local * inverse,
                     2.0F * variance.half + of_level + of_interval + of_imports);
  }
}

}  // namespace sirfast::SIRFAST_TARGET::trend
