#include "core/changes/noise.hpp"

#include <algorithm>

#include "core/changes/select.hpp"
#include "simd/kernels.hpp"
#include "simd/series/kernels.hpp"

namespace sirfast {
namespace {

constexpr double kMedianOfChiSquare = 0.455;
constexpr double kWildest = 12;  // times the dispersion: 3.5 standard deviations
constexpr int kRounds = 3;

}  // namespace

// One round of least squares, weighted as `last` implies.
Dispersion Scatter::refit(const Dispersion& last) const {
  const auto [n, x, y, xx, xy] = kernels().series->sum_scatter(
      means_.data(), dispersions_.data(), size_, last.constant, last.slope, kWildest);
  if (!(n > 0 && xx > 0)) return last;
  const double spread = n * xx - x * x;
  const double slope = spread > 1e-9 * n * xx ? std::max((n * xy - x * y) / spread, 0.0) : 0;
  const double constant = (y - slope * x) / n;
  return constant >= 1 ? Dispersion{constant, slope} : Dispersion{1, std::max((xy - x) / xx, 0.0)};
}

Dispersion Scatter::fit() const {
  if (size_ == 0) return {};
  std::vector<double> slopes(size_);
  for (Index i = 0; i < size_; ++i) slopes[i] = dispersions_[i] / means_[i];
  Dispersion fitted{1, select_rank(slopes, size_ / 2) / kMedianOfChiSquare};
  for (int round = 0; round < kRounds; ++round) fitted = refit(fitted);
  return fitted;
}

}  // namespace sirfast
