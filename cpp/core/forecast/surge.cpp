#include "core/forecast/surge.hpp"

#include <array>

#include "core/leaps.hpp"

namespace sirfast {

Surge surge_at(const CountMatrix& matrix, Index row, Index last) {
  constexpr Index kLongerPeriods = 18;
  const Index periods = matrix.period_days == 1 ? kDaysForSurge : kLongerPeriods;
  std::array<Counted, kDaysForSurge> reports;
  Index size = 0;
  for (Index period = std::max<Index>(last + 1 - periods, 0); period <= last; ++period) {
    const double count = matrix.scaled_count(row, period);
    if (std::isfinite(count)) reports[size++] = {count, matrix.period_days};
  }
  const Leap leap = latest_surge(std::span(reports).first(size));
  if (!leap.is_surge()) return {};
  while (reports[size - 1].cases <= 0) --size;
  return {leap.usual * matrix.period_days, reports[size - 1].cases};
}

void allow_for(const Surge& surge, std::span<Outlook> outlooks) {
  constexpr double kUpperDeviate = 2;  // just under the errors' 95% quantile
  constexpr double kMargin = 0.1;      // on the log scale
  // Where there were next to no cases there were none to hold back, so an outbreak is the likelier.
  constexpr double kCasesForBacklog = 20, kOutbreakGrowth = 0.7;
  const double outbreak = kCasesForBacklog / (kCasesForBacklog + surge.usual);
  const double before = std::log1p(surge.usual), latest = std::log1p(surge.latest);
  for (Outlook& outlook : outlooks) {
    outlook.centre = std::max(outlook.centre, before + 0.8 * outbreak * (latest - before));
    const double reach = latest + kMargin + outbreak * kOutbreakGrowth - outlook.centre;
    outlook.scale = std::max(outlook.scale, reach / kUpperDeviate);
    outlook.skew = std::min(outlook.skew, 0.0);
  }
}

}  // namespace sirfast
