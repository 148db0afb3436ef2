#include "core/fitting/least_squares.hpp"

#include <algorithm>
#include <cmath>

namespace sirfast {
namespace {

constexpr double kMostDamping = 1e10;

// The damped step, in which a parameter that presses against its bound stays still.
bool damped_step(const Vector& normal, const Vector& gradient, const Vector& scale,
                 const Bounds& bounds, const Vector& parameters, double damping, Vector& factor,
                 Vector& step) {
  const Index size = std::ssize(parameters);
  factor = normal;
  step = gradient;
  for (Index i = 0; i < size; ++i) {
    factor[i * size + i] += damping * scale[i];
    const bool pressed =
        gradient[i] < 0 ? parameters[i] <= bounds.lower[i] : parameters[i] >= bounds.upper[i];
    if (!pressed && scale[i] > 0) continue;
    for (Index j = 0; j < size; ++j) factor[i * size + j] = factor[j * size + i] = 0;
    factor[i * size + i] = 1;
    step[i] = 0;
  }
  if (!factorise(factor, size)) return false;
  solve(factor, step);
  return true;
}

double predicted_gain(const Vector& normal, const Vector& gradient, const Vector& step) {
  const Index size = std::ssize(step);
  double gain = 0;
  for (Index i = 0; i < size; ++i) {
    const double* row = &normal[i * size];
    gain += step[i] * (2 * (gradient[i] - dot(row, step.data(), i)) - row[i] * step[i]);
  }
  return gain;
}

}  // namespace

void Bounds::clamp(Vector& parameters) const {
  for (std::size_t i = 0; i < parameters.size(); ++i)
    parameters[i] = std::max(lower[i], std::min(parameters[i], upper[i]));
}

double minimise(SumOfSquares& sum, const Bounds& bounds, Effort effort, Vector& parameters) {
  const Index size = std::ssize(parameters);
  bounds.clamp(parameters);
  double best = sum.value(parameters);
  if (!(best < kInfinity)) return kInfinity;

  Vector normal, gradient, scale(size), factor, step, trial(size);
  double damping = 1e-2, growth = 2;
  bool moved = true;
  for (int tried = 0; tried < effort.steps && damping < kMostDamping; ++tried) {
    if (moved) {
      normal.assign(size * size, 0.0);
      gradient.assign(size, 0.0);
      sum.linearise(normal, gradient);
      // The largest curvature so far (Moré 1978), so that a fading parameter cannot run away.
      for (Index i = 0; i < size; ++i) scale[i] = std::max(scale[i], normal[i * size + i]);
    }
    double value = kInfinity;
    if (damped_step(normal, gradient, scale, bounds, parameters, damping, factor, step)) {
      for (Index i = 0; i < size; ++i) trial[i] = parameters[i] + step[i];
      bounds.clamp(trial);
      if (trial == parameters) break;
      value = sum.value(trial);
    }
    moved = value < best;
    if (!moved) {
      damping *= growth;
      growth *= 2;
      continue;
    }
    for (Index i = 0; i < size; ++i) step[i] = trial[i] - parameters[i];
    const double gain = best - value;
    const double predicted = predicted_gain(normal, gradient, step);
    parameters = trial;
    best = value;
    if (std::max(gain, predicted) <= effort.tolerance * best) break;
    // Nielsen's rule: the better the linear model foretold the gain, the less damping.
    const double quality = predicted > 0 ? 2 * gain / predicted - 1 : 0;
    damping *= std::max(0.2, 1 - quality * quality * quality);
    growth = 2;
  }
  return best;
}

}  // namespace sirfast
