#include "core/severity/likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sirfast::severity {
namespace {

Jet logarithm_of(const Jet& f) {
  const double inverse = 1 / f.value, m = f.m * inverse, s = f.s * inverse;
  return {std::log(f.value),     m, s, f.mm * inverse - m * m, f.ms * inverse - m * s,
          f.ss * inverse - s * s};
}

void tally_days(std::span<const std::int32_t> days, std::vector<double>& counts) {
  counts.assign(static_cast<std::size_t>(*std::ranges::max_element(days)) + 1, 0);
  for (const std::int32_t day : days) ++counts[day];
}

}  // namespace

void DelayLikelihood::set_cases(std::span<const std::int32_t> delays,
                                std::span<const std::int32_t> waits) {
  tally_days(delays, by_delay_);
  tally_days(waits, by_wait_);
  if (std::ssize(at_risk_) >= days()) by_wait_.assign(at_risk_.begin(), at_risk_.end());
  cases_ = static_cast<double>(delays.size());
  waiting_ = std::accumulate(by_wait_.begin(), by_wait_.end(), 0.0);
  double sum = 0, squares = 0, day = 0;
  for (const double count : by_delay_) {
    sum += count * day;
    squares += count * day * day;
    ++day;
  }
  mean_ = sum / cases_;
  sd_ = std::sqrt(std::max(squares / cases_ - mean_ * mean_, 0.0));
}

Jet DelayLikelihood::at(Parameters parameters) {
  WholeDays& rule = sd_ < 1.5 || mean_ < 1.5 ? fine_ : coarse_;
  const std::vector<Jet>& chances =
      rule.chances(family_, parameters, std::ssize(by_delay_), days());
  Jet sum, seen, expected;  // `seen` is the chance of a delay that is no longer than the wait
  const auto add_waiting = [&](double count) {
    if (count == 0) return;
    if (at_risk_.empty()) {
      sum.add(logarithm_of(seen), -count);
    } else {
      expected.add(seen, count);
    }
  };
  double left = waiting_;
  for (Index day = 0; day < std::ssize(chances); ++day) {
    if (day < std::ssize(by_delay_) && by_delay_[day] > 0) {
      sum.add(logarithm_of(chances[day]), by_delay_[day]);
    }
    seen.add(chances[day], 1);
    add_waiting(by_wait_[day]);
    left -= by_wait_[day];
  }
  add_waiting(left);
  if (!at_risk_.empty()) sum.add(logarithm_of(expected), -cases_);
  if (!std::isfinite(sum.value + sum.mm + sum.ms + sum.ss)) return {-kInfinity};

  // At a fixed mean, the location moves with the shape.
  constexpr double kStep = 1e-3;
  const auto shift = [&](double by) {
    return -mean_above_location(family_, parameters.log_shape + by);
  };
  const double up = shift(kStep), down = shift(-kStep), slope = (up - down) / (2 * kStep);
  const double bend = (up + down - 2 * shift(0)) / (kStep * kStep);
  sum.ss += slope * (2 * sum.ms + slope * sum.mm) + bend * sum.m;
  sum.ms += slope * sum.mm;
  sum.s += slope * sum.m;
  return sum;
}

}  // namespace sirfast::severity
