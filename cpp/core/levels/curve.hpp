// Fits a smooth curve to one series of figures that are no counts, and learns how noisy they are.
#pragma once

#include "core/levels/smoother.hpp"

namespace sirfast::levels {

struct Figure {
  Index day = 0;
  double value = 0;  // from 0 to 1 if it has a bound, and otherwise about 1
  double tests = kInfinity;
};

// The curve is of the log of the figures' mean, or of its logit if they have a bound.
class Curve {
 public:
  explicit Curve(bool is_bounded) : is_bounded_(is_bounded) {}

  // At least three figures, in order, of which some are above 0.
  void fit(std::span<const Figure> figures, bool are_daily);

  double mean_at(double level) const;
  // By figure. The variances allow for the doubt about the noise and the smoothness.
  const std::vector<State>& states() const { return states_; }
  bool is_outlier(Index at) const { return points_[at].is_outlier; }
  bool ends_in_a_leap() const { return ends_in_a_leap_; }

 private:
  struct Point {
    double linked = 0;                 // the figure on the curve's scale, kept off its bounds
    double level = 0;                  // of the curve so far
    double weekday = 0;                // its effect on the level
    double sampling = 0, scatter = 0;  // the variance from counting, and the rest for a noise of 1
    bool is_outlier = false;
  };
  // The logs of the SDs of the growth's daily shocks and of the noise.
  struct Roughness {
    double shock = 0, noise = 0;
  };

  double link(double mean) const;
  double slope(double mean) const { return is_bounded_ ? mean * (1 - mean) : mean; }
  void start(bool are_daily);
  void learn_weekdays();
  void linearise(double like_counts);
  void mark_outliers();
  void set_variances(double noise);
  double log_posterior(const Roughness& roughness, Index readings);
  double climb(double step, Index readings);
  void judge_last();
  void average();

  bool is_bounded_;
  std::span<const Figure> figures_;
  double floor_ = 0, ceiling_ = 1;  // of the means that the figures can tell from their bounds
  double grain_ = 0;                // the least figure above 0, if many are 0
  Roughness roughness_;
  bool ends_in_a_leap_ = false;
  std::vector<Point> points_;
  std::vector<Reading> readings_;
  std::vector<State> states_;
  std::vector<double> scratch_;
  Smoother smoother_;
};

}  // namespace sirfast::levels
