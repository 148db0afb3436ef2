// What the trend's kernel is given and gives back: a few series of days, side by side.
//
// Single precision doubles the lanes, and its rounding is far below the noise of any count.
#pragma once

#include <cstddef>

#include "core/basics.hpp"

namespace sirfast {

inline constexpr Index kTrendLanes = 8;
// Days without reports that must follow the longest series, to complete its last week.
inline constexpr Index kTrendPadding = 3;

// All 0 after a series has ended.
struct alignas(32) TrendInput {
  // On every day that a report covers:
  float length[kTrendLanes];        // the report's number of days
  float completeness[kTrendLanes];  // the share of its cases that are known so far
  // On a report's last day:
  float doubt[kTrendLanes];  // the first factor on its variance, 1 or more
  float count[kTrendLanes];
  float extra_variance[kTrendLanes];  // of the log of the count
  // On every day:
  float guess[kTrendLanes];     // of the cases, above 0
  float imported[kTrendLanes];  // cases that infect others, and are in no count
};

enum TrendFigure : std::uint8_t {
  kExpected,
  kExpectedLower,
  kExpectedUpper,
  kGrowth,
  kGrowthLower,
  kGrowthUpper,
  kChanceOfGrowth,
  kRt,
  kRtLower,
  kRtUpper,
  kTrendFigures,
  kDoubt = kTrendFigures,  // the final one, of the report that ends on the day
  kTrendOutputs,
};

// One output on one day.
struct alignas(32) TrendOutput {
  float lanes[kTrendLanes];
};

// One day of the serial interval.
struct SerialDay {
  float weight;
  // How the weight changes with one standard error of the interval's mean, and of its SD.
  float by_mean;
  float by_sd;
};

// The kernel's working space for a day, or for a day of the serial interval.
struct alignas(32) TrendSpace {
  std::byte bytes[36 * sizeof(float) * kTrendLanes];
};

struct TrendBatch {
  Index days;                 // with the padding
  Index lanes;                // that are in use
  float period[kTrendLanes];  // the usual days between a series' rows
  // Cases a day before a series that starts with a leap; below 0 for any other.
  float rate_before[kTrendLanes];
  float normal_quantile;    // the intervals' half-width in standard deviations
  const SerialDay* serial;  // from day 0
  Index serial_days;        // 0 for no Rt
  const TrendInput* input;
  TrendOutput* output;  // by output, and then by day
  TrendSpace* space;    // `days` plus `serial_days` of them
};

}  // namespace sirfast
