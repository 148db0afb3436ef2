// The Runge-Kutta pair of Dormand and Prince (1980), with its step under control.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "core/basics.hpp"

namespace sirfast {

template <std::size_t kSize>
class Stepper {
 public:
  using State = std::array<double, kSize>;

  // `steps` is the budget for all calls together, which bounds the time spent on a stiff system.
  Stepper(double tolerance, Index steps) : tolerance_(tolerance), steps_(steps) {}

  // Moves `state` on by `span` under slope(state). size(state, i) is what an error in component i
  // is measured against. False if the budget runs out.
  template <class Slope, class Size>
  bool advance(State& state, double span, const Slope& slope, const Size& size) {
    std::array<State, 7> slopes{slope(state)};
    while (span > 0) {
      if (--steps_ < 0) return false;
      const double step = std::min(step_, span);
      State next{};
      for (std::size_t stage = 1; stage < 7; ++stage) {
        next = state;
        for (std::size_t j = 0; j < stage; ++j) {
          const double weight = step * kStages[stage - 1][j];
          for (std::size_t i = 0; i < kSize; ++i) next[i] += weight * slopes[j][i];
        }
        slopes[stage] = slope(next);
      }
      double excess = 0;
      for (std::size_t i = 0; i < kSize; ++i) {
        double error = 0;
        for (std::size_t j = 0; j < 7; ++j) error += kError[j] * slopes[j][i];
        error = std::fabs(step * error) / (tolerance_ * std::max(size(state, i), size(next, i)));
        excess = std::isnan(error) ? kInfinity : std::max(excess, error);
      }
      // A step that was cut short to land on the end says little about the next.
      if (step == step_ || excess > 1)
        step_ = step * std::clamp(0.9 * std::pow(excess + 1e-10, -0.2), 0.2, 5.0);
      if (excess > 1) continue;
      state = next;
      slopes[0] = slopes[6];
      span -= step;
    }
    return true;
  }

 private:
  static constexpr double kStages[6][6] = {
      {1. / 5},
      {3. / 40, 9. / 40},
      {44. / 45, -56. / 15, 32. / 9},
      {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
      {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
      {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}};
  static constexpr double kError[7] = {71. / 57600,      0,         -71. / 16695, 71. / 1920,
                                       -17253. / 339200, 22. / 525, -1. / 40};

  double tolerance_;
  Index steps_;
  double step_ = 0.5;
};

}  // namespace sirfast
