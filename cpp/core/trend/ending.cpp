#include "core/trend/ending.hpp"

#include <algorithm>
#include <cmath>

namespace sirfast {

Ending judge_ending(const LastCounts& counts, bool is_daily) {
  constexpr int kFewestBends = 4, kMostBends = 28;  // that show how smooth the counts usually are
  constexpr double kFewestCases = 5;
  constexpr double kSdPerMedianError = 1.48;
  const int lag = is_daily ? 7 : 1;
  if (!(counts[0] >= 0 && counts[lag] >= kFewestCases)) return {};

  LastCounts growth{};  // the log of each count's ratio to the one that it is compared with
  for (int back = 0; back < kMostBends + 2 * lag; ++back)
    growth[back] =
        std::log((1 + std::max(counts[back], 0.0)) / (1 + std::max(counts[back + lag], 0.0)));
  std::array<double, kMostBends> bends{};
  int known = 0;
  for (int back = lag; back < lag + kMostBends; ++back) {
    const double bend = std::abs(growth[back] - growth[back + lag]);
    if (!std::isnan(bend)) bends[known++] = bend;
  }
  if (known < kFewestBends || std::isnan(growth[lag])) return {};
  std::nth_element(bends.begin(), bends.begin() + known / 2, bends.begin() + known);
  const double poisson_sd = std::sqrt(2 / (1 + counts[lag]));
  const double sd = std::max(kSdPerMedianError * bends[known / 2], poisson_sd);

  // A decline may go on, and a sudden rise may have been a backlog that is over.
  const double before = growth[lag], long_before = std::fmax(growth[lag + lag], 0.0);
  const double shortfall = growth[0] - std::min({before, long_before - before, 0.0});
  return {std::exp(shortfall), shortfall / sd, counts[lag]};
}

}  // namespace sirfast
