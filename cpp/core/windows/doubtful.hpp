// Finds the windows whose rates mean nothing.
#pragma once

#include <vector>

#include "core/scan/backlog.hpp"
#include "core/scan/panel.hpp"
#include "core/sir/doubt.hpp"

namespace sirfast {

class WindowDoubts {
 public:
  void assign(const Series& series) {
    confirmed_ = series.confirmed;
    removed_ = series.removed;
    sum_distortions(series.time, confirmed_, in_cases_);
    sum_distortions(series.time, removed_, in_removals_);
  }

  // For the rows (a, b], where an `a` of -1 stands for no cases at all, and whose τ is `tau`.
  bool holds(Index a, Index b, double tau) const {
    const auto rise = [=](std::span<const double> total) {
      return total[b] - (a < 0 ? 0 : total[a]);
    };
    const double cases = rise(confirmed_), removals = rise(removed_);
    return !(tau > 0) || has_too_few_removals(cases, removals) ||
           std::fabs(rise(in_cases_)) > kMostDistorted * cases ||
           std::fabs(rise(in_removals_)) > kMostDistorted * removals;
  }

 private:
  static constexpr double kMostDistorted = 0.2;  // share of a window's cases or removals

  // The running sum of a count's falls and backlogs. A fall that the next row takes back cancels
  // out.
  void sum_distortions(std::span<const double> time, std::span<const double> count,
                       std::vector<double>& sums) const {
    const auto total = [count](Index row) { return row < 0 ? kNaN : count[row]; };
    sums.assign(count.size(), 0.0);
    double fall = 0;
    for (Index row = 1; row < std::ssize(count); ++row) {
      const double step = count[row] - count[row - 1];
      const bool distorts = step < 0 || backlog_.holds(time.data(), row, total);
      sums[row] = sums[row - 1] + (distorts ? step : std::min(step, fall));
      fall = std::max(-step, 0.0);
    }
  }

  BacklogRule backlog_;
  std::span<const double> confirmed_, removed_;
  std::vector<double> in_cases_, in_removals_;
};

}  // namespace sirfast
