// The squared error of a sum of logistics against weekly cases.
#pragma once

#include <cmath>

#include "core/fitting/least_squares.hpp"

namespace sirfast {

// Each wave has three parameters in a row. Time is in weeks, and week i runs from i to i + 1.
enum WaveParameter : std::uint8_t { kMidpoint, kLogDuration, kLogSize, kPerWave };

inline constexpr double kLn81 = 4.394449154672439;  // the rise in ln odds from 10% to 90%

inline Index count_waves(const Vector& parameters) { return std::ssize(parameters) / kPerWave; }

// The share of a wave that is complete.
inline double completed(const double* wave, double time) {
  return 1 / (1 + std::exp(-kLn81 * (time - wave[kMidpoint]) / std::exp(wave[kLogDuration])));
}

class Logistics final : public SumOfSquares {
 public:
  enum class Scale : std::uint8_t { plain, root };

  // `cases` is NaN in weeks that are not known. On the root scale, errors are differences of
  // sqrt(cases + offset).
  Logistics(const Vector& cases, Scale scale, double offset = 0);

  double value(const Vector& parameters) override;
  void linearise(Vector& normal, Vector& gradient) override;

  Index weeks() const { return std::ssize(target_); }
  // These three hold what the last `value` found. Residuals are 0 in unknown weeks.
  const Vector& total() const { return total_; }
  const Vector& residuals() const { return residuals_; }
  double cases_of(Index wave, Index week) const;
  // After `linearise`: the derivative of a week's error scale by a parameter.
  double derivative(Index parameter, Index week) const;

 private:
  // The weeks from `first` up to `last`.
  struct Reach {
    Index first, last;
  };
  struct Shape {
    double midpoint, steepness, size;
    Reach reach;     // where it adds to the total
    Reach gradient;  // where its derivatives are not negligible
  };

  Reach reach_of(const Shape& shape, double log_odds) const;
  void add_wave(Index wave, const double* parameters);
  void differentiate(Index wave);

  Scale scale_;
  double offset_;
  Vector target_, total_, residuals_;
  Vector weights_;  // the derivative of the error scale by cases
  std::vector<Shape> shapes_;
  Vector shares_;    // by wave, the share complete at each edge of a week
  Vector jacobian_;  // by parameter
};

}  // namespace sirfast
