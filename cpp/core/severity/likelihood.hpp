// The likelihood of one series' recorded delays.
#pragma once

#include <span>
#include <vector>

#include "core/severity/distribution.hpp"

namespace sirfast::severity {

class DelayLikelihood {
 public:
  // See DelayedCases for `at_risk`.
  DelayLikelihood(Family family, std::span<const double> at_risk)
      : family_(family), at_risk_(at_risk) {}

  void set_cases(std::span<const std::int32_t> delays, std::span<const std::int32_t> waits);

  // Its log, with the log of the mean in the place of the location. Minus infinity if it has none.
  Jet at(Parameters parameters);

  Family family() const { return family_; }
  double cases() const { return cases_; }
  double mean() const { return mean_; }  // of the delays as recorded
  double sd() const { return sd_; }
  Index days() const { return std::ssize(by_wait_); }  // the longest wait, and 1

 private:
  Family family_;
  std::span<const double> at_risk_;
  std::vector<double> by_delay_, by_wait_;
  double cases_ = 0, waiting_ = 0, mean_ = 0, sd_ = 0;
  WholeDays coarse_{false}, fine_{true};
};

}  // namespace sirfast::severity
