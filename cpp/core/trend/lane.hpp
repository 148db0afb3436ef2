// Lays a run of reports out by day, in one lane of the kernel's input.
#pragma once

#include "core/trend/reports.hpp"
#include "simd/trend/batch.hpp"

namespace sirfast {

class LaneFiller {
 public:
  // `input` starts on `first_day`, and its lane is all 0. With `local_only`, imported cases are
  // taken out of the counts.
  void fill(std::span<const Report> reports, Index first_day, bool local_only, Index lane,
            std::span<TrendInput> input);

 private:
  void guess_rates(std::span<const Report> reports, bool local_only);
  float suspect_ratio() const;

  std::vector<float> rates_;    // cases a day of each report, with a margin at both ends
  std::vector<float> guesses_;  // their running median
};

}  // namespace sirfast
