// The reproduction number of Cori et al. 2013, doi:10.1093/aje/kwt133.
#pragma once

#include <vector>

#include "core/scan/shares.hpp"

namespace sirfast {

inline constexpr int kQuantiles = 3;
inline constexpr Index kQuantilePieces = 32;
inline constexpr Index kQuantileTerms = 8;

struct RtSettings {
  Index window;
  std::vector<double> weights;  // of the serial interval, from day 0
  // A quantile q of the gamma distribution of shape a makes (q/a)^(1/3) a smooth, nearly quadratic
  // function of 1/√a on [0, 1]. These are its polynomials, by piece of that interval, by falling
  // power of the place within the piece, and by quantile.
  std::vector<double> quantiles;
  bool has_imported = false;
};

struct RtColumns {
  double* mean;
  double* sd;
  double* quantiles[kQuantiles];
  bool* few_cases;
};

// By region.
struct RtSurvey {
  std::vector<Index> sizes;  // the number of windows, or -1 where the rows are not daily
  std::vector<std::uint8_t> overdispersed;  // too noisy for the interval to hold
};

RtSurvey survey_rt(const Panel& panel, Index window, const Workers& workers);

void write_rt(const Panel& panel, const RtSettings& settings, const RowShares& shares,
              const Workers& workers, const RtColumns& out);

}  // namespace sirfast
