// A Kalman filter and smoother for a level whose daily growth fades and takes random shocks.
#pragma once

#include <span>
#include <vector>

#include "core/basics.hpp"

namespace sirfast::levels {

// A symmetric matrix over the level and its growth.
struct Covariance {
  double level = 0, both = 0, growth = 0;
};

// What a number of days do to the state, for shocks with a variance of 1.
struct Passage {
  double carried = 0, kept = 1;  // of the growth: into the level, and as growth
  Covariance shocks;

  static Passage of(Index days);
};

// One figure, on the scale of the level. An infinite variance leaves it out.
struct Reading {
  Passage since_last;
  double value = 0, variance = 0;
};

struct State {
  double level = 0, growth = 0;
  Covariance covariance;
};

// The log of the readings' likelihood, but for a constant.
double log_likelihood(std::span<const Reading> readings, double shock_variance);

// The state at each reading from those before it, and then from all of them.
class Smoother {
 public:
  void run(std::span<const Reading> readings, double shock_variance);

  const std::vector<State>& predicted() const { return predicted_; }
  const std::vector<State>& smoothed() const { return smoothed_; }

 private:
  std::vector<State> predicted_, smoothed_;
};

}  // namespace sirfast::levels
