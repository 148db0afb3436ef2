#include "core/seasons/thresholds.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace sirfast::seasons {
namespace {

constexpr double kLeastWeeklyShare = 0.028;  // of a season's total, for a week to be epidemic
constexpr double kValuesPooled = 30;
constexpr Index kKernelReach = 8;  // beyond it, a Gaussian weight of SD 1 is lost in rounding
// Standard normal quantiles.
constexpr double kAt40 = -0.2533471031357997, kAt90 = 1.2815515655446004;
constexpr double kAt95 = 1.6448536269514722, kAt975 = 1.959963984540054;

// Totals before each week. A gap is bridged by a straight line; unknown ends count as 0.
std::vector<double> totals_before(std::span<const double> values) {
  std::vector<double> totals(values.size() + 1);
  Index known = -1;
  for (Index week = 0; week < std::ssize(values); ++week) {
    if (std::isnan(values[week])) {
      totals[week + 1] = totals[week];
      continue;
    }
    for (Index gap = known + 1; known >= 0 && gap < week; ++gap) {
      const double along = static_cast<double>(gap - known) / static_cast<double>(week - known);
      totals[gap + 1] = totals[gap] + std::lerp(values[known], values[week], along);
    }
    totals[week + 1] = totals[week] + values[week];
    known = week;
  }
  return totals;
}

// Where the run of `length` weeks with the largest sum starts; of equal ones, the first.
Index start_of_largest_run(std::span<const double> totals, Index length) {
  const double rounding = 1e-12 * totals.back();
  Index best = 0;
  for (Index first = 1; first + length < std::ssize(totals); ++first) {
    if (totals[first + length] - totals[first] > totals[best + length] - totals[best] + rounding)
      best = first;
  }
  return best;
}

// Local linear regression with a Gaussian kernel of SD 1.
double smoothed_share(std::span<const double> shares, Index at) {
  double weights = 0, offsets = 0, squares = 0, sum = 0, moment = 0;
  const Index end = std::min<Index>(std::ssize(shares), at + kKernelReach + 1);
  for (Index i = std::max<Index>(0, at - kKernelReach); i < end; ++i) {
    const auto offset = static_cast<double>(i - at);
    const double weight = std::exp(-offset * offset / 2);
    weights += weight;
    offsets += weight * offset;
    squares += weight * offset * offset;
    sum += weight * shares[i];
    moment += weight * offset * shares[i];
  }
  return std::max(0.0,
                  (squares * sum - offsets * moment) / (weights * squares - offsets * offsets));
}

void pool_largest(std::span<const double> values, Index count, std::vector<double>& pool) {
  const Index first = std::ssize(pool);
  std::ranges::copy_if(values, std::back_inserter(pool), [](double v) { return !std::isnan(v); });
  std::sort(pool.begin() + first, pool.end(), std::greater<>());
  pool.resize(std::min<Index>(std::ssize(pool), first + count));
}

double mean_plus_sds(std::span<const double> values, double sds) {
  if (values.size() < 2) return kNaN;
  const auto count = static_cast<double>(values.size());
  double mean = 0, squares = 0;
  for (const double value : values) mean += value / count;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return mean + sds * std::sqrt(squares / (count - 1));
}

}  // namespace

Epidemic find_epidemic(std::span<const double> values) {
  const std::vector<double> totals = totals_before(values);
  const Index weeks = std::ssize(values);
  std::vector<double> shares(weeks + 1);  // the most of the total within so many weeks
  for (Index length = 1; length <= weeks; ++length) {
    const Index first = start_of_largest_run(totals, length);
    shares[length] = (totals[first + length] - totals[first]) / totals.back();
  }
  Index length = 0;
  for (double share = smoothed_share(shares, 0); length < weeks; ++length) {
    const double next = smoothed_share(shares, length + 1);
    if (next - share < kLeastWeeklyShare) break;
    share = next;
  }
  length = std::max<Index>(length, 1);
  const Index first = start_of_largest_run(totals, length);
  return {first, first + length};
}

Thresholds find_thresholds(std::span<const TimedSeason> seasons, double offset) {
  const Index each = std::lround(kValuesPooled / static_cast<double>(seasons.size()));
  std::vector<double> before, during, after;
  for (const auto& [weeks, epidemic] : seasons) {
    const std::span<const double> values = weeks;
    pool_largest(values.first(epidemic.first), each, before);
    pool_largest(values.subspan(epidemic.first, epidemic.end - epidemic.first), each, during);
    pool_largest(values.subspan(epidemic.end), each, after);
  }
  const double shift = std::ranges::count(during, 0.0) > 0 ? offset : 0;
  for (double& value : during) value = std::log(value + shift);
  const auto level = [&](double sds) { return std::exp(mean_plus_sds(during, sds)) - shift; };
  return {mean_plus_sds(before, kAt95), mean_plus_sds(after, kAt95), level(kAt40), level(kAt90),
          level(kAt975)};
}

}  // namespace sirfast::seasons
