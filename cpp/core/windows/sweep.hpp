// The rates and fits over every window of every region.
#pragma once

#include <vector>

#include "core/scan/shares.hpp"
#include "core/sir/moments.hpp"
#include "simd/series/kernels.hpp"

namespace sirfast {

struct SweepPeriod {
  double start;
  double end;
  std::int32_t label;
};

struct Windows {
  std::vector<double> lengths;       // in seconds; infinity for the expanding window
  std::vector<std::int32_t> labels;  // what each is called in the output
  double step = 0;                   // the least time between the ends of two windows
  std::vector<SweepPeriod> periods;  // of one region after another
  std::vector<Index> period_starts;  // each region's first, and then their number
};

// Null columns are not computed.
struct SweepColumns {
  std::int32_t* window;
  std::int64_t* start;
  double* rates[kRateColumns];
  double* fit[kFitFigures];
  bool* doubtful;
};

// The number of windows of each region.
std::vector<Index> sweep_sizes(const Panel& panel, const Windows& windows, const Workers& workers);

// The number of them that are doubtful.
std::vector<Index> count_doubtful(const Panel& panel, const Windows& windows,
                                  const Workers& workers);

// A region's rows come window by window and then by date, with its periods last.
void write_sweep(const Panel& panel, const Windows& windows, const RowShares& shares,
                 const Workers& workers, const SweepColumns& out);

}  // namespace sirfast
