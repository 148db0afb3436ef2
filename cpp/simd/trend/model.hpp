// The trend's model, and what is kept for each day while it is fitted. A lane is one series.
//
// The level is the log of a day's expected cases. It changes by the growth, which is yesterday's
// times kDamping plus a normal shock. A report's mean is the sum, over the days that it covers, of
// the expected cases times a weekday factor. Its variance is that of negative binomial days.
#pragma once

#include "simd/trend/batch.hpp"
#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET::trend {

using Floats = xsimd::batch<float, Arch>;
using Flags = Floats::batch_bool_type;

inline constexpr float kDamping = 0.97F;
inline constexpr float kHighestLevel = 30;  // so that squared means fit single precision
// Keeps quotients finite, and fading sums clear of the slow subnormal numbers.
inline constexpr float kTiny = 1e-12F;

SIRFAST_INLINE Floats square(Floats value) { return value * value; }
SIRFAST_INLINE Floats at_least(Floats value, Floats least) { return xsimd::max(value, least); }
SIRFAST_INLINE Floats at_most(Floats value, Floats most) { return xsimd::min(value, most); }
SIRFAST_INLINE Floats within(Floats value, Floats least, Floats most) {
  return at_most(at_least(value, least), most);
}
SIRFAST_INLINE Floats only_if(Flags flags, Floats value) {
  return xsimd::select(flags, value, Floats(0.0F));
}

// The Kalman filter's state, or anything with a value for each of its parts. `sum` is the weighted
// sum of the levels of the open report's earlier days. With it, a day costs the same whether
// reports cover one day or a month, and so all lanes take the same steps.
struct State {
  Floats level, growth, sum;
};

SIRFAST_INLINE Floats dot(const State& a, const State& b) {
  return a.level * b.level + a.growth * b.growth + a.sum * b.sum;
}

// A symmetric matrix over the parts of the state.
struct Matrix {
  Floats level, growth, sum, level_growth, level_sum, growth_sum;
};

SIRFAST_INLINE State level_row(const Matrix& m) { return {m.level, m.level_growth, m.level_sum}; }
SIRFAST_INLINE State growth_row(const Matrix& m) {
  return {m.level_growth, m.growth, m.growth_sum};
}
SIRFAST_INLINE State times(const Matrix& m, const State& v) {
  return {dot(level_row(m), v), dot(growth_row(m), v), dot({m.level_sum, m.growth_sum, m.sum}, v)};
}

// What a round of fitting takes as given, and then improves.
struct Estimate {
  Floats level;  // about which the reports' means are made linear
  Floats weekday;
  Floats shock_variance;  // of the step to the next day
  Floats dispersion;      // a day's variance is mean + dispersion × mean²
  Floats doubt;           // the factor on the variance of the report that ends on the day
};

// The filter's record of a day, for the smoother.
struct Filtered {
  Floats level;            // predicted from earlier reports
  State level_covariance;  // of that prediction
  Floats loading;          // the level's weight in the sum: the day's part of its report's mean
  Floats level_gain, growth_gain;
  Floats precision;  // of the innovation; 0 unless a report ends
  Floats innovation;
};

// How the report that ends on a day compares with the estimate.
struct Comparison {
  Floats mean;
  Floats inverse_mean;
  Floats concentration;  // the sum of its days' squared shares of the mean
  Floats residual;       // relative to the mean
  Floats variance;       // of the residual, times the doubt
};

// A quotient of two sums, of which each day has a part.
struct Evidence {
  Floats top, bottom;
};

// The series in one vector of a batch's lanes.
struct Lanes {
  const TrendInput* input;
  Index first;  // lane
  Index days;
  Floats period;

  using Column = float (TrendInput::*)[kTrendLanes];
  SIRFAST_INLINE Floats get(Column column, Index day) const {
    return Floats::load_aligned(input[day].*column + first);
  }
  SIRFAST_INLINE Flags ends_report(Index day) const {
    return get(&TrendInput::doubt, day) > Floats(0.0F);
  }
  SIRFAST_INLINE Flags is_in_series(Index day) const {
    return get(&TrendInput::guess, day) > Floats(0.0F);
  }
};

// Cuts arrays from a batch's working space. A copy hands out the same memory again.
class Space {
 public:
  explicit Space(TrendSpace* space) : next_(space->bytes) {}

  template <class T>
  T* take(Index count) {
    T* array = reinterpret_cast<T*>(next_);
    next_ += count * static_cast<Index>(sizeof(T));
    return array;
  }

 private:
  std::byte* next_;
};

}  // namespace sirfast::SIRFAST_TARGET::trend
