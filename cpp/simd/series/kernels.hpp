// The vector kernels of the analyses that see a region's whole series.
#pragma once

#include "core/basics.hpp"

namespace sirfast {

// One end of each of some windows. The area is twice τ, in person-seconds, as a sum of two parts.
struct WindowEnds {
  const double* confirmed;
  const double* removed;
  const double* area_high;
  const double* area_low;
};

struct WindowInputs {
  WindowEnds first, last;
  double population;
};

enum RateColumn : std::uint8_t {
  kWindowBeta,
  kWindowGamma,
  kEffectiveR,
  kGrowthRate,
  kHalfLife,
  kRateColumns
};

// A convolution works on whole blocks. It reads up to this many values beyond either end of what it
// needs, which must be finite, and as many more weights, which must be 0. It writes as many more.
inline constexpr Index kConvolutionMargin = 64;

inline constexpr int kQuantiles = 3;
inline constexpr Index kQuantilePieces = 32;
inline constexpr Index kQuantileTerms = 8;

// The gamma posteriors of Rt, each with the shape `prior_shape` + cases and the rate `prior_rate` +
// infectors.
struct PosteriorInputs {
  const double* cases;
  const double* infectors;
  double prior_shape, prior_rate;
  const double* quantiles;  // the polynomials that RtSettings describes
};

enum PosteriorColumn : std::uint8_t {
  kPosteriorMean,
  kPosteriorSd,
  kFirstQuantile,
  kPosteriorColumns = kFirstQuantile + kQuantiles
};

// By week. A level is the geometric mean of the days with cases, times their share of the week. It
// is NaN where there are none.
struct WeeklyLevels {
  double* cases;
  double* levels;
  double* log_levels;
};

// With `is_large`, a kernel writes a result that is too large for the cache straight to memory.
struct SeriesKernels {
  void (*copy_dates)(const std::int64_t* dates, Index rows, std::int64_t* column, bool is_large);

  // Writes the x and d of each row, which are not numbers where R = 0.
  void (*find_points)(const double* confirmed, const double* removed, double population, Index rows,
                      double* x, double* d);
  // Columns that are null are not computed.
  void (*window_rates)(const WindowInputs&, Index rows, double* const (&columns)[kRateColumns],
                       bool is_large);

  // out[t] = Σ weights[k]·values[t − k]. The values reach back `count` − 1 places before the first.
  void (*convolve)(const double* values, Index rows, const double* weights, Index count,
                   double* out);
  void (*posteriors)(const PosteriorInputs&, Index rows,
                     double* const (&columns)[kPosteriorColumns], bool is_large);
  // Each of `count` pairs of Poisson counts, given as their sum and their difference, has a
  // relative change. Counts those that lie over 2 SDs from the mean of their two neighbours'.
  // Overwrites both arrays.
  Index (*count_sharp_bends)(double* sums, double* differences, Index count);

  void (*weekly_levels)(const double* days, Index weeks, const WeeklyLevels&);
};

}  // namespace sirfast
