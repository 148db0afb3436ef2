// How widely a region's reports scatter.
#pragma once

#include <span>

namespace sirfast {

// A count's variance over its mean: 1 for Poisson counts, and rising with the mean for negative
// binomial ones.
struct Dispersion {
  double constant = 1;
  double slope = 0;

  double at(double mean) const { return constant + slope * mean; }
};

// A report's mean, and its squared error over that mean.
struct Scatter {
  double mean;
  double dispersion;
};

// Reports far beyond the others are left out. The result is never below Poisson's.
Dispersion fit_dispersion(std::span<const Scatter> sample);

}  // namespace sirfast
