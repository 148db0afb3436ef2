// Farrington's method with the settings of Noufaily et al. 2013, for weeks or months.
// It takes the steps of `farringtonFlexible` in R's surveillance package, and so gives its figures.
#pragma once

#include <array>
#include <vector>

#include "core/alerts/past.hpp"

namespace sirfast::alerts {

class Farrington {
 public:
  explicit Farrington(const Settings& settings);

  Judgement judge(const periods::PeriodSeries& series, Index row);

 private:
  // Level 0 is the time of year that is judged.
  static constexpr int kLevels = 10;
  using ByLevel = std::array<double, kLevels>;

  // The log of the mean is a level plus the slope times the periods back.
  struct Line {
    ByLevel levels{};
    double slope = 0;
  };

  struct Sums;

  struct Fit {
    Line line;
    ByLevel weight{}, centre{};  // each level's sum of working weights, and mean of periods back
    double slope_variance = 0;
    double dispersion = 1;
    bool has_converged = false;
  };

  bool lay_out(Index day, Index row);
  void gather_baseline();
  void find_means(const Line& line, std::vector<double>& means) const;
  Fit fit(bool has_slope);
  Fit fit_twice(bool has_slope);

  Settings settings_;
  Index half_window_, skipped_, recent_;
  Past past_;

  Index day_laid_out_ = std::numeric_limits<Index>::min();
  std::array<std::vector<int>, kLevels> backs_of_level_;
  Index span_ = 0;

  // The baseline's known counts, a level after another.
  std::array<Index, kLevels + 1> starts_{};
  std::vector<int> back_;
  std::vector<double> time_, count_, prior_, mean_, mean_before_, first_response_, saturated_;
  mutable std::vector<double> powers_;
};

}  // namespace sirfast::alerts
