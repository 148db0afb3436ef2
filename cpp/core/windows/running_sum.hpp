// Running sums whose differences keep their digits, however large the total has grown.
#pragma once

#include <vector>

#include "simd/kernels.hpp"
#include "simd/series/kernels.hpp"

namespace sirfast {

class RunningSum {
 public:
  // Sums term(1), term(2), … so that between(a, b) is the sum of the terms in (a, b].
  template <class Term>
  void assign(Index size, const Term& term) {
    highs_.resize(size);
    lows_.resize(size);
    for (Index row = 1; row < size; ++row) lows_[row] = term(row);
    kernels().series->running_sum(highs_.data(), lows_.data(), size);
  }

  // A sum up to a row is that of its high and its low part.
  const double* highs() const { return highs_.data(); }
  const double* lows() const { return lows_.data(); }

  double between(Index a, Index b) const { return (highs_[b] - highs_[a]) + (lows_[b] - lows_[a]); }

 private:
  std::vector<double> highs_, lows_;
};

}  // namespace sirfast
