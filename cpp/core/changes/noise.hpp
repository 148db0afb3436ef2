// How widely a region's reports scatter.
#pragma once

#include <vector>

#include "core/basics.hpp"

namespace sirfast {

// A count's variance over its mean: 1 for Poisson counts, and rising with the mean for negative
// binomial ones.
struct Dispersion {
  double constant = 1;
  double slope = 0;

  double at(double mean) const { return constant + slope * mean; }
};

// Some reports' means, each with its squared error over that mean.
class Scatter {
 public:
  explicit Scatter(std::size_t most) : means_(most), dispersions_(most) {}

  void add(double mean, double dispersion) {
    means_[size_] = mean;
    dispersions_[size_++] = dispersion;
  }

  // Reports far beyond the others are left out. The result is never below Poisson's.
  Dispersion fit() const;

 private:
  Dispersion refit(const Dispersion& last) const;

  std::vector<double> means_, dispersions_;
  Index size_ = 0;
};

}  // namespace sirfast
