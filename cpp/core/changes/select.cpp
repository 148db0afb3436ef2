#include "core/changes/select.hpp"

#include <algorithm>
#include <array>

#include "simd/kernels.hpp"
#include "simd/series/kernels.hpp"

namespace sirfast {

double select_rank(std::span<double> values, Index rank) {
  // A few poor pivots, as among many equal values, leave the rest to the standard library.
  for (int poor = 0; values.size() > 4 && poor < 6;) {
    const Index size = std::ssize(values);
    const double a = values[size / 4], b = values[size / 2], c = values[size - 1 - size / 4];
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
    Index below = 0;
    for (Index i = 0; i < size; ++i) {
      const double value = values[i];
      values[i] = values[below];
      values[below] = value;
      below += value < pivot ? 1 : 0;
    }
    if (rank == below) return pivot;
    values = rank < below ? values.first(below) : values.subspan(below);
    if (rank > below) rank -= below;
    if (std::ssize(values) > size - size / 8 - 1) ++poor;
  }
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values[rank];
}

std::vector<double> medians_around(std::span<const double> values, Index reach) {
  const Index size = std::ssize(values);
  std::vector<double> medians(size + 1);
  const auto take_median = [&](Index at) {
    const Index first = std::max<Index>(std::min(at - reach, size - 3), 0);
    const Index end = std::min(std::max<Index>(at + reach + 1, 3), size);
    std::array<double, 2 * kMostMedianReach + 1> window{};
    std::copy(values.begin() + first, values.begin() + end, window.begin());
    medians[at] = select_rank(std::span(window).first(end - first), (end - first) / 2);
  };
  if (size <= 2 * reach) {
    for (Index at = 0; at <= size && size > 0; ++at) take_median(at);
    return medians;
  }
  // Infinities of alternate signs beyond an end leave the upper median of the values within it.
  std::vector<double> padded(size + 2 * reach);
  std::ranges::copy(values, padded.begin() + reach);
  for (Index k = 0; k < reach; ++k)
    padded[reach - 1 - k] = padded[reach + size + k] = k % 2 == 0 ? kInfinity : -kInfinity;
  kernels().series->running_medians(&padded[reach], size, reach, medians.data());
  if (reach == 1) take_median(0), take_median(size - 1);
  take_median(size);
  return medians;
}

}  // namespace sirfast
