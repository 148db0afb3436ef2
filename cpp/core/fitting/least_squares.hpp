// Levenberg-Marquardt within bounds, for the small problems of one region.
#pragma once

#include <vector>

#include "core/fitting/cholesky.hpp"

namespace sirfast {

using Vector = std::vector<double>;

struct Bounds {
  Vector lower, upper;

  void clamp(Vector& parameters) const;
  bool touches(const Vector& parameters, Index i) const {
    return parameters[i] <= lower[i] || parameters[i] >= upper[i];
  }
};

class SumOfSquares {
 public:
  virtual ~SumOfSquares() = default;
  // Infinite or NaN where the model cannot be evaluated.
  virtual double value(const Vector& parameters) = 0;
  // At the parameters last given to `value`, with J the model's Jacobian and r observed less model:
  // writes the lower triangle of J'J, by rows of full length, and J'r. Both arrive zeroed.
  virtual void linearise(Vector& normal, Vector& gradient) = 0;
};

struct Effort {
  int steps;
  double tolerance;  // stop when a step gains less than this share of the sum
};

// Moves `parameters` to a local minimum, and returns the sum there: infinity if it has none.
double minimise(SumOfSquares& sum, const Bounds& bounds, Effort effort, Vector& parameters);

}  // namespace sirfast
