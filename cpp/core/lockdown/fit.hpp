// Fits the reduced lockdown model to one region's weekly levels, for a known efficacy.
#pragma once

#include "core/kinetics/legs.hpp"

namespace sirfast {

// The efficacy that mobility implies for one week. A constant has a NaN date.
struct Efficacy {
  double monday;
  double value;
};

enum class LockdownStatus : std::uint8_t {
  ok,
  no_lockdown,
  no_efficacy,
  too_few_weeks,
  too_many_weeks,
  not_fitted,
};

// Rates are per week, and levels are cases a day.
struct LockdownSummary {
  double status = 0;
  double efficacy = kNaN;
  double start = kNaN, end = kNaN;  // days; these three describe the first lockdown
  double lockdowns = 0;
  double delta = kNaN, sigma = kNaN, beta = kNaN;
  double susceptible = kNaN, infected = kNaN;  // in the first week fitted
  double weeks = 0;
  double rms_log10 = kNaN;
  double on_bound = 0;      // bits for δ, β′S, I, β′σ, the steady level and the end
  double undetermined = 0;  // bits for δ, S, I, β′, σ, the end and the steady level
};

struct LockdownWeek {
  double monday;
  double level;
  double fitted;
  double efficacy;
};

struct LockdownFit {
  LockdownSummary summary;
  std::vector<LockdownWeek> weeks;
};

// Without `lockdowns`, the first decay is taken for one and its end is fitted. Later decays are
// lockdowns too if that fits better.
LockdownFit fit_lockdown(const std::vector<Week>& weeks, std::span<const Period> lockdowns,
                         std::span<const Efficacy> efficacies);

}  // namespace sirfast
