// One step of Fisher scoring, as a Kalman filter and a disturbance smoother.
#pragma once

#include "simd/trend/model.hpp"

namespace sirfast::SIRFAST_TARGET::trend {

// The first level is centred on its own estimate, so this only keeps the arithmetic well scaled.
inline constexpr float kFirstLevelVariance = 4;
inline constexpr float kFirstGrowthVariance = 0.2F * 0.2F;
// No report removes more than 9,999 parts in 10,000 of a variance, lest rounding make it negative.
inline constexpr float kRoundingGuard = 1.0001F;

// The filter's prediction of a day's growth, which only the last round needs.
struct PredictedGrowth {
  Floats mean;
  State covariance;
};

// A count's relative excess over its mean. Beyond twice the mean, its pull levels off.
SIRFAST_INLINE Floats tamed_residual(Floats count, Floats ratio) {
  const Flags is_far = (ratio > Floats(2.0F)) & (count > Floats(5.0F));
  return xsimd::select(is_far, 3.0F - 4.0F / at_least(ratio, 2.0F), ratio - 1.0F);
}

// Makes each report's log mean linear in its days' levels, and sets the day's loading.
inline void compare_reports(const Lanes& lanes, const Estimate* estimates, Comparison* comparisons,
                            Filtered* filtered) {
  // A loop of its own lets the processor overlap the days' long chains of arithmetic.
  for (Index day = 0; day < lanes.days; ++day) {
    filtered[day].loading = xsimd::exp(estimates[day].level) * estimates[day].weekday *
                            lanes.get(&TrendInput::completeness, day);
  }
  Floats sum = 0.0F;
  Floats squares = 0.0F;
  for (Index day = 0; day < lanes.days; ++day) {
    sum += filtered[day].loading;
    squares += square(filtered[day].loading);
    const Flags ends = lanes.ends_report(day);
    const Floats mean = xsimd::select(ends, sum, Floats(1.0F));
    const Floats inverse = 1.0F / mean;
    const Floats concentration = only_if(ends, squares) * square(inverse);
    const Floats variance = inverse + estimates[day].dispersion * concentration +
                            lanes.get(&TrendInput::extra_variance, day);
    const Floats count = lanes.get(&TrendInput::count, day);
    comparisons[day] = {mean, inverse, concentration, tamed_residual(count, count * inverse),
                        variance * estimates[day].doubt};
    sum = only_if(~ends, sum);
    squares = only_if(~ends, squares);
  }
}

// `growths` may be null.
inline void filter(const Lanes& lanes, const Estimate* estimates, const Comparison* comparisons,
                   Filtered* filtered, PredictedGrowth* growths) {
  State mean{estimates[0].level, 0.0F, 0.0F};
  Matrix variance{kFirstLevelVariance, kFirstGrowthVariance, 0.0F, 0.0F, 0.0F, 0.0F};
  for (Index day = 0; day < lanes.days; ++day) {
    const Comparison& report = comparisons[day];
    Filtered& record = filtered[day];
    record.level = mean.level;
    record.level_covariance = level_row(variance);
    if (growths != nullptr) growths[day] = {mean.growth, growth_row(variance)};

    // Add the day to the sum, and observe the sum if a report ends.
    const Floats loading = record.loading;
    const Floats sum = mean.sum + loading * (mean.level - estimates[day].level);
    const Floats with_level = variance.level_sum + loading * variance.level;
    const Floats with_growth = variance.growth_sum + loading * variance.level_growth;
    const Floats sum_variance = variance.sum + loading * (variance.level_sum + with_level);
    const Flags ends = lanes.ends_report(day);
    const Floats noise = square(report.mean) * report.variance;
    record.precision = only_if(ends, 1.0F) / (noise + kRoundingGuard * sum_variance);
    record.innovation = report.mean * report.residual - sum;
    record.level_gain = with_level * record.precision;
    record.growth_gain = with_growth * record.precision;
    const Floats level_variance = variance.level - record.level_gain * with_level;
    const Floats covariance = kDamping * (variance.level_growth - record.level_gain * with_growth);
    const Floats growth_variance = variance.growth - record.growth_gain * with_growth;

    // Step to the next day.
    const Flags stays_open = ~ends;
    mean.growth = kDamping * (mean.growth + record.growth_gain * record.innovation) + kTiny;
    mean.level += record.level_gain * record.innovation + mean.growth;
    mean.sum = only_if(stays_open, sum);
    variance.growth = kDamping * kDamping * growth_variance + estimates[day].shock_variance;
    variance.level_growth = covariance + variance.growth;
    variance.level = level_variance + covariance + variance.level_growth;
    variance.growth_sum = only_if(stays_open, kDamping * with_growth);
    variance.level_sum = only_if(stays_open, with_level) + variance.growth_sum;
    variance.sum = only_if(stays_open, sum_variance);
  }
}

// What the reports from some day on say of that day's predicted state: the slope and the curvature
// of their log-likelihood. These are r and N in Durbin and Koopman's notation.
struct Hindsight {
  State slope{0.0F, 0.0F, 0.0F};
  Matrix curvature{0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F};

  // The same for the shock that led to the day.
  SIRFAST_INLINE Floats shock_slope() const { return slope.level + slope.growth; }
  SIRFAST_INLINE Floats shock_curvature() const {
    return curvature.level + 2.0F * curvature.level_growth + curvature.growth;
  }

  // Moves to the day before, which has this record.
  SIRFAST_INLINE void step_back(const Filtered& day, Flags ends_report) {
    slope.growth = kDamping * shock_slope();
    Matrix& n = curvature;
    n.growth = kDamping * kDamping * shock_curvature();
    n.level_growth = kDamping * (n.level + n.level_growth);
    n.growth_sum = kDamping * (n.level_sum + n.growth_sum);

    const State by_sum{-day.level_gain, -day.growth_gain, only_if(~ends_report, 1.0F)};
    const State with_sum = times(n, by_sum);
    slope.sum = day.precision * day.innovation + dot(by_sum, slope);
    slope.level += day.loading * slope.sum;
    n.sum = day.precision + dot(by_sum, with_sum);
    n.level_sum = with_sum.level + day.loading * n.sum;
    n.growth_sum = with_sum.growth;
    n.level += day.loading * (with_sum.level + n.level_sum);
    n.level_growth += day.loading * with_sum.growth;
  }

  SIRFAST_INLINE Floats level(const Filtered& day) const {
    return day.level + dot(day.level_covariance, slope);
  }
};

}  // namespace sirfast::SIRFAST_TARGET::trend
