// When a rate says more of the reporting than of the epidemic.
#pragma once

namespace sirfast {

inline constexpr double kLeastRemovals = 10;
inline constexpr double kMostCasesPerRemoval = 10;

// r_eff is never above cases over removals, so this holds wherever it is above 10.
inline bool has_too_few_removals(double cases, double removals) {
  return removals < kLeastRemovals || cases > kMostCasesPerRemoval * removals;
}

}  // namespace sirfast
