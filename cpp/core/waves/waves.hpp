// One region's cases as a sum of logistic waves.
#pragma once

#include "core/kinetics/weekly.hpp"
#include "core/waves/bootstrap.hpp"

namespace sirfast {

enum class WavesStatus : std::uint8_t {
  ok,
  too_few_cases,
  too_few_weeks,
  too_many_weeks,
  not_fitted
};

// A wave with less of it within the data is mostly a guess.
inline constexpr double kLeastSeen = 0.25;

struct WavesOutline {
  double status = 0;
  double waves = 0;
  double weeks = 0;
  double rms_error = kNaN;  // cases a week
  double r2 = kNaN;
};

struct WaveSummary {
  double wave = 0;  // from 1
  double midpoint = kNaN, midpoint_lower = kNaN,
         midpoint_upper = kNaN;  // days; the limits are whole
  double duration = kNaN, duration_lower = kNaN, duration_upper = kNaN;  // weeks
  double size = kNaN, size_lower = kNaN, size_upper = kNaN;
  double completed = kNaN;
  double seen = kNaN;  // the share that lies within the data
  double on_bound = 0;
};

struct FittedWeek {
  double monday;
  double cases;
  double fitted;
};

// A week of one wave. The shares are those complete when it ends.
struct WaveWeek {
  double wave;
  double monday;
  double cases;
  double completed;
  double observed;
};

struct Waves {
  WavesOutline outline;
  std::vector<WaveSummary> waves;  // one blank row if there is no fit
  std::vector<FittedWeek> weeks;
  std::vector<WaveWeek> curves;
};

// `wanted` is at most kMostWaves, or 0 to let the data choose.
Waves fit_waves(const Series& series, Index wanted, const Resampling& resampling);

}  // namespace sirfast
