#include "core/alerts/count_law.hpp"

#include <numbers>

namespace sirfast::alerts {
namespace {

constexpr double kLeastExcessDispersion = 1e-6;  // below it the law is Poisson's
constexpr double kLargestExactSize = 1e11;       // beyond it log_gamma has too few digits left
constexpr double kTailTolerance = 1e-12;
constexpr int kMostTerms = 2'000'000;

// Stirling's series. `std::lgamma` writes to a global variable, which threads would share.
double log_gamma(double x) {
  double product = 1;
  while (x < 12) product *= x++;
  const double inverse = 1 / x, square = inverse * inverse;
  const double series =
      inverse * (1.0 / 12 - square * (1.0 / 360 - square * (1.0 / 1260 - square / 1680)));
  const double value = (x - 0.5) * std::log(x) - x + 0.9189385332046727 + series;
  return product == 1 ? value : value - std::log(product);
}

// The continued fraction of the incomplete beta function, for x < (a + 1) / (a + b + 2).
double beta_fraction(double a, double b, double x) {
  double numerator_before = 1, denominator_before = 1;
  double value = 1, denominator = 1 - (a + b) * x / (a + 1);
  for (int term = 1; term < kMostTerms; ++term) {
    const double m = term, twice = a + 2 * m;
    const double even = m * (b - m) * x / ((twice - 1) * twice);
    const double odd = -(a + m) * (a + b + m) * x / (twice * (twice + 1));
    const double numerator_even = value + even * numerator_before;
    const double denominator_even = denominator + even * denominator_before;
    const double scale = 1 / (denominator_even + odd * denominator), before = value;
    value = (numerator_even + odd * value) * scale;
    numerator_before = numerator_even * scale;
    denominator_before = denominator_even * scale;
    denominator = 1;
    if (term > 1 && !(std::abs(value - before) > kTailTolerance * value)) break;
  }
  return value;
}

}  // namespace

CountLaw::CountLaw(double mean, double dispersion) : mean_(mean), dispersion_(dispersion) {
  if (dispersion < 1 + kLeastExcessDispersion) {
    log_base_ = std::log(mean);
    log_scale_ = -mean;
    return;
  }
  size_ = mean / (dispersion - 1);
  odds_ = 1 - 1 / dispersion;
  log_base_ = std::log(odds_);
  log_scale_ = -size_ * std::log(dispersion) - log_gamma(size_);
}

double CountLaw::log_chance(double count) const {
  const double rising = size_ > 0 ? log_gamma(size_ + count) : 0;
  return log_scale_ + rising + count * log_base_ - log_gamma(count + 1);
}

// The chance of `count` or more, over that of `count`.
double CountLaw::tail_over_chance(double count) const {
  if (size_ > 0) return beta_fraction(count, size_, odds_);
  double sum = 1, term = 1;
  while (term > kTailTolerance * sum) sum += term *= mean_ / ++count;
  return sum;
}

// The chance of less than `count`, over that of `count`.
double CountLaw::head_over_chance(double count) const {
  if (count == 0) return 0;
  if (size_ > 0) return count / size_ * beta_fraction(size_, count, 1 / dispersion_);
  double sum = 0, term = 1;
  while (term > kTailTolerance * sum) sum += term *= count-- / mean_;
  return sum;
}

double CountLaw::log_tail(double count, double share_of_tie) const {
  if ((size_ > 0 ? size_ : mean_) > kLargestExactSize) {
    const double score = (count + 0.5 - share_of_tie - mean_) / std::sqrt(dispersion_ * mean_);
    return std::log(std::erfc(score / std::numbers::sqrt2) / 2);
  }
  const bool is_high = size_ > 0 ? odds_ * (count + size_ + 2) < count + 1 : count > mean_;
  if (is_high && count > 0)
    return log_chance(count) + std::log(tail_over_chance(count) - 1 + share_of_tie);
  const double below = std::exp(log_chance(count)) * (head_over_chance(count) + 1 - share_of_tie);
  return std::log1p(-std::min(below, 1.0));
}

double CountLaw::rough_quantile(double score) const {
  const double sd = std::sqrt(dispersion_ * mean_);
  const double third_of_skew = std::min((2 * dispersion_ - 1) / sd / 6, 0.7);
  const double root = 1 + third_of_skew * (score - third_of_skew);
  return mean_ + sd * (root * root * root - 1) / (3 * third_of_skew);
}

}  // namespace sirfast::alerts
