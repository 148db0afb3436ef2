// The counts that lead up to the one being judged.
#pragma once

#include <vector>

#include "core/alerts/alerts.hpp"

namespace sirfast::alerts {

// The index is the number of periods back, so 0 is the period judged. An earlier count that is
// unknown, negative or excluded is 0, and so is its exposure.
struct Past {
  std::vector<double> counts;
  std::vector<double> exposure;  // the share of a period's cases that the count holds

  Index size() const { return std::ssize(counts); }

  void read(const periods::PeriodSeries& series, Index row, Index size, const Settings& settings) {
    constexpr double kDaysOfPeriod[] = {1, 7, 365.25 / 12};
    const double per_day = 1 / kDaysOfPeriod[static_cast<int>(settings.period)];
    counts.resize(size);
    exposure.resize(size);
    for (Index back = 0; back < size; ++back) {
      const double count = series.values[row - back];
      const bool is_known = count >= 0 && count < kInfinity;
      counts[back] = is_known ? count : 0;
      exposure[back] = is_known || back == 0 ? series.days[row - back] * per_day : 0;
    }
    for (Index back = 0; back < size && !settings.completeness.empty(); ++back)
      exposure[back] *= settings.completeness[series.first_row + row - back];
    for (std::size_t span = 0; span < settings.excluded.size(); span += 2) {
      for (Index back = 1; back < size; ++back) {
        const Index day = series.last_day[row - back];
        if (day >= settings.excluded[span] && day <= settings.excluded[span + 1])
          counts[back] = exposure[back] = 0;
      }
    }
  }
};

}  // namespace sirfast::alerts
