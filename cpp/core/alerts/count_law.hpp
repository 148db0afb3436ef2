// The negative binomial law of a count, which is Poisson's at a dispersion of 1.
#pragma once

#include <algorithm>
#include <cmath>

namespace sirfast::alerts {

class CountLaw {
 public:
  // The variance is `dispersion` times the mean.
  CountLaw(double mean, double dispersion);

  // The log of the chance of more than `count`, plus `share_of_tie` of the chance of just that.
  double log_tail(double count, double share_of_tie) const;

  // About the count that is `score` normal standard deviations up, by Wilson and Hilferty's rule.
  double rough_quantile(double score) const;

 private:
  double log_chance(double count) const;
  double tail_over_chance(double count) const;
  double head_over_chance(double count) const;

  double mean_, dispersion_;
  double size_ = 0, odds_ = 0;  // r and q in the chance Γ(r + k) / Γ(r) / k! × q^k × (1 − q)^r
  double log_base_ = 0, log_scale_ = 0;
};

// About the normal score that is exceeded with this chance.
inline double rough_score(double log_chance) {
  const double root = std::sqrt(-2 * log_chance);
  return root - (2.30753 + 0.27061 * root) / (1 + root * (0.99229 + 0.04481 * root));
}

// The largest whole count that is not too high, or 0. Takes few trials from a good guess.
template <class IsTooHigh>
double largest_usual_count(double guess, const IsTooHigh& is_too_high) {
  constexpr double kLargestWhole = 9e15;
  double low = std::floor(std::clamp(guess, 0.0, kLargestWhole)), high = low, step = 1;
  if (is_too_high(low)) {
    do {
      if (low == 0) return 0;
      high = low;
      low = std::max(low - step, 0.0);
      step *= 2;
    } while (is_too_high(low));
  } else {
    do {
      if (high == kLargestWhole) return high;
      low = high;
      high = std::min(high + step, kLargestWhole);
      step *= 2;
    } while (!is_too_high(high));
  }
  while (high - low > 1) {
    const double middle = low + std::floor((high - low) / 2);
    (is_too_high(middle) ? high : low) = middle;
  }
  return low;
}

}  // namespace sirfast::alerts
