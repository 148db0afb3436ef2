// The kernels of weekly levels.
#pragma once

#include <cfloat>
#include <cmath>

#include "simd/series/kernels.hpp"
#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

inline Index count_daily_steps(const double* time, Index rows) {
  Index row = 0;
  while (row + kLanes < rows && xsimd::all(load(time + row + 1) - load(time + row) == Vec(kDay)))
    row += kLanes;
  while (row + 1 < rows && time[row + 1] - time[row] == kDay) ++row;
  return row;
}

inline std::uint64_t take_rises(const double* totals, Index steps, double* rises) {
  std::uint64_t rose = 0;
  for_each_vector(0, steps, [&](Index step, Index count) SIRFAST_INLINE_LAMBDA {
    const Vec rise = load_some(totals + step + 1, count) - load_some(totals + step, count);
    store_some(where(rise > Vec(0.0), rise), rises + step, count);
    rose |= (rise > Vec(0.0)).mask() << step;
  });
  return rose;
}

// The same day of consecutive weeks.
SIRFAST_INLINE Vec load_weekday(const double* day, Index weeks) {
  double lanes[kLanes];
  for (Index k = 0; k < kLanes; ++k) lanes[k] = k < weeks ? day[7 * k] : 0;
  return load(lanes);
}

// For a week whose product is beyond the range of a double.
SIRFAST_OUT_OF_LINE Vec sum_of_logs(const double* days, Index weeks) {
  Vec sum(0.0);
  for (int day = 0; day < 7; ++day) {
    const Vec cases = load_weekday(days + day, weeks);
    sum += where(cases > Vec(0.0), xsimd::log(cases));
  }
  return sum;
}

inline void weekly_levels(const double* days, Index weeks, const WeeklyLevels& out) {
  // ln(k/7)
  constexpr double kLogShares[] = {0,
                                   -1.9459101490553135,
                                   -1.252762968495368,
                                   -0.8472978603872037,
                                   -0.5596157879354228,
                                   -0.3364722366212129,
                                   -0.15415067982725836};
  for_each_vector(0, weeks, [&](Index week, Index count) SIRFAST_INLINE_LAMBDA {
    Vec total(0.0), product(1.0), positive(0.0);
    for (int day = 0; day < 7; ++day) {
      const Vec cases = load_weekday(days + 7 * week + day, count);
      const Mask has_cases = cases > Vec(0.0);
      total += cases;
      product *= xsimd::select(has_cases, cases, Vec(1.0));
      positive += where(has_cases, Vec(1.0));
    }
    // One logarithm serves the whole week.
    Vec logs = xsimd::log(product);
    const Mask in_range = (product >= Vec(DBL_MIN)) & (product <= Vec(DBL_MAX));
    if (!xsimd::all(in_range)) [[unlikely]]
      logs = xsimd::select(in_range, logs, sum_of_logs(days + 7 * week, count));
    Vec log_level = ratio(logs, positive);
    if (xsimd::any(positive < Vec(7.0))) {
      for (int k = 1; k < 7; ++k)
        log_level += where(positive == Vec(static_cast<double>(k)), Vec(kLogShares[k]));
    }
    store_some(total, out.cases + week, count);
    store_some(log_level, out.log_levels + week, count);
  });
  for_each_vector(0, weeks, [&](Index week, Index count) SIRFAST_INLINE_LAMBDA {
    const Vec log_level = load_some(out.log_levels + week, count);
    const Mask known = !xsimd::isnan(log_level);
    store_some(xsimd::select(known, xsimd::exp(where(known, log_level)), Vec(kNaN)),
               out.levels + week, count);
  });
}

}  // namespace sirfast::SIRFAST_TARGET
