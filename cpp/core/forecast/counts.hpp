// Counts by series and period, which is what forecasts are made from.
#pragma once

#include <span>

#include "core/trend/ending.hpp"

namespace sirfast {

// Every series over the same periods, with NaN for what is unknown.
struct CountMatrix {
  Index series, periods;
  double period_days;
  std::span<const double> counts;        // by series, then period
  std::span<const double> covered;       // the share of its period that a count covers
  std::span<const double> log_variance;  // by series: of the last count, if that is an estimate

  // A count scaled to the length of its period; NaN if it covers too little.
  double scaled_count(Index row, Index period) const {
    constexpr double kLeastOfAWeek = 0.7;  // five days
    const Index cell = row * periods + period;
    const double least = period_days == 7 ? kLeastOfAWeek : 1;
    return covered[cell] >= least ? counts[cell] / covered[cell] : kNaN;
  }
  // The sum over `span` periods up to `last`; NaN unless the counts cover just those periods.
  double exact_sum(Index row, Index last, Index span) const;
  // The last period with a usable count, or 0.
  Index last_known(Index row) const;
  Ending ending(Index row) const;
  // If the periods are days: the weeks that end on the last of them. The first week may lack days,
  // and is there so that no matrix is without a period.
  Index weeks() const { return periods / 7 + 1; }
};

// Each by series and week.
struct WeekSums {
  std::span<double> counts, covered;
};

void sum_weeks(const CountMatrix& days, const WeekSums& out);

}  // namespace sirfast
