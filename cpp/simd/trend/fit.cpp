// Fits the trend of a batch of series. The build compiles this once for each instruction set.
//
// Every lane takes the same steps and never meets another, so a series gives the same bits in any
// company.
#include "simd/trend/figures.hpp"
#include "simd/trend/learning.hpp"

namespace sirfast::SIRFAST_TARGET {
namespace trend {
namespace {

// Rounds of scoring before the variances are first learnt, and then with learning.
constexpr int kSettlingRounds = 1;
constexpr int kLearningRounds = 5;

constexpr std::size_t kKeptBytes = sizeof(Estimate) + sizeof(Filtered) + sizeof(Comparison);
static_assert(kKeptBytes + 3 * sizeof(Evidence) + 2 * sizeof(WeekdayEvidence) <=
              sizeof(TrendSpace));
static_assert(kKeptBytes + sizeof(PredictedGrowth) + sizeof(Smoothed) + sizeof(Infectors) <=
              sizeof(TrendSpace));

// Returns the number of reports.
Floats start_estimates(const Lanes& lanes, Estimate* estimates) {
  const Floats lowest = lowest_level(lanes);
  const Floats shock_variance = kFirstShock * kFirstShock * slowness(lanes);
  Floats reports = 0.0F;
  for (Index day = 0; day < lanes.days; ++day) {
    const Floats level = xsimd::log(at_least(lanes.get(&TrendInput::guess, day), kTiny));
    estimates[day] = {at_least(level, lowest), 1.0F, shock_variance, kFirstDispersion,
                      at_least(lanes.get(&TrendInput::doubt, day), 1.0F)};
    reports += only_if(lanes.ends_report(day), 1.0F);
  }
  return at_least(reports, 1.0F);
}

void fit(const TrendBatch& batch, Index first_lane) {
  const Index days = batch.days;
  const Lanes lanes{batch.input, first_lane, days,
                    Floats::load_unaligned(batch.period + first_lane)};
  Space space(batch.space);
  auto* estimates = space.take<Estimate>(days);
  auto* filtered = space.take<Filtered>(days);
  auto* comparisons = space.take<Comparison>(days);
  const auto run_filter = [&](PredictedGrowth* growths) {
    compare_reports(lanes, estimates, comparisons, filtered);
    filter(lanes, estimates, comparisons, filtered, growths);
  };

  const Floats reports = start_estimates(lanes, estimates);
  Space borrowed = space;
  const Lessons lessons{borrowed.take<Evidence>(days), borrowed.take<Evidence>(days),
                        borrowed.take<WeekdayEvidence>(days), borrowed.take<Evidence>(days),
                        borrowed.take<WeekdayEvidence>(days)};
  for (int round = 0; round < kSettlingRounds + kLearningRounds; ++round) {
    run_filter(nullptr);
    smooth(lanes, filtered, comparisons, estimates, lessons);
    if (round < kSettlingRounds) continue;
    judge_reports(lanes, comparisons, estimates, lessons);
    learn_smoothness(lanes, lessons, estimates);
    learn_dispersion(lanes, lessons, reports, estimates);
    learn_weekdays(lanes, lessons, estimates);
  }

  auto* growths = space.take<PredictedGrowth>(days);
  auto* smoothed = space.take<Smoothed>(days);
  const Writer out{batch, first_lane};
  run_filter(growths);
  write_curve(lanes, filtered, growths, smoothed, out);
  for (Index day = 0; day < days; ++day) out.put(kDoubt, day, estimates[day].doubt);
  if (batch.serial_days == 0) return;
  Infectors* infectors = space.take<Infectors>(days + batch.serial_days) + batch.serial_days;
  list_infectors(lanes, out, batch.serial_days, infectors);
  write_rt(lanes, filtered, growths, smoothed, infectors, out);
}

}  // namespace
}  // namespace trend

void fit_trend(const TrendBatch& batch) {
  for (Index lane = 0; lane < batch.lanes; lane += trend::Floats::size) trend::fit(batch, lane);
}

}  // namespace sirfast::SIRFAST_TARGET
