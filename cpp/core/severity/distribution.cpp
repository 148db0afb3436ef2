#include "core/severity/distribution.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace sirfast::severity {
namespace {

constexpr Index kFirstDayPieces = 11;  // the log of the time from 0 to -1, -2, -4, ... -1024
constexpr double kNegligible = 1e-9;

// By Stirling's series, since std::lgamma writes to a global variable.
double log_gamma(double x) {
  double product = 1;
  while (x < 12) product *= x++;
  const double y = 1 / (x * x);
  const double series = (1.0 / 12 - y * (1.0 / 360 - y * (1.0 / 1260 - y / 1680))) / x;
  return (x - 0.5) * std::log(x) - x + std::log(2 * std::numbers::pi) / 2 + series -
         std::log(product);
}

// Gauss and Legendre's points between 0 and 1, with their weights.
std::vector<std::pair<double, double>> gauss_rule(int points) {
  std::vector<std::pair<double, double>> rule;
  for (int i = 0; i < points; ++i) {
    double x = std::cos(std::numbers::pi * (i + 0.75) / (points + 0.5)), slope = 1;
    for (int step = 0; step < 6; ++step) {
      double value = x, previous = 1;
      for (int n = 2; n <= points; ++n) {
        previous = std::exchange(value, ((2 * n - 1) * x * value - (n - 1) * previous) / n);
      }
      slope = points * (x * value - previous) / (x * x - 1);
      x -= value / slope;
    }
    rule.emplace_back((1 - x) / 2, 1 / ((1 - x * x) * slope * slope));
  }
  return rule;
}

// The log of the integral of the densities below, whose peaks are at 1.
double log_total(Family family, double log_shape) {
  const double shape = std::exp(log_shape);
  if (family == Family::gamma) return log_gamma(shape) + shape * (1 - log_shape);
  return (family == Family::weibull ? 1 : std::log(2 * std::numbers::pi) / 2) - log_shape;
}

Jet exponential_of(const Jet& h) {
  const double f = std::exp(h.value);
  if (!(f > 0)) return {};
  return {
      f, f * h.m, f * h.s, f * (h.mm + h.m * h.m), f * (h.ms + h.m * h.s), f * (h.ss + h.s * h.s)};
}

}  // namespace

double mean_above_location(Family family, double log_shape) {
  if (family == Family::gamma) return 0;
  return family == Family::weibull ? log_gamma(1 + std::exp(-log_shape))
                                   : std::exp(-2 * log_shape) / 2;
}

void WholeDays::extend(Index pieces) {
  static const auto kFew = gauss_rule(3), kSome = gauss_rule(5), kMany = gauss_rule(10);
  for (Index piece = std::ssize(piece_starts_) - 1; piece < pieces; ++piece) {
    const Index day = piece - kFirstDayPieces + 1;
    for (const auto& [point, weight] : is_fine_ ? kMany : (day < 3 ? kSome : kFew)) {
      if (day > 0) {
        const double time = static_cast<double>(day) + point;
        nodes_.push_back({time, std::log(time), weight / time});
      } else {
        const double end = std::ldexp(1.0, static_cast<int>(piece)), width = std::max(end / 2, 1.0);
        const double log_time = width * point - end;
        nodes_.push_back({std::exp(log_time), log_time, weight * width});
      }
    }
    piece_starts_.push_back(std::ssize(nodes_));
  }
}

template <class Density>
void WholeDays::integrate(const Density& density, double mean, Index least_days, Index most_days) {
  chances_.assign(1, Jet{});
  double total = 0;
  // A delay of `day` and a fraction is recorded as a day more with the chance of that fraction.
  const auto add_piece = [&](Index piece, Index day) {
    if (piece + 1 >= std::ssize(piece_starts_)) extend(2 * piece + 64);
    Jet whole, later;
    for (Index i = piece_starts_[piece]; i < piece_starts_[piece + 1]; ++i) {
      const Node& node = nodes_[i];
      const Jet height = exponential_of(density(node));
      whole.add(height, node.weight);
      later.add(height, node.weight * (node.time - static_cast<double>(day)));
    }
    total += whole.value;
    const double mass = whole.value;
    whole.add(later, -1);
    chances_[day].add(whole, 1);
    chances_[day + 1].add(later, 1);
    return mass;
  };
  chances_.emplace_back();
  for (Index piece = 0; piece < kFirstDayPieces; ++piece) {
    if (add_piece(piece, 0) < 1e-4 * total) break;  // the next piece has about the square of that
  }
  for (Index day = 1; day < most_days; ++day) {
    chances_.emplace_back();
    const double mass = add_piece(day + kFirstDayPieces - 1, day);
    const auto time = static_cast<double>(day);
    if (day >= least_days && time > mean && mass * time <= kNegligible * total) break;
  }
  if (std::ssize(chances_) > most_days) chances_.pop_back();  // it lacks its second half
}

const std::vector<Jet>& WholeDays::chances(Family family, Parameters parameters, Index least_days,
                                           Index most_days) {
  const double shape = std::exp(parameters.log_shape), mean = std::exp(parameters.log_mean);
  const double location = parameters.log_mean - mean_above_location(family, parameters.log_shape);
  // Each gives the log of the density of the delay's log.
  const auto gamma = [=, rate = 1 / mean](const Node& node) {
    const double ratio = node.time * rate, slope = shape * (ratio - 1);
    const double h = shape * (node.log_time - location) - slope;
    return Jet{h, slope, h, -shape * ratio, slope, h};
  };
  const auto lognormal = [=](const Node& node) {
    const double z = shape * (node.log_time - location);
    return Jet{-z * z / 2, shape * z, -z * z, -shape * shape, 2 * shape * z, -2 * z * z};
  };
  const auto weibull = [=](const Node& node) {
    const double z = shape * (node.log_time - location), e = std::exp(z);
    return Jet{z - e + 1,          shape * (e - 1),         z * (1 - e),
               -shape * shape * e, shape * (e - 1 + z * e), z * (1 - e - z * e)};
  };
  if (family == Family::gamma) {
    integrate(gamma, mean, least_days, most_days);
  } else if (family == Family::lognormal) {
    integrate(lognormal, mean, least_days, most_days);
  } else {
    integrate(weibull, mean, least_days, most_days);
  }
  return chances_;
}

std::vector<double> WholeDays::cumulative(Family family, Parameters parameters, Index most_days) {
  const double scale = std::exp(-log_total(family, parameters.log_shape));
  std::vector<double> shares;
  double sum = 0;
  for (const Jet& chance : chances(family, parameters, 0, most_days)) {
    sum += chance.value * scale;
    shares.push_back(std::min(sum, 1.0));
  }
  return shares;
}

}  // namespace sirfast::severity
