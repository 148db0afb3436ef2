// The one kernel source. The build compiles it once for each instruction set.
#include "simd/kernels.hpp"

#include "simd/fit.hpp"
#include "simd/loads.hpp"
#include "simd/repeats.hpp"
#include "simd/sir.hpp"
#include "simd/steps.hpp"
#include "simd/strips.hpp"
#include "simd/totals.hpp"

#define SIRFAST_QUOTE(word) #word
#define SIRFAST_NAME(word) SIRFAST_QUOTE(word)

namespace sirfast::SIRFAST_TARGET {

extern const SeriesKernels kSeriesKernels;  // in series/kernels.cpp
void fit_trend(const TrendBatch& batch);    // in trend/fit.cpp

extern const Kernels kKernels;
const Kernels kKernels{
    .name = SIRFAST_NAME(SIRFAST_TARGET),
    .matching_bytes = matching_bytes,
    .load_numbers = load_numbers,
    .load_times = load_times,
    .add_up = add_up,
    .sum_and_check = sum_and_check,
    .measure_steps = measure_steps,
    .checksum = checksum,
    .sum_fit = sum_fit,
    .digest_strip = digest_strip,
    .derive_state = derive_state,
    .series = &kSeriesKernels,
    .fit_trend = fit_trend,
};

}  // namespace sirfast::SIRFAST_TARGET
