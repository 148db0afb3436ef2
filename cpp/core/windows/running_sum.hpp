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
    totals_.resize(size);
    Total total{0, 0};
    for (Index row = 0; row < size; ++row) {
      if (row > 0) {
        // Knuth's two-sum: `low` gathers exactly what `high` rounds away.
        const double value = term(row);
        const double high = total.high + value;
        const double taken = high - total.high;
        total = {high, total.low + ((total.high - (high - taken)) + (value - taken))};
      }
      totals_[row] = total;
    }
  }

  double between(Index a, Index b) const {
    return (totals_[b].high - totals_[a].high) + (totals_[b].low - totals_[a].low);
  }

 private:
  struct Total {
    double high;
    double low;
  };
  std::vector<Total> totals_;
};

}  // namespace sirfast
