#include "core/changes/partition.hpp"

#include <algorithm>
#include <random>

#include "tests/check.hpp"

namespace sirfast::tests {
namespace {

// The least cost by trying every last period.
double least_cost(const std::vector<RateEvidence>& sums, const std::vector<double>& time,
                  double least_length, double penalty) {
  std::vector<double> best(sums.size(), kInfinity);
  best[0] = 0;
  for (std::size_t last = 1; last < sums.size(); ++last) {
    for (std::size_t first = 0; time[last] - time[first] >= least_length; ++first)
      best[last] =
          std::min(best[last], best[first] + period_cost(sums[first], sums[last]) + penalty);
  }
  return best.back();
}

TEST(pruning_never_loses_the_best_partition) {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  const auto uniform = [&] { return static_cast<double>(random() % 1000) / 1000; };
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<RateEvidence> sums(1);
    std::vector<double> time(1);
    double rate = 1;
    while (std::ssize(sums) < kMostStarts) {
      if (uniform() < 0.05) rate = 0.5 + uniform();
      RateEvidence next = sums.back();
      for (std::size_t flow = 0; flow < 2; ++flow) {
        const double exposure = 30 * uniform();
        next.exposure[flow] += exposure;
        next.count[flow] += exposure * (flow == 0 ? rate : 1) * (0.6 + 0.8 * uniform());
      }
      sums.push_back(next);
      time.push_back(time.back() + (uniform() < 0.1 ? 3 : 1));
    }
    const double least_length = 2 + trial % 25, penalty = 1 + trial % 11;
    const Partition found = best_partition(sums, time, least_length, penalty);
    double cost = 0;
    for (std::size_t i = 1; i < found.cuts.size(); ++i) {
      CHECK(time[found.cuts[i]] - time[found.cuts[i - 1]] >= least_length);
      cost += period_cost(sums[found.cuts[i - 1]], sums[found.cuts[i]]) + penalty;
    }
    CHECK(std::fabs(cost - least_cost(sums, time, least_length, penalty)) < 1e-8);
  }
}

}  // namespace
}  // namespace sirfast::tests
