// The reproduction number of Cori et al. 2013, doi:10.1093/aje/kwt133.
#pragma once

#include <vector>

#include "core/scan/shares.hpp"
#include "simd/series/kernels.hpp"

namespace sirfast {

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
  double* posterior[kPosteriorColumns];
  bool* few_cases;
};

// The number of windows of each region, or -1 where its rows are not daily.
std::vector<Index> rt_sizes(const Panel& panel, Index window, const Workers& workers);

// By region, whether its counts are too noisy for the interval to hold.
std::vector<std::uint8_t> find_overdispersed(const Panel& panel, const Workers& workers);

// Returns the same, which then costs no reading of its own.
std::vector<std::uint8_t> write_rt(const Panel& panel, const RtSettings& settings,
                                   const RowShares& shares, const Workers& workers,
                                   const RtColumns& out);

}  // namespace sirfast
