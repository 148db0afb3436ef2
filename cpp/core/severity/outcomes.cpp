#include "core/severity/outcomes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sirfast::severity {
namespace {

// A binomial chance's upper limit: by the likelihood ratio, and exact where nothing happened.
double upper_chance(double events, double trials, double normal_quantile) {
  if (events >= trials) return 1;
  if (events <= 0) {
    const double tail = std::erfc(normal_quantile / std::numbers::sqrt2) / 2;
    return -std::expm1(std::log(tail) / trials);
  }
  const double others = trials - events, share = events / trials;
  // In the log of the odds ratio the fall is convex, so Newton's method cannot go astray.
  double shift = std::min(normal_quantile / std::sqrt(events * others / trials), 10.0), rest = 0;
  for (int step = 0; step < 50; ++step) {
    rest = (1 - share) * std::expm1(-shift);
    const double fall = trials * std::log1p(rest) + others * shift;
    const double change =
        (fall - normal_quantile * normal_quantile / 2) / (-events * rest / (1 + rest));
    shift -= change;
    if (std::abs(change) < 1e-5 * shift) break;
  }
  return share / (1 + (1 - share) * std::expm1(-shift));
}

}  // namespace

void Outcomes::add(const Outcomes& other) {
  cases += other.cases;
  deaths += other.deaths;
  squares += other.squares;
  for (std::size_t i = 0; i < known.size(); ++i) known[i] += other.known[i];
}

Fatality fatality_of(const Outcomes& outcomes, double normal_quantile, double doubt_scale) {
  const double deaths = outcomes.deaths, known = std::clamp(outcomes.known[0], 0.0, kInfinity);
  Fatality found{kNaN, outcomes.cases, deaths, known};
  if (deaths < 0 || deaths > outcomes.cases) return found;
  if (!(known > 1e-9 && outcomes.squares > 0)) {
    if (deaths == 0) found = {kNaN, outcomes.cases, deaths, known, kNaN, 0, 1};
    return found;
  }
  // The deaths have the mean and the variance of a binomial count with so many trials.
  const double trials = std::max({known * known / outcomes.squares, known, deaths});
  const double least = trials * (1 - upper_chance(trials - deaths, trials, normal_quantile));
  const double most = trials * upper_chance(deaths, trials, normal_quantile);

  // Errors in the log add in squares, each side of the estimate by itself.
  double up = 0, down = 0;
  for (const std::size_t pair : {std::size_t{1}, std::size_t{3}}) {
    const auto [low, high] = std::minmax({outcomes.known[pair], outcomes.known[pair + 1], known});
    up = std::hypot(up, doubt_scale * std::log(known / std::max(low, 1e-300)));
    down = std::hypot(down, doubt_scale * std::log(high / known));
  }
  if (deaths == 0) {
    return {kNaN, outcomes.cases, 0, known, 0, 0, std::min(most / known * std::exp(up), 1.0)};
  }
  const double ratio = deaths / known;
  const double lower = ratio * std::exp(-std::hypot(std::log(deaths / least), down));
  if (lower >= 1) return found;
  found.estimate = std::min(ratio, 1.0);
  found.lower = lower;
  found.upper = std::min(ratio * std::exp(std::hypot(std::log(most / deaths), up)), 1.0);
  return found;
}

}  // namespace sirfast::severity
