// Each region's smooth curve of cases, with its growth rate and Rt. See docs/methods/trend.md.
#pragma once

#include "core/scan/shares.hpp"
#include "core/trend/reports.hpp"
#include "simd/trend/batch.hpp"

namespace sirfast {

// Each overrules those before it.
enum TrendStatus : std::int8_t { kTrendOk, kFewCases, kStale, kTrendSurge };

struct TrendSettings {
  double normal_quantile;
  std::vector<SerialDay> serial;  // empty for no Rt
  bool has_imported;
  std::vector<IncompleteRow> incomplete;  // in order of region and time
};

// Besides a falling total, which the scan has found already.
enum TrendProblem : std::uint8_t { kOutlier, kSilence, kTrendProblems };

struct RegionReview {
  Tally set_aside[kTrendProblems];
  bool is_latest_an_outlier = false;
  Index days_fresh = 0;  // after the last row, for which it still tells of the present
  Ending ending;
};

struct TrendColumns {
  double* reported;
  double* days;
  double* figures[kTrendFigures];  // those of Rt are null without a serial interval
  std::int8_t* status;
  RegionReview* reviews;  // by position
};

// The number of rows of each region from the start on.
std::vector<Index> trend_sizes(const Panel& panel);

// Writes as many of each region's last rows as its share has room for.
void write_trend(const Panel& panel, const TrendSettings& settings, std::span<const Index> sizes,
                 const RowShares& shares, const Workers& workers, const TrendColumns& out);

}  // namespace sirfast
