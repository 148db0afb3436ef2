// Forecasts every series from any number of origins, in one pass through time.
#pragma once

#include <span>

#include "core/forecast/counts.hpp"
#include "core/forecast/outlook.hpp"
#include "core/pools.hpp"
#include "core/workers.hpp"

namespace sirfast {

enum class ForecastStatus : std::int8_t { kOk, kTooFewPeriods, kStale, kSurge };

struct ForecastInput {
  CountMatrix matrix;
  const CountMatrix* lead;  // null, or counts that run ahead of those, in the same shape
  Pools pools;
  Index origin_count;
  std::span<const Index> origins;  // by pool, that many periods in rising order
  int horizon;
};

struct Forecasts {
  std::span<Outlook> outlooks;         // by series, origin and horizon
  std::span<ForecastStatus> statuses;  // by series and origin
};

// A forecast depends on no period after its origin, and on no series outside its pool.
void forecast(const ForecastInput& input, const Forecasts& out, const Workers& workers);

}  // namespace sirfast
