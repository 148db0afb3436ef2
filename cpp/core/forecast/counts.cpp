#include "core/forecast/counts.hpp"

#include <algorithm>
#include <cmath>

namespace sirfast {
namespace {

struct KnownSum {
  double count = 0, covered = 0;
};

KnownSum sum_known(const CountMatrix& matrix, Index first_cell, Index end_cell) {
  KnownSum sum;
  for (Index cell = first_cell; cell < end_cell; ++cell) {
    if (!std::isfinite(matrix.counts[cell])) continue;
    sum.count += matrix.counts[cell];
    sum.covered += matrix.covered[cell];
  }
  return sum;
}

}  // namespace

double CountMatrix::exact_sum(Index row, Index last, Index span) const {
  if (last < span - 1 || last >= periods) return kNaN;
  const Index end = row * periods + last + 1;
  const KnownSum sum = sum_known(*this, end - span, end);
  return std::abs(sum.covered - static_cast<double>(span)) < 1e-6 ? sum.count : kNaN;
}

Index CountMatrix::last_known(Index row) const {
  Index period = periods - 1;
  while (period > 0 && !std::isfinite(scaled_count(row, period))) --period;
  return period;
}

Ending CountMatrix::ending(Index row) const {
  LastCounts latest;
  Index period = last_known(row);
  for (double& count : latest) count = period < 0 ? kNaN : scaled_count(row, period--);
  return judge_ending(latest, period_days == 1);
}

void sum_weeks(const CountMatrix& days, const WeekSums& out) {
  for (Index row = 0, place = 0; row < days.series; ++row) {
    const Index start = row * days.periods;
    for (Index end = start + days.periods % 7; end <= start + days.periods; end += 7, ++place) {
      const Index first = std::max(start, end - 7);
      const KnownSum sum = sum_known(days, first, end);
      out.counts[place] = sum.count;
      out.covered[place] = sum.covered / 7;
    }
  }
}

}  // namespace sirfast
