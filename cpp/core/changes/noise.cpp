#include "core/changes/noise.hpp"

#include <algorithm>
#include <vector>

namespace sirfast {
namespace {

constexpr double kMedianOfChiSquare = 0.455;
constexpr double kWildest = 12;  // times the dispersion: 3.5 standard deviations
constexpr int kRounds = 3;

// One round of least squares, weighted as `last` implies.
Dispersion refit(std::span<const Scatter> sample, const Dispersion& last) {
  double n = 0, x = 0, y = 0, xx = 0, xy = 0;
  for (const auto& [mean, dispersion] : sample) {
    const double expected = last.at(mean);
    const double weight = dispersion > kWildest * expected ? 0 : 1 / (expected * expected);
    n += weight;
    x += weight * mean;
    y += weight * dispersion;
    xx += weight * mean * mean;
    xy += weight * mean * dispersion;
  }
  if (!(n > 0 && xx > 0)) return last;
  const double spread = n * xx - x * x;
  const double slope = spread > 1e-9 * n * xx ? std::max((n * xy - x * y) / spread, 0.0) : 0;
  const double constant = (y - slope * x) / n;
  return constant >= 1 ? Dispersion{constant, slope} : Dispersion{1, std::max((xy - x) / xx, 0.0)};
}

}  // namespace

Dispersion fit_dispersion(std::span<const Scatter> sample) {
  if (sample.empty()) return {};
  std::vector<double> slopes;
  slopes.reserve(sample.size());
  for (const auto& [mean, dispersion] : sample) slopes.push_back(dispersion / mean);
  const auto middle = slopes.begin() + std::ssize(slopes) / 2;
  std::ranges::nth_element(slopes, middle);
  Dispersion fitted{1, *middle / kMedianOfChiSquare};
  for (int round = 0; round < kRounds; ++round) fitted = refit(sample, fitted);
  return fitted;
}

}  // namespace sirfast
