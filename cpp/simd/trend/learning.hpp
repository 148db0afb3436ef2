// Learns from a round's fit how smooth the curve is, how noisy the reports are, which of them are
// outliers, and the weekday factors. Each may drift, so each is a mean over the days around.
#pragma once

#include "simd/trend/smoother.hpp"

namespace sirfast::SIRFAST_TARGET::trend {

// A "memory" is the share of its evidence that a mean keeps at each step away. "Pooling" is the
// weight of the whole series in a local mean, and a "prior" that of the first value in the whole.

// The SD of the daily shock to growth. Its weights are degrees of freedom, and its steps days.
inline constexpr float kLeastShock = 0.003F;
inline constexpr float kFirstShock = 0.01F;
inline constexpr float kMostShock = 0.04F;
inline constexpr float kShockMemory = 0.97F;
inline constexpr float kShockPooling = 4;
inline constexpr float kShockPrior = 2;

// The dispersion's weights and steps are reports.
inline constexpr float kLeastDispersion = 1e-4F;
inline constexpr float kTypicalDispersion = 0.02F;
inline constexpr float kFirstDispersion = 0.1F;
inline constexpr float kMostDispersion = 5;
inline constexpr float kDispersionMemory = 0.95F;
inline constexpr float kDispersionPooling = 5;
inline constexpr float kDispersionPrior = 0.2F;

// A report loses weight if it is both so many SDs and so far in the log from the others' curve.
inline constexpr float kOutlierScore = 3;
inline constexpr float kOutlierLogRatio = 0.5F;
inline constexpr float kMostDoubt = 1e4F;

inline constexpr float kWeekdayMemory = 0.85F;   // of a weekday's factor, by week
inline constexpr float kPatternMemory = 0.965F;  // of the strength of the weekly pattern, by day

// Tables slower than weekly are of slower diseases. Their least and first shock variances shrink
// so that the curve may bend as little in one of their periods as it otherwise may in a week.
SIRFAST_INLINE Floats slowness(const Lanes& lanes) {
  const Floats weeks = at_least(lanes.period / 7.0F, 1.0F);
  return 1.0F / (weeks * square(weeks));
}

// One day's part in its weekday's factor.
struct WeekdayEvidence {
  Floats weight;
  Floats ratio;  // of the count to the curve, times the weight
  Floats noise;  // the variance of that product
};

struct Lessons {
  Evidence* shocks;
  Evidence* dispersions;
  WeekdayEvidence* weekdays;
  // Working space:
  Evidence* earlier;
  WeekdayEvidence* other_weeks;
};

// The doubt of a report, from how far its count is from what the other reports predict for it.
// `freedom` is one minus its leverage, and `excess` its relative variance beyond Poisson's.
SIRFAST_INLINE Floats doubt_of(Floats count, Floats fitted, Floats freedom, Floats excess,
                               Floats variance) {
  // A relative difference is never less than its log, so most days need no log to be cleared.
  const Floats smaller = at_most(fitted, count) + 1.0F;
  const Floats bound = square(kOutlierScore * freedom) * smaller * (1.0F + excess * smaller);
  const Flags may_be_far = square(count - fitted) > bound;
  if (xsimd::none(may_be_far)) return 1.0F;

  const Floats log_ratio = xsimd::log((count + 1.0F) / (fitted + 1.0F)) / freedom;
  const Floats spread = 1.0F / smaller + excess + (1.0F - freedom) * variance / freedom;
  const Floats beyond = within(square(log_ratio / kOutlierScore) / spread, 1.0F, 100.0F);
  return xsimd::select(may_be_far & (xsimd::abs(log_ratio) >= Floats(kOutlierLogRatio)),
                       at_most(beyond * square(beyond), kMostDoubt), Floats(1.0F));
}

// The next round's level. Long steps would overshoot, and a run of zeros would sink without end.
SIRFAST_INLINE Floats next_level(Floats level, Floats smoothed, Floats lowest) {
  return within(within(smoothed, level - 1.0F, level + 1.0F), lowest, kHighestLevel);
}

SIRFAST_INLINE Floats lowest_level(const Lanes& lanes) {
  return xsimd::log(0.1F / at_least(lanes.period, 7.0F));
}

// Improves the levels. Leaves the shocks' evidence in `lessons`, and in place of the dispersion's
// what `judge_reports` makes it from: each report's new residual, and one minus its leverage.
inline void smooth(const Lanes& lanes, const Filtered* filtered, const Comparison* comparisons,
                   Estimate* estimates, const Lessons& lessons) {
  const Floats lowest = lowest_level(lanes);
  Hindsight hindsight;
  for (Index day = lanes.days - 1; day >= 0; --day) {
    Estimate& estimate = estimates[day];
    // Fellner and Schall's update: squared shocks over their effective degrees of freedom.
    lessons.shocks[day] = {square(estimate.shock_variance * hindsight.shock_slope()),
                           at_least(estimate.shock_variance * hindsight.shock_curvature(), 0.0F)};
    hindsight.step_back(filtered[day], lanes.ends_report(day));
    estimate.level = next_level(estimate.level, hindsight.level(filtered[day]), lowest);
    const Floats scale = comparisons[day].mean * comparisons[day].variance;
    lessons.dispersions[day] = {
        hindsight.slope.sum * scale,
        within(hindsight.curvature.sum * comparisons[day].mean * scale, 0.02F, 1.0F)};
  }
}

// Sets the reports' doubts, and gathers the evidence on the dispersion and the weekdays.
inline void judge_reports(const Lanes& lanes, const Comparison* comparisons, Estimate* estimates,
                          const Lessons& lessons) {
  WeekdayEvidence open{0.0F, 0.0F, 0.0F};  // of the report that covers the day
  for (Index day = lanes.days - 1; day >= 0; --day) {
    Estimate& estimate = estimates[day];
    const Comparison& report = comparisons[day];
    const auto [residual, freedom] = lessons.dispersions[day];
    const Flags ends = lanes.ends_report(day);
    const Floats count = lanes.get(&TrendInput::count, day);
    const Floats moved = within(report.residual - residual, -1.0F, 1.0F);
    const Floats fitted = report.mean * (1.0F + moved * (1.0F + 0.5F * moved));
    const Floats extra = lanes.get(&TrendInput::extra_variance, day);
    const Floats excess = estimate.dispersion * report.concentration + extra;
    estimate.doubt = doubt_of(count, only_if(ends, fitted), freedom, excess, report.variance);

    // Where counts are small, Poisson noise hides the dispersion and the report says little of it.
    // Its say must not depend on the estimate, which would then swing from round to round.
    const Floats known = report.inverse_mean + extra;
    const Floats typical = kTypicalDispersion * report.concentration;
    const Floats say = kTypicalDispersion * typical / (square(known + typical) * estimate.doubt);
    lessons.dispersions[day] = {say * (square(residual) - freedom * known),
                                say * freedom * report.concentration};

    // Outliers keep a little weight here, or a strong weekly pattern could never be learnt.
    const Floats variance = report.inverse_mean + excess;
    const Floats weight = 1.0F / ((variance + 0.1F) * at_most(estimate.doubt, 20.0F));
    open = {xsimd::select(ends, weight, open.weight),
            xsimd::select(ends, weight * at_most(count / fitted, 3.0F), open.ratio),
            xsimd::select(ends, square(weight) * variance, open.noise)};
    const Floats length = lanes.get(&TrendInput::length, day);
    const Flags tells = (length > Floats(0.0F)) & (length < Floats(7.0F));
    lessons.weekdays[day] = {only_if(tells, open.weight),
                             only_if(tells, open.ratio * estimate.weekday),
                             only_if(tells, open.noise)};
  }
}

// Sums each day's evidence with that of the days before it, which fades by memory(day) on passing
// a day. Returns the plain sum of all.
template <class Memory>
SIRFAST_INLINE Evidence sum_earlier(Index days, const Evidence* evidence, const Memory& memory,
                                    Evidence* earlier) {
  Evidence whole{0.0F, 0.0F};
  Evidence sum{0.0F, 0.0F};
  for (Index day = 0; day < days; ++day) {
    const Evidence own = evidence[day];
    whole = {whole.top + own.top, whole.bottom + own.bottom};
    sum = {sum.top * memory(day) + (own.top + kTiny),
           sum.bottom * memory(day) + (own.bottom + kTiny)};
    earlier[day] = sum;
  }
  return whole;
}

// Adds the later days likewise, and calls use(day, sum).
template <class Memory, class Use>
SIRFAST_INLINE void add_later(const Lanes& lanes, const Evidence* evidence, const Memory& memory,
                              const Evidence* earlier, const Use& use) {
  Evidence sum{0.0F, 0.0F};
  for (Index day = lanes.days - 1; day >= 0; --day) {
    use(day, Evidence{earlier[day].top + sum.top, earlier[day].bottom + sum.bottom});
    // Past its end a series must gather nothing, or it would depend on its neighbours' lengths.
    const Flags counts = lanes.is_in_series(day);
    sum = {only_if(counts, (sum.top + (evidence[day].top + kTiny)) * memory(day)),
           only_if(counts, (sum.bottom + (evidence[day].bottom + kTiny)) * memory(day))};
  }
}

inline void learn_smoothness(const Lanes& lanes, const Lessons& lessons, Estimate* estimates) {
  const auto memory = [](Index) SIRFAST_INLINE_LAMBDA { return Floats(kShockMemory); };
  const Evidence whole = sum_earlier(lanes.days, lessons.shocks, memory, lessons.earlier);
  const Floats first = kFirstShock * kFirstShock * slowness(lanes);
  const Floats least = kLeastShock * kLeastShock * slowness(lanes);
  const Floats usual = (whole.top + kShockPrior * first) / (whole.bottom + kShockPrior);
  add_later(lanes, lessons.shocks, memory, lessons.earlier,
            [&](Index day, const Evidence& near) SIRFAST_INLINE_LAMBDA {
              estimates[day].shock_variance =
                  within((near.top + kShockPooling * usual) / (near.bottom + kShockPooling), least,
                         kMostShock * kMostShock);
            });
}

inline void learn_dispersion(const Lanes& lanes, const Lessons& lessons, Floats reports,
                             Estimate* estimates) {
  const auto memory = [&](Index day) SIRFAST_INLINE_LAMBDA {
    return xsimd::select(lanes.ends_report(day), Floats(kDispersionMemory), Floats(1.0F));
  };
  const Evidence whole = sum_earlier(lanes.days, lessons.dispersions, memory, lessons.earlier);
  const Floats one_report = whole.bottom / reports + 1e-9F;
  const Floats prior = kDispersionPrior * one_report;
  const Floats usual =
      at_least((whole.top + prior * kFirstDispersion) / (whole.bottom + prior), kLeastDispersion);
  const Floats pooling = kDispersionPooling * one_report;
  add_later(lanes, lessons.dispersions, memory, lessons.earlier,
            [&](Index day, const Evidence& near) SIRFAST_INLINE_LAMBDA {
              estimates[day].dispersion =
                  within((near.top + pooling * usual) / (near.bottom + pooling), kLeastDispersion,
                         kMostDispersion);
            });
}

// A day's factor comes from the same weekday of other weeks, so that it cannot fit its own noise.
// It is shrunk towards 1 by the share of the pattern that noise explains, as James and Stein do.
inline void learn_weekdays(const Lanes& lanes, const Lessons& lessons, Estimate* estimates) {
  const auto faded = [](const WeekdayEvidence& sum, const WeekdayEvidence& own,
                        Floats tiny) SIRFAST_INLINE_LAMBDA {
    return WeekdayEvidence{(sum.weight + own.weight + tiny) * kWeekdayMemory,
                           (sum.ratio + own.ratio + tiny) * kWeekdayMemory,
                           (sum.noise + own.noise + tiny) * (kWeekdayMemory * kWeekdayMemory)};
  };
  const WeekdayEvidence none{0.0F, 0.0F, 0.0F};
  WeekdayEvidence* before = lessons.other_weeks;
  for (Index day = 0; day < lanes.days; ++day)
    before[day] = day < 7 ? none : faded(before[day - 7], lessons.weekdays[day - 7], kTiny);

  Evidence* noise_shares = lessons.shocks;  // which have served their purpose
  WeekdayEvidence later[7] = {none, none, none, none, none, none, none};
  for (Index day = lanes.days - 1; day >= 0; --day) {
    WeekdayEvidence& after = later[day % 7];
    const Floats inverse = 1.0F / (before[day].weight + after.weight + 1.0F);
    const Floats effect = (before[day].ratio + after.ratio + 1.0F) * inverse - 1.0F;
    const Flags counts = lanes.is_in_series(day);
    noise_shares[day] = {only_if(counts, (before[day].noise + after.noise) * square(inverse)),
                         only_if(counts, square(effect))};
    estimates[day].weekday = effect;
    after = faded(after, lessons.weekdays[day], only_if(counts, kTiny));
  }

  const auto memory = [](Index) SIRFAST_INLINE_LAMBDA { return Floats(kPatternMemory); };
  Evidence* sums = lessons.earlier;
  sum_earlier(lanes.days, noise_shares, memory, sums);
  add_later(lanes, noise_shares, memory, sums,
            [&](Index day, const Evidence& near) SIRFAST_INLINE_LAMBDA {
              const Floats kept = at_least(1.0F - near.top / near.bottom, 0.0F);
              sums[day].top = at_least(1.0F + kept * estimates[day].weekday, 0.02F);
            });
  for (Index day = 0; day + kTrendPadding < lanes.days; ++day) {
    const Evidence* week = sums + (day < 3 ? 0 : day - 3);
    Floats total = 0.0F;
    for (Index k = 0; k < 7; ++k) total += week[k].top;
    estimates[day].weekday = 7.0F * sums[day].top / total;
  }
}

}  // namespace sirfast::SIRFAST_TARGET::trend
