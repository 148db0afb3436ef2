// Running sums whose differences keep their digits, however large the total has grown.
#pragma once

#include <vector>

#include "core/basics.hpp"

namespace sirfast {

class RunningSum {
 public:
  // Sums term(1), term(2), … so that between(a, b) is the sum of the terms in (a, b].
  template <class Term>
  void assign(Index size, const Term& term) {
    highs_.resize(size);
    lows_.resize(size);
    double high = 0;
    double low = 0;
    for (Index row = 0; row < size; ++row) {
      if (row > 0) {
        // Knuth's two-sum: `low` gathers exactly what `high` rounds away.
        const double value = term(row);
        const double sum = high + value;
        const double taken = sum - high;
        low += (high - (sum - taken)) + (value - taken);
        high = sum;
      }
      highs_[row] = high;
      lows_[row] = low;
    }
  }

  // A sum up to a row is that of its high and its low part.
  const double* highs() const { return highs_.data(); }
  const double* lows() const { return lows_.data(); }

  double between(Index a, Index b) const { return (highs_[b] - highs_[a]) + (lows_[b] - lows_[a]); }

 private:
  std::vector<double> highs_, lows_;
};

}  // namespace sirfast
