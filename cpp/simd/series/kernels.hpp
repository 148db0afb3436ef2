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

// A partition's periods are judged by four running sums: two flows' counts, then their exposures.
inline constexpr int kPeriodSums = 4;

// A row at which one period ends and the next starts.
struct PeriodEdge {
  double sums[kPeriodSums];
  double time;
  double cost_before;  // of the best partition up to it
};

// The edges at which the last period may start, as columns that have kStartsMargin more places.
inline constexpr Index kStartsMargin = 8;
struct PeriodStarts {
  double* sums[kPeriodSums];
  double* time;
  double* cost_before;
  double* row;
  double* expiry;  // the time from which another start is better for good
  double* cost;    // of the best partition with that last period, at the latest review
  Index size;
};

// The rows after a review, each with the cost and the row of the best start that has been tried.
inline constexpr Index kEndsAtOnce = 12;
struct PeriodEnds {
  double sums[kPeriodSums][kEndsAtOnce];
  double time[kEndsAtOnce];
  double least[kEndsAtOnce];
  double start[kEndsAtOnce];
};

inline constexpr Index kMostMedianReach = 7;

// The weighted sums of a least-squares line.
struct LineSums {
  double n, x, y, xx, xy;
};

// With `is_large`, a kernel writes a result that is too large for the cache straight to memory.
struct SeriesKernels {
  void (*copy_dates)(const std::int64_t* dates, Index rows, std::int64_t* column, bool is_large);
  // Fills whole cache lines of a large result with a repeated word.
  void (*fill_lines)(void* first, Index lines, std::uint64_t word);
  // highs[i] + lows[i] becomes the sum of the terms from 1 to i, which `lows` holds at first.
  void (*running_sum)(double* highs, double* lows, Index size);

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

  // How many steps in a row, from the first time on, are one day long.
  Index (*count_daily_steps)(const double* time, Index rows);
  // Writes the rise of a total over each of up to 64 steps, or 0 for a fall. Returns a bit for each
  // that rose.
  std::uint64_t (*take_rises)(const double* totals, Index steps, double* rises);
  void (*weekly_levels)(const double* days, Index weeks, const WeeklyLevels&);

  // Costs each start up to an edge, or at infinity if it has expired, and sets the expiry of those
  // that the edge beats. Returns the number that have not expired.
  Index (*review_starts)(const PeriodStarts&, const PeriodEdge&, double least_length);
  void (*try_reviewed_starts)(const PeriodStarts&, const PeriodEdge& review, double least_length,
                              PeriodEnds&);
  void (*try_last_start)(const PeriodStarts&, double least_length, PeriodEnds&);
  // Of the values within `reach` of each, which reach that far beyond both ends.
  void (*running_medians)(const double* values, Index rows, Index reach, double* out);
  // For the line of dispersions on means. Each has the inverse square of the line so far as its
  // weight, or none if it is over `wildest` times that line.
  LineSums (*sum_scatter)(const double* means, const double* dispersions, Index size,
                          double constant, double slope, double wildest);
};

}  // namespace sirfast
