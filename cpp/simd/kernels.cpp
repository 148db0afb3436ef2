// The kernels that work on whole series. The build compiles them once for each instruction set.
#include "simd/kernels.hpp"

#include "simd/sir.hpp"

#define SIRFAST_QUOTE(word) #word
#define SIRFAST_NAME(word) SIRFAST_QUOTE(word)

namespace sirfast::SIRFAST_TARGET {

extern const SeriesKernels kSeriesKernels;  // in series/kernels.cpp
void fit_trend(const TrendBatch& batch);    // in trend/fit.cpp

extern const Kernels kKernels;
const Kernels kKernels{
    .name = SIRFAST_NAME(SIRFAST_TARGET),
    .derive_state = derive_state,
    .series = &kSeriesKernels,
    .fit_trend = fit_trend,
};

}  // namespace sirfast::SIRFAST_TARGET
