#include "core/waves/lateness.hpp"

#include <algorithm>
#include <numeric>

#include "core/fitting/weekdays.hpp"

namespace sirfast {

double days_late(Index wave, const Logistics& fit, const std::vector<WeekOfDays>& days) {
  const Vector& total = fit.total();
  WeekdayFactors factors;
  for (Index week = 0; week < fit.weeks(); ++week) {
    const double own = fit.cases_of(wave, week);
    if (!(own > 0)) continue;
    // A rising week has more cases at its end with no delay at all.
    const Index before = std::max<Index>(week - 1, 0), after = std::min(week + 1, fit.weeks() - 1);
    const double growth =
        2 * (total[after] - total[before]) /
        ((total[after] + total[before]) * static_cast<double>(after - before) * kWeekDays);
    if (!std::isfinite(growth)) continue;
    const double share = own / total[week];
    const double mean = std::accumulate(days[week].begin(), days[week].end(), 0.0) / kWeekDays;
    for (int day = 0; day < 7; ++day)
      factors.add(day, share * days[week][day], share * mean * (1 + growth * (day - kMidweek)));
  }
  factors.update();
  return factors.days_unreported().back();
}

}  // namespace sirfast
