// The table of series kernels. The build compiles it once for each instruction set.
#include "simd/series/kernels.hpp"

#include "simd/series/changes.hpp"
#include "simd/series/output.hpp"
#include "simd/series/rt.hpp"
#include "simd/series/weeks.hpp"
#include "simd/series/windows.hpp"

namespace sirfast::SIRFAST_TARGET {

extern const SeriesKernels kSeriesKernels;
const SeriesKernels kSeriesKernels{
    .copy_dates = copy_dates,
    .fill_lines = fill_lines,
    .running_sum = running_sum,
    .find_points = find_points,
    .window_rates = window_rates,
    .convolve = convolve,
    .posteriors = posteriors,
    .count_sharp_bends = count_sharp_bends,
    .count_daily_steps = count_daily_steps,
    .take_rises = take_rises,
    .weekly_levels = weekly_levels,
    .review_starts = review_starts,
    .try_reviewed_starts = try_reviewed_starts,
    .try_last_start = try_last_start,
    .running_medians = running_medians,
    .sum_scatter = sum_scatter,
};

}  // namespace sirfast::SIRFAST_TARGET
