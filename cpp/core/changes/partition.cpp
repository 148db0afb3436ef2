#include "core/changes/partition.hpp"

#include <algorithm>
#include <cmath>

#include "core/workers.hpp"

namespace sirfast {
namespace {

constexpr Index kRowsPerReview = 12;
constexpr double kNegligibleCost = 25;  // above the least: a chance of 4 in a million

// A row at which the last period may start.
struct Start {
  Index row;
  double cost;    // of the best partition with that last period, at the latest review
  double expiry;  // the time from which another start is better for good
};

// Costs every start anew, drops those that cannot win, and puts the cheapest first.
template <class CostFrom>
void review(std::vector<Start>& starts, double now, double least_length, double cost_of_cut,
            const CostFrom& cost_from) {
  std::erase_if(starts, [now](const Start& start) { return start.expiry <= now; });
  for (Start& start : starts) {
    start.cost = cost_from(start.row);
    if (start.cost > cost_of_cut) start.expiry = std::min(start.expiry, now + least_length);
  }
  std::ranges::sort(starts, [](const Start& a, const Start& b) {
    return a.cost != b.cost ? a.cost < b.cost : a.row < b.row;
  });
  if (std::ssize(starts) > kMostStarts) starts.resize(kMostStarts);
}

}  // namespace

double period_cost(const RateEvidence& from, const RateEvidence& to) {
  double cost = 0;
  for (std::size_t flow = 0; flow < from.count.size(); ++flow) {
    const double count = to.count[flow] - from.count[flow];
    const double exposure = to.exposure[flow] - from.exposure[flow];
    if (count > 0 && exposure > 0) cost -= 2 * count * std::log(count / exposure);
  }
  return cost;
}

// Cutting a period never raises its cost. So a start's cost at the last review, plus that of the
// rows since, is a lower bound, and between reviews most starts need no look.
Partition best_partition(std::span<const RateEvidence> sums, std::span<const double> time,
                         double least_length, double penalty) {
  const Index rows = std::ssize(sums);
  std::vector<double> cost_of_cut(rows, kInfinity);  // of the best partition up to a row
  std::vector<Index> previous(rows, 0);
  cost_of_cut[0] = 0;
  const auto cost = [&](Index first, Index last) {
    return cost_of_cut[first] + period_cost(sums[first], sums[last]);
  };
  std::vector<Start> starts;
  Index reviewed = 0, waiting = 0;
  for (Index row = 1; row < rows; ++row) {
    for (; waiting < row && time[row] - time[waiting] >= least_length; ++waiting) {
      if (cost_of_cut[waiting] == kInfinity) continue;
      const double bound = waiting <= reviewed ? cost(waiting, reviewed) : -kInfinity;
      starts.insert(std::ranges::upper_bound(starts, bound, {}, &Start::cost),
                    {waiting, bound, kInfinity});
    }
    const double since_review = period_cost(sums[reviewed], sums[row]);
    double least = kInfinity;
    for (const Start& start : starts) {
      if (start.cost + since_review > least) break;
      const double own = cost(start.row, row);
      if (own < least) least = own, previous[row] = start.row;
    }
    cost_of_cut[row] = least + penalty;
    if (row - reviewed < kRowsPerReview) continue;
    if (row % (kRowsPerReview << 10) == 0) checkpoint();
    reviewed = row;
    review(starts, time[row], least_length, cost_of_cut[row],
           [&](Index first) { return cost(first, row); });
  }

  Partition partition{{rows - 1}, cost_of_cut.back()};
  if (partition.cost == kInfinity) partition.cost = cost(0, rows - 1) + penalty;
  while (partition.cuts.back() > 0) partition.cuts.push_back(previous[partition.cuts.back()]);
  std::ranges::reverse(partition.cuts);
  return partition;
}

std::vector<Chance> chances_of_cut(std::span<const RateEvidence> sums, std::span<const double> time,
                                   double least_length, std::span<const Index, 3> cuts) {
  const Index first = cuts[0], last = cuts[2];
  const auto cost = [&](Index row) {
    return period_cost(sums[first], sums[row]) + period_cost(sums[row], sums[last]);
  };
  const double own = cost(cuts[1]);
  std::vector<Chance> chances{{cuts[1], 1}};
  double total = 1;
  for (const Index direction : {-1, 1}) {
    for (Index row = cuts[1] + direction;
         time[row] - time[first] >= least_length && time[last] - time[row] >= least_length;
         row += direction) {
      const double excess = cost(row) - own;
      if (!(excess < kNegligibleCost)) break;
      chances.push_back({row, std::exp(-std::max(excess, -kNegligibleCost) / 2)});
      total += chances.back().probability;
    }
    if (direction < 0) std::ranges::reverse(chances);
  }
  for (Chance& chance : chances) chance.probability /= total;
  return chances;
}

}  // namespace sirfast
