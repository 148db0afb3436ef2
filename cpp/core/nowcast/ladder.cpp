#include "core/nowcast/ladder.hpp"

#include <algorithm>
#include <cmath>

namespace sirfast {
namespace {

// A count that is still 0 can rise too, so each is exposed with this share of its pace.
constexpr double kPaceShare = 0.05;
// The weight that a step's movements keep in the recent factor after one more step.
constexpr double kShortMemory = 0.84;
// The weight of the next delay's movements in a delay's recent factor.
constexpr double kNeighbourWeight = 0.85;
// One large revision is not taken for a new habit.
constexpr double kHighestFactor = 3;
// An estimate from this many cases is believed as much as what was expected without it.
constexpr double kPriorCases = 10;

double exposure_of(double count, double pace) { return std::max(count, 0.0) + kPaceShare * pace; }

double share_or(double part, double whole, double otherwise) {
  return whole > 0 ? part / whole : otherwise;
}

// A region's rate, drawn towards its pool's.
double borrowed(double moved, double exposure, double pool_rate) {
  return pool_rate * (moved + kPriorCases) / (pool_rate * exposure + kPriorCases);
}

}  // namespace

void add_movements(const Triangle& triangle, const Window& window, Index step,
                   std::span<Movement> movements) {
  const Index longest = std::min<Index>(window.max_delay, step - window.first_period);
  for (Index delay = 1; delay <= longest; ++delay) {
    const Index period = step - delay;
    const double before = triangle.known(period, delay - 1), pace = triangle.pace(period);
    const double change = triangle.known(period, delay) - before;
    if (std::isnan(change)) continue;
    movements[delay].add(
        {exposure_of(before, pace), pace, std::max(change, 0.0), std::max(-change, 0.0)});
  }
}

Ladder::Ladder(const Window& window)
    : window_(window),
      precedents_(static_cast<std::size_t>(window.week) * (window.max_delay + 1)),
      rungs_(precedents_.size()),
      recent_rise_(window.max_delay + 1),
      recent_expected_(window.max_delay + 1) {}

Index Ladder::place(Index period, Index delay) const {
  return (period - window_.first_period) % window_.week * (window_.max_delay + 1) + delay;
}

void Ladder::add(Index step, std::span<const Movement> movements) {
  const Index longest = std::min<Index>(window_.max_delay, step - window_.first_period);
  for (Index delay = 1; delay <= longest; ++delay)
    precedents_[place(step - delay, delay)].add(movements[delay]);
}

void Ladder::learn(Index step, std::span<const Rung> pool) {
  const Index longest = std::min<Index>(window_.max_delay, step - window_.first_period);
  for (Index delay = 1; delay <= longest; ++delay) {
    const Index own = place(step - delay, delay);
    // Late reports are believed at first sight, but withdrawals only when they recur.
    const auto [latest, sum] = pool.empty()
                                   ? precedents_[own].habit(SortedRates::kNone, 0)
                                   : precedents_[own].habit(pool[own].rise, pool[own].fall);
    Rung& rung = rungs_[own];
    if (!pool.empty()) {
      rung.rise = borrowed(sum.rise, sum.exposure, pool[own].rise);
      rung.fall = borrowed(sum.fall, sum.exposure, pool[own].fall);
      rung.exposure_per_pace = borrowed(sum.exposure, sum.pace, pool[own].exposure_per_pace);
      rung.is_met = pool[own].is_met;
    } else if (sum.exposure > 0) {
      rung.rise = sum.rise / sum.exposure;
      rung.fall = sum.fall / sum.exposure;
      rung.exposure_per_pace = share_or(sum.exposure, sum.pace, 1);
      rung.is_met = true;
    }
    if (rung.is_met) stand_in(rung, delay);
    recent_rise_[delay] = kShortMemory * recent_rise_[delay] + latest.rise;
    recent_expected_[delay] = kShortMemory * recent_expected_[delay] + rung.rise * latest.exposure;
  }
  update_recent(pool);
}

void Ladder::stand_in(const Rung& rung, Index delay) {
  for (Index day = 0; day < window_.week; ++day) {
    Rung& other = rungs_[day * (window_.max_delay + 1) + delay];
    if (!other.is_met) other = {rung.rise, rung.fall, rung.exposure_per_pace};
  }
}

void Ladder::update_recent(std::span<const Rung> pool) {
  // Sums over the neighbouring delays: first the longer ones, then the shorter.
  const Index width = window_.max_delay + 1;
  std::vector<double> longer_rise(width + 1), longer_expected(width + 1);
  for (Index delay = width - 1; delay > 0; --delay) {
    longer_rise[delay] = recent_rise_[delay] + kNeighbourWeight * longer_rise[delay + 1];
    longer_expected[delay] =
        recent_expected_[delay] + kNeighbourWeight * longer_expected[delay + 1];
  }
  double shorter_rise = 0, shorter_expected = 0;
  for (Index delay = 1; delay < width; ++delay) {
    const double factor =
        borrowed(shorter_rise + longer_rise[delay], shorter_expected + longer_expected[delay],
                 pool.empty() ? 1 : pool[delay].recent);
    for (Index day = 0; day < window_.week; ++day)
      rungs_[day * width + delay].recent = std::min(factor, kHighestFactor);
    shorter_rise = kNeighbourWeight * (shorter_rise + recent_rise_[delay]);
    shorter_expected = kNeighbourWeight * (shorter_expected + recent_expected_[delay]);
  }
}

Remainder Ladder::remainder(const Triangle& triangle, Index period, Index from, Index until) const {
  const Index first = from - period + 1, last = std::min<Index>(until - period, window_.max_delay);
  if (first > last) return {};
  const Rung* rungs = &rungs_[place(period, 0)];
  // A small count says little of its period's size, and gives way to what the pace suggests.
  const double pace = triangle.pace(period), expected = pace * rungs[first].exposure_per_pace;
  const double exposure = exposure_of(triangle.known(period, first - 1), pace);
  double size = expected > 0 ? borrowed(exposure, 1, expected) : exposure;
  Remainder rest;
  for (Index delay = first; delay <= last; ++delay) {
    const double rise = size * rungs[delay].rise * rungs[delay].recent;
    const double fall = size * std::min(rungs[delay].fall, 1.0);
    rest.rise += rise;
    rest.fall += fall;
    size += rise - fall;
  }
  const double net = rest.rise - rest.fall;
  rest.variance = rest.rise + rest.fall + net * net / (exposure + kPriorCases);
  return rest;
}

double Ladder::usual_share(Index period, Index delay) const {
  if (delay >= window_.max_delay) return 1;
  return std::clamp(rungs_[place(period, delay + 1)].exposure_per_pace - kPaceShare, 0.0, 1.0);
}

void Ladder::find_shares(std::span<double> shares) const {
  // The expected count after each delay, at a pace of 1.
  std::fill(shares.begin(), shares.end(), 0);
  for (Index day = 0; day < window_.week; ++day) {
    const Rung* rungs = &rungs_[day * std::ssize(shares)];
    double size = std::max(rungs[1].exposure_per_pace, kPaceShare);
    for (Index delay = 0; delay < std::ssize(shares); ++delay) {
      size *= 1 + rungs[delay].rise * rungs[delay].recent - std::min(rungs[delay].fall, 1.0);
      shares[delay] += std::max(size - kPaceShare, 0.0);
    }
  }
  const double whole = shares.back();
  for (double& share : shares) share = share_or(share, whole, kNaN);
}

}  // namespace sirfast
