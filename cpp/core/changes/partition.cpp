#include "core/changes/partition.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/changes/select.hpp"
#include "core/workers.hpp"
#include "simd/kernels.hpp"
#include "simd/series/kernels.hpp"

namespace sirfast {
namespace {

constexpr double kNegligibleCost = 25;  // above the least: a chance of 4 in a million

// The rows at which the last period may start.
class Starts {
 public:
  Starts() {
    double* next = cells_.data();
    const auto column = [&] { return std::exchange(next, next + kPlaces); };
    view_ = {{column(), column(), column(), column()},
             column(),
             column(),
             column(),
             column(),
             column(),
             0};
  }
  Starts(const Starts&) = delete;
  Starts& operator=(const Starts&) = delete;

  const PeriodStarts& view() const { return view_; }
  bool is_full() const { return view_.size + kEndsAtOnce >= kRoom; }

  void add(Index row, const PeriodEdge& edge) {
    const Index i = view_.size++;
    for (int sum = 0; sum < kPeriodSums; ++sum) view_.sums[sum][i] = edge.sums[sum];
    view_.time[i] = edge.time;
    view_.cost_before[i] = edge.cost_before;
    view_.row[i] = static_cast<double>(row);
    view_.expiry[i] = kInfinity;
  }

  // Costs every start anew, and drops those that cannot win once they are many. Room is left for
  // the rows up to the next review.
  void review(const PeriodEdge& edge, double least_length) {
    const Index open = kernels().series->review_starts(view_, edge, least_length);
    if (is_full() && open > kKept) {
      std::array<double, kRoom> costs{};
      // Costs that overflowed into NaN have no order.
      std::transform(view_.cost, view_.cost + view_.size, costs.begin(),
                     [](double cost) { return std::isnan(cost) ? kInfinity : cost; });
      keep_up_to(select_rank(std::span(costs).first(view_.size), kKept - 1));
    } else if (is_full() || 4 * open < 3 * view_.size) {
      keep_up_to(std::numeric_limits<double>::max());
    }
  }

 private:
  // Those that can only start from some row of the coming block do not count towards the most.
  static constexpr Index kKept = kMostStarts + kEndsAtOnce;
  static constexpr Index kRoom = kKept + 3 * kEndsAtOnce;
  static constexpr Index kPlaces = kRoom + kStartsMargin;
  static constexpr Index kColumns = kPeriodSums + 5;

  void keep_up_to(double cost) {
    std::array<Index, kRoom> kept;  // NOLINT(*-member-init): only those that are set are read
    Index count = 0;
    for (Index i = 0; i < view_.size; ++i) {
      kept[count] = i;
      count += view_.cost[i] <= cost ? 1 : 0;
    }
    count = std::min(count, kRoom - 2 * kEndsAtOnce);  // only where many costs are equal
    for (Index column = 0; column < kColumns; ++column) {
      double* values = &cells_[column * kPlaces];
      for (Index i = 0; i < count; ++i) values[i] = values[kept[i]];
    }
    std::fill_n(view_.cost + count, kStartsMargin, kInfinity);
    view_.size = count;
  }

  std::array<double, kColumns * kPlaces> cells_{};
  PeriodStarts view_{};
};

// The rows after `reviewed`. Where they run out, the last one fills the block.
PeriodEnds ends_after(Index reviewed, std::span<const RateEvidence> sums,
                      std::span<const double> time) {
  PeriodEnds ends;  // NOLINT(*-member-init): the loop sets all of it
  for (Index k = 0; k < kEndsAtOnce; ++k) {
    const Index row = std::min<Index>(reviewed + 1 + k, std::ssize(sums) - 1);
    for (int flow = 0; flow < 2; ++flow) {
      ends.sums[flow][k] = sums[row].count[flow];
      ends.sums[2 + flow][k] = sums[row].exposure[flow];
    }
    ends.time[k] = time[row];
    ends.least[k] = kInfinity;
    ends.start[k] = 0;
  }
  return ends;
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

// The starts are reviewed once for each block of rows, and then tried on all its rows at once.
Partition best_partition(std::span<const RateEvidence> sums, std::span<const double> time,
                         double least_length, double penalty) {
  const Index rows = std::ssize(sums);
  std::vector<double> cost_of_cut(rows, kInfinity);  // of the best partition up to a row
  std::vector<Index> previous(rows, 0);
  cost_of_cut[0] = 0;
  const auto edge = [&](Index row) {
    const auto& [count, exposure] = sums[row];
    return PeriodEdge{{count[0], count[1], exposure[0], exposure[1]}, time[row], cost_of_cut[row]};
  };
  const SeriesKernels& simd = *kernels().series;
  Starts starts;
  Index waiting = 0;  // the first row that is not yet a start
  for (Index reviewed = 0; reviewed + 1 < rows; reviewed += kEndsAtOnce) {
    if (reviewed > 0 && reviewed % (kEndsAtOnce << 10) == 0) checkpoint();
    const Index last = std::min(reviewed + kEndsAtOnce, rows - 1);
    const auto can_start = [&] {
      return waiting < last && time[last] - time[waiting] >= least_length;
    };
    const PeriodEdge review = edge(reviewed);
    for (; waiting <= reviewed && can_start(); ++waiting) {
      if (starts.is_full()) starts.review(review, least_length);
      if (cost_of_cut[waiting] < kInfinity) starts.add(waiting, edge(waiting));
    }
    starts.review(review, least_length);
    PeriodEnds ends = ends_after(reviewed, sums, time);
    simd.try_reviewed_starts(starts.view(), review, least_length, ends);

    for (Index row = reviewed + 1; row <= last; ++row) {
      cost_of_cut[row] = ends.least[row - reviewed - 1] + penalty;
      previous[row] = static_cast<Index>(ends.start[row - reviewed - 1]);
      if (row != waiting || !can_start()) continue;
      // A period can be shorter than the block.
      ++waiting;
      if (!(cost_of_cut[row] < kInfinity)) continue;
      starts.add(row, edge(row));
      simd.try_last_start(starts.view(), least_length, ends);
    }
  }

  Partition partition{{rows - 1}, cost_of_cut.back()};
  if (partition.cost == kInfinity)
    partition.cost = period_cost(sums.front(), sums.back()) + penalty;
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
