// Forecasts every series from any number of origins, in one pass through time.
#pragma once

#include <span>

#include "core/forecast/outlook.hpp"
#include "core/pools.hpp"
#include "core/workers.hpp"

namespace sirfast {

enum class ForecastStatus : std::int8_t { kOk, kTooFewPeriods, kStale };

struct ForecastInput {
  Index periods;
  std::span<const double> counts;  // by series, then period; NaN where unknown
  std::span<const double> lead;    // empty, or counts that run ahead of those
  std::span<const double> doubt;   // by series: the variance of the log count at the last origin
  Pools pools;
  Index origin_count;
  std::span<const Index> origins;  // by pool, that many periods in rising order
  int horizon;
  double periods_a_year;
};

// A forecast depends on no period after its origin, and on no series outside its pool.
// `outlooks` is by series, origin and horizon, and `statuses` by series and origin.
void forecast(const ForecastInput& input, std::span<Outlook> outlooks,
              std::span<ForecastStatus> statuses, const Workers& workers);

}  // namespace sirfast
