#include "core/changes/select.hpp"

#include <algorithm>
#include <random>

#include "tests/check.hpp"

namespace sirfast::tests {
namespace {

TEST(ranks_and_running_medians_match_a_sort) {
  std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  for (Index trial = 0; trial < 420; ++trial) {
    const Index size = 1 + trial / 7, reach = 1 + trial % 7;
    std::vector<double> values(size);
    for (double& value : values) value = static_cast<double>(random() % (trial % 2 == 0 ? 3 : 999));
    const std::vector<double> medians = medians_around(values, reach);
    for (Index at = 0; at <= size; ++at) {
      const Index first = std::max<Index>(std::min(at - reach, size - 3), 0);
      const Index end = std::min(std::max<Index>(at + reach + 1, 3), size);
      std::vector<double> window(values.begin() + first, values.begin() + end);
      std::ranges::sort(window);
      CHECK(medians[at] == window[window.size() / 2]);
    }
    std::vector<double> sorted = values;
    std::ranges::sort(sorted);
    CHECK(select_rank(values, trial % size) == sorted[trial % size]);
  }
}

}  // namespace
}  // namespace sirfast::tests
