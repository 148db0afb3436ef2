// What a series usually does: a slope and a yearly season, fitted with past outbreaks capped.
#pragma once

#include <array>
#include <vector>

#include "core/alerts/past.hpp"

namespace sirfast::alerts {

// About the 99.7% point of a count.
inline double outbreak_cap(double mean, double dispersion) {
  return mean + 2.8 * std::sqrt(dispersion * mean) + 1.15 * (2 * dispersion - 1);
}

// A quasi-Poisson regression on time and on harmonics of the year, each shrunk towards 0 by as much
// as the series itself suggests. Periods at the same time of year share a bin, so that most of the
// work is done on the bins.
class Baseline {
 public:
  static constexpr int kMostBins = 52;

  explicit Baseline(periods::Period period);

  // Leaves out the latest `gap` periods.
  void fit(const Past& past, Index gap);

  // For each period, with its exposure.
  std::vector<double>& means() { return means_; }
  double log_variance() const { return log_variance_; }  // of the mean of the period judged
  double parameters() const { return parameters_; }      // how many, in effect, were fitted
  double dispersion() const { return dispersion_; }
  const std::vector<double>& capped() const { return capped_; }

 private:
  static constexpr int kMostHarmonics = 5, kMostTerms = 2 + 2 * kMostHarmonics;
  using ByBin = std::array<double, kMostBins>;
  using ByTerm = std::array<double, kMostTerms>;  // level, slope, then cosine and sine in turn

  void extend_tables(Index size);
  void find_trend(const Past& past, double slope);
  void cap_outbreaks(const Past& past, Index gap, bool is_capping);
  void improve(Index gap, bool is_first);

  double periods_per_year_;
  int bins_;
  std::array<ByBin, 2 * kMostHarmonics + 1> cosines_{}, sines_{};
  std::vector<int> bin_;
  std::vector<double> trend_, means_, capped_, residuals_;

  int harmonics_ = 0;
  double known_ = 0, centre_ = 0, time_scale_ = 1;
  double dispersion_ = 1, log_variance_ = 0, parameters_ = 0;
  // So many periods tell as much as one independent period would, lest one wave pass for a season.
  double persistence_ = 1;
  ByTerm terms_{}, precision_{};
  ByBin log_season_{}, season_{};
};

}  // namespace sirfast::alerts
