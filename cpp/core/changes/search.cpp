#include "core/changes/search.hpp"

#include <algorithm>
#include <cmath>

#include "core/scan/lag.hpp"
#include "core/workers.hpp"

namespace sirfast {
namespace {

constexpr double kPenalty = 4;  // for each period, times the logarithm of the number of steps
constexpr double kReachDays = 7;
constexpr double kLeastExcess = 0.1;     // of the infected, for its fate to matter
constexpr double kLeastInfected = 0.02;  // share of the reported number that a repair must leave

// What becomes of old cases that are reported all at once. They swell the number infected, and if
// they infect nobody, β seems to fall.
enum class Fate : std::uint8_t { infectious, never_removed, removed_like_others };

class Search {
 public:
  Search(const Course& course, double least_days)
      : course_(course),
        least_days_(least_days),
        changes_{{Flow::kCases, course.days, course.infections},
                 {Flow::kRemovals, course.days, course.removed},
                 {},
                 {}},
        sums_(course.days.size()) {}

  Changes run() && {
    const double step = (course_.days.back() - course_.days.front()) / steps();
    const auto reach = static_cast<Index>(std::clamp(kReachDays / step, 1.0, kReachDays));
    expose(Fate::infectious);
    changes_.cases.screen(reach);
    changes_.removals.screen(reach);
    std::vector<Index> cuts = partition_with_likeliest_fate();
    learn_from(cuts);
    changes_.cuts = partition().cuts;
    settle_cuts();
    if (changes_.cuts.size() != cuts.size()) learn_from(changes_.cuts);
    return std::move(changes_);
  }

 private:
  double steps() const { return static_cast<double>(course_.days.size() - 1); }
  bool is_lagged() const { return course_.lag_days > 0; }

  // By row, how many of those counted as infected are old cases.
  std::vector<double> old_cases(Fate fate) const {
    std::vector<double> old(course_.days.size());
    if (fate == Fate::infectious) return old;
    for (const FlowReport& report : changes_.cases.reports())
      old[report.last] = report.excess * course_.susceptible_share[report.last];
    for (std::size_t row = 1; row < old.size(); ++row) {
      const double removals = course_.removed[row] - course_.removed[row - 1];
      const bool fades = fate == Fate::removed_like_others && course_.infected[row - 1] > 0;
      const double gone = fades ? std::clamp(removals / course_.infected[row - 1], 0.0, 1.0) : 0;
      old[row] += old[row - 1] * (1 - gone);
    }
    return old;
  }

  // Gives the flows the number infected, as it would be had every report come on time.
  void expose(Fate fate) {
    checkpoint();
    const std::vector<double> old = old_cases(fate);
    std::vector<double> cases = changes_.cases.held_back();
    std::vector<double> removals = changes_.removals.held_back();
    const Index rows = std::ssize(old);
    for (Index row = 0; row < rows; ++row)
      cases[row] = cases[row] * course_.susceptible_share[row] - old[row];
    if (is_lagged()) {
      const double* days = course_.days.data();
      std::ranges::fill(removals, 0.0);
      for_each_source(days, rows_reaching_back(days, rows, course_.lag_days), rows,
                      course_.lag_days,
                      [&](Index row, Index source) { removals[row] = cases[source]; });
    }
    std::vector<double> infected = course_.infected;
    for (Index row = 0; row < rows; ++row) {
      infected[row] =
          std::max(infected[row] + cases[row] - removals[row], kLeastInfected * infected[row]);
    }
    changes_.cases.expose(infected);
    for (Index row = 0; fate == Fate::removed_like_others && row < rows; ++row)
      infected[row] = std::max(infected[row] + old[row], kLeastInfected * infected[row]);
    changes_.removals.expose(infected);
  }

  // Lagged removals only echo the cases, so they would repeat each change a lag later.
  Partition partition() {
    changes_.cases.weigh(sums_);
    if (!is_lagged()) changes_.removals.weigh(sums_);
    return best_partition(sums_, course_.days, least_days_, kPenalty * std::log(steps()));
  }

  std::vector<Index> partition_with_likeliest_fate() {
    expose(Fate::infectious);
    const auto matters = [&](const FlowReport& report) {
      return std::fabs(report.excess) > kLeastExcess * course_.infected[report.last];
    };
    if (std::ranges::none_of(changes_.cases.reports(), matters)) return partition().cuts;

    Partition best{{0, std::ssize(sums_) - 1}, kInfinity};
    Fate likeliest = Fate::infectious;
    for (const Fate fate : {Fate::infectious, Fate::never_removed, Fate::removed_like_others}) {
      if (fate == Fate::removed_like_others && is_lagged()) continue;
      expose(fate);
      Partition trial = partition();
      trial.cost += changes_.cases.cost_of_exposure();
      if (!is_lagged()) trial.cost += changes_.removals.cost_of_exposure();
      if (trial.cost < best.cost) best = std::move(trial), likeliest = fate;
    }
    expose(likeliest);
    return best.cuts;
  }

  void learn_from(std::span<const Index> cuts) {
    changes_.cases.learn_from(cuts);
    changes_.removals.learn_from(cuts);
  }

  // Moves each cut from its likeliest row to its median one, which is less often far out.
  void settle_cuts() {
    std::vector<Index>& cuts = changes_.cuts;
    changes_.chances.resize(cuts.size());
    for (std::size_t i = 1; i + 1 < cuts.size(); ++i) {
      changes_.chances[i] = chances_of_cut(sums_, course_.days, least_days_,
                                           std::span(cuts).subspan(i - 1).first<3>());
      double below = 0;
      for (const auto& [row, probability] : changes_.chances[i]) {
        if (below < 0.5) cuts[i] = row;
        below += probability;
      }
    }
  }

  const Course& course_;
  double least_days_;
  Changes changes_;
  std::vector<RateEvidence> sums_;
};

}  // namespace

Changes find_changes(const Course& course, double least_days) {
  return Search(course, least_days).run();
}

}  // namespace sirfast
