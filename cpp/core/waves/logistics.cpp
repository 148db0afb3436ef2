#include "core/waves/logistics.hpp"

#include <algorithm>

namespace sirfast {
namespace {

// In ln odds from a wave's midpoint. Leaving out the far tails makes J'J nearly banded.
constexpr double kReach = 28;
constexpr double kGradientReach = 13;

}  // namespace

Logistics::Logistics(const Vector& cases, Scale scale, double offset)
    : scale_(scale),
      offset_(offset),
      target_(cases),
      residuals_(cases.size()),
      weights_(cases.size()) {
  if (scale == Scale::plain) return;
  for (double& value : target_) value = std::sqrt(value + offset);
}

Logistics::Reach Logistics::reach_of(const Shape& shape, double log_odds) const {
  const auto within = [&](double week) {
    return static_cast<Index>(std::min(std::max(0.0, week), static_cast<double>(weeks())));
  };
  const double half = log_odds / shape.steepness;
  return {within(shape.midpoint - half), within(shape.midpoint + half + 1)};
}

void Logistics::add_wave(Index wave, const double* parameters) {
  Shape& shape = shapes_[wave];
  shape.midpoint = parameters[kMidpoint];
  shape.steepness = kLn81 * std::exp(-parameters[kLogDuration]);
  shape.size = std::exp(parameters[kLogSize]);
  shape.reach = reach_of(shape, kReach);
  shape.gradient = reach_of(shape, kGradientReach);

  // The odds at evenly spaced times are a geometric series, so two exponentials serve a whole wave.
  const auto [first, last] = shape.reach;
  double* share = &shares_[wave * (weeks() + 1)];
  const double ratio = std::exp(-shape.steepness), size = shape.size;
  double against = std::exp(shape.steepness * (shape.midpoint - static_cast<double>(first)));
  for (Index edge = first; edge <= last; ++edge, against *= ratio) share[edge] = against;
  for (Index edge = first; edge <= last; ++edge) share[edge] = 1 / (1 + share[edge]);
  for (Index week = first; week < last; ++week)
    total_[week] += size * (share[week + 1] - share[week]);
}

double Logistics::value(const Vector& parameters) {
  const Index waves = count_waves(parameters);
  shapes_.resize(waves);
  shares_.resize(waves * (weeks() + 1));
  total_.assign(weeks(), 0.0);
  for (Index wave = 0; wave < waves; ++wave) add_wave(wave, &parameters[wave * kPerWave]);
  const bool root = scale_ == Scale::root;
  for (Index week = 0; week < weeks(); ++week) {
    const double model = root ? std::sqrt(total_[week] + offset_) : total_[week];
    const bool known = !std::isnan(target_[week]);
    residuals_[week] = known ? target_[week] - model : 0;
    weights_[week] = !known ? 0 : root ? 0.5 / model : 1;
  }
  return dot(residuals_.data(), residuals_.data(), weeks());
}

double Logistics::cases_of(Index wave, Index week) const {
  const Shape& shape = shapes_[wave];
  if (week < shape.reach.first || week >= shape.reach.last) return 0;
  const double* share = &shares_[wave * (weeks() + 1) + week];
  return shape.size * (share[1] - share[0]);
}

double Logistics::derivative(Index parameter, Index week) const {
  const auto [first, last] = shapes_[parameter / kPerWave].gradient;
  return week < first || week >= last ? 0 : jacobian_[parameter * weeks() + week];
}

void Logistics::differentiate(Index wave) {
  const Shape shape = shapes_[wave];
  const double* share = &shares_[wave * (weeks() + 1)];
  double* by_midpoint = &jacobian_[wave * kPerWave * weeks()];
  double* by_duration = by_midpoint + weeks();
  double* by_size = by_duration + weeks();
  for (Index week = shape.gradient.first; week < shape.gradient.last; ++week) {
    const double before = share[week] * (1 - share[week]);
    const double after = share[week + 1] * (1 - share[week + 1]);
    const double since = static_cast<double>(week) - shape.midpoint;
    const double size = shape.size * weights_[week];
    by_midpoint[week] = size * shape.steepness * (before - after);
    by_duration[week] = size * shape.steepness * (before * since - after * (since + 1));
    by_size[week] = size * (share[week + 1] - share[week]);
  }
}

void Logistics::linearise(Vector& normal, Vector& gradient) {
  const Index size = std::ssize(gradient);
  jacobian_.resize(size * weeks());
  const auto column = [&](Index parameter, Index week) {
    return jacobian_.data() + parameter * weeks() + week;
  };
  for (Index wave = 0; wave < std::ssize(shapes_); ++wave) differentiate(wave);
  for (Index i = 0; i < size; ++i) {
    const Reach own = shapes_[i / kPerWave].gradient;
    gradient[i] = dot(column(i, own.first), residuals_.data() + own.first, own.last - own.first);
    for (Index j = 0; j <= i; ++j) {
      const Reach other = shapes_[j / kPerWave].gradient;
      const Index first = std::max(own.first, other.first), last = std::min(own.last, other.last);
      if (first < last)
        normal[i * size + j] = dot(column(i, first), column(j, first), last - first);
    }
  }
}

}  // namespace sirfast
