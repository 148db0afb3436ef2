#include "core/severity/delays.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/severity/likelihood.hpp"

namespace sirfast::severity {
namespace {

constexpr double kShortestMean = 0.01;  // days
constexpr double kMostWaits = 20;       // the longest mean, in longest waits
constexpr double kMostVariation = 4;    // the SD over the mean
constexpr int kMostSteps = 60;

// The log of the shape at which the SD is about this share of the mean.
double log_shape_for(Family family, double variation) {
  if (family == Family::gamma) return -2 * std::log(variation);
  if (family == Family::weibull) return -1.086 * std::log(variation);
  return -std::log(std::log1p(variation * variation)) / 2;
}

// Newton's step where the likelihood curves down, and otherwise a full step uphill.
double uphill_step(double slope, double curvature) {
  return slope == 0 ? 0 : slope / std::max(-curvature, std::abs(slope));
}

class DelaySearch {
 public:
  explicit DelaySearch(DelayLikelihood& likelihood)
      : likelihood_(likelihood),
        least_{std::log(kShortestMean), log_shape_for(likelihood.family(), kMostVariation)},
        most_{std::log(kMostWaits * static_cast<double>(likelihood.days())),
              log_shape_for(likelihood.family(), WholeDays::kLeastSd / (likelihood.mean() + 0.5))} {
  }

  DelayFit fit(double normal_quantile) {
    const double mean = likelihood_.mean() + 0.1, sd = likelihood_.sd() + 0.1;
    Point best = point_at({std::log(mean), log_shape_for(likelihood_.family(), sd / mean)});
    // A far outlier has no chance at all under a narrow distribution.
    if (best.fit.value == -kInfinity) best = point_at({std::log(mean), least_.log_shape});
    if (best.fit.value == -kInfinity) return {{}, kNaN, likelihood_.cases()};
    climb(best, true, 1e-9);
    // Bartlett's correction for few cases, as for the mean of a normal sample.
    const double reach = normal_quantile * std::sqrt(1 + 1.5 / (likelihood_.cases() - 1));
    const double spread = std::min(reach / std::sqrt(std::max(-best.fit.ss, 0.0)), 2.0);
    const auto reshaped = [&](double by) {
      return bounded({best.at.log_mean, best.at.log_shape + by});
    };
    return {{best.at, limit(best, -reach), limit(best, reach), reshaped(-spread), reshaped(spread)},
            best.fit.value,
            likelihood_.cases(),
            most_.log_mean};
  }

 private:
  struct Point {
    Parameters at;
    Jet fit;
  };

  Parameters bounded(Parameters wanted) const {
    return {std::clamp(wanted.log_mean, least_.log_mean, most_.log_mean),
            std::clamp(wanted.log_shape, least_.log_shape, most_.log_shape)};
  }

  Point point_at(Parameters wanted) { return {bounded(wanted), likelihood_.at(bounded(wanted))}; }

  bool is_shape_held(const Point& point) const {
    return point.at.log_shape == (point.fit.s > 0 ? most_ : least_).log_shape;
  }

  double shape_step(const Point& point) const {
    return is_shape_held(point) ? 0 : uphill_step(point.fit.s, point.fit.ss);
  }

  // How the best log of the shape changes with the log of the mean.
  double ridge(const Point& point) const {
    return point.fit.ss < 0 && !is_shape_held(point) ? -point.fit.ms / point.fit.ss : 0;
  }

  // Moves to the top, or with the mean held to the ridge, until a step promises under `tolerance`.
  void climb(Point& point, bool moves_mean, double tolerance) {
    for (int step = 0; step < kMostSteps; ++step) {
      const Jet& fit = point.fit;
      const double turn = ridge(point), slope = fit.m + turn * fit.s;
      const double wanted = moves_mean ? uphill_step(slope, fit.mm + turn * fit.ms) : 0;
      double along = bounded({point.at.log_mean + wanted, 0}).log_mean - point.at.log_mean;
      double across = shape_step(point) + turn * along;
      if (!(along * fit.m + across * fit.s > tolerance)) return;
      for (int halving = 0;; ++halving) {
        const Point next = point_at({point.at.log_mean + along, point.at.log_shape + across});
        if (next.fit.value > fit.value) {
          point = next;
          break;
        }
        if (halving == 12) return;
        along /= 2;
        across /= 2;
      }
    }
  }

  // Where the signed root of twice the fall in the profile likelihood is `reach`, or else a bound.
  Parameters limit(const Point& best, double reach) {
    const double side = reach > 0 ? 1 : -1, target = std::abs(reach);
    const double room = std::abs((reach > 0 ? most_ : least_).log_mean - best.at.log_mean);
    const double curvature = -best.fit.mm - ridge(best) * best.fit.ms;
    double distance = std::min(target / std::sqrt(std::max(curvature, 0.0)), 1.0);
    double inside = 0, outside = kInfinity;
    Point point = best;
    const auto along_ridge = [&] {
      const double log_mean = best.at.log_mean + side * std::min(distance, room);
      const double turn = std::clamp(ridge(point) * (log_mean - point.at.log_mean), -1.0, 1.0);
      return bounded({log_mean, point.at.log_shape + shape_step(point) + turn});
    };
    for (int step = 0; step < kMostSteps; ++step) {
      distance = std::min(distance, room);
      Point next = point_at(along_ridge());
      double wanted = kNaN;
      if (next.fit.value == -kInfinity) {
        outside = distance;
      } else {
        climb(next, false, 0.1);
        point = next;
        // What is left of the climb is known well enough from the derivatives.
        const Jet& fit = point.fit;
        const double rest = shape_step(point);
        const double root =
            std::sqrt(std::max(2 * (best.fit.value - fit.value) - rest * fit.s, 0.0));
        if (root < target && distance == room) break;
        (root < target ? inside : outside) = distance;
        wanted = distance - (target - root) * root / (side * (fit.m + rest * fit.ms));
        if (std::abs(wanted - distance) < 0.1 * distance && std::abs(target - root) < 0.15) {
          distance = wanted;
          break;
        }
      }
      const double furthest = std::min(outside, 3 * distance);
      distance = wanted > inside && wanted < furthest ? wanted : (inside + furthest) / 2;
    }
    return along_ridge();
  }

  DelayLikelihood& likelihood_;
  Parameters least_, most_;
};

}  // namespace

void fit_delays(const DelayedCases& cases, Family family, double normal_quantile,
                std::span<DelayFit> fits, const Workers& workers) {
  std::vector<Index> starts(fits.size() + 1);
  for (const std::int32_t series : cases.series) ++starts[series + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Index> next = starts;
  std::vector<std::int32_t> delays(cases.series.size()), waits(cases.series.size());
  for (std::size_t row = 0; row < cases.series.size(); ++row) {
    const Index place = next[cases.series[row]]++;
    delays[place] = cases.delay[row];
    waits[place] = cases.wait[row];
  }
  std::vector<DelayLikelihood> likelihoods(workers.threads, {family, cases.at_risk});
  workers.run(std::ssize(fits), [&](Index series, int worker) {
    const Index first = starts[series], count = starts[series + 1] - first;
    fits[series] = {{}, kNaN, static_cast<double>(count)};
    if (count < 2) return;
    DelayLikelihood& likelihood = likelihoods[worker];
    likelihood.set_cases(std::span(delays).subspan(first, count),
                         std::span(waits).subspan(first, count));
    fits[series] = DelaySearch(likelihood).fit(normal_quantile);
  });
}

}  // namespace sirfast::severity
