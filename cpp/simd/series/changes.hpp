// The kernels of the search for change points.
#pragma once

#include <cfloat>
#include <numbers>
#include <utility>

#include "simd/series/kernels.hpp"
#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

// ln(a/b) of positive normal numbers, with one division. The difference of their bits gives the
// power of two that brings b near to a. Then s = (a − b)/(a + b) is within ±0.201, and the rest of
// the logarithm is 2·atanh(s). The vectors go abreast, to hide the latency of each step.
template <int kCount>
SIRFAST_INLINE void logs_of_ratios(const Vec (&a)[kCount], const Vec (&b)[kCount],
                                   Vec (&logs)[kCount]) {
  constexpr std::uint64_t kOne = 1, kMantissa = (kOne << 52) - 1;
  Vec s[kCount], s2[kCount], series[kCount];
  for (int i = 0; i < kCount; ++i) {
    const Bits b_bits = xsimd::bitwise_cast<std::uint64_t>(b[i]);
    const Bits shift =
        (xsimd::bitwise_cast<std::uint64_t>(a[i]) - b_bits + Bits(kOne << 51)) & Bits(~kMantissa);
    const Vec near = xsimd::bitwise_cast<double>(b_bits + shift);
    s[i] = (a[i] - near) / (a[i] + near);
    const Bits biased = (shift >> 52) ^ Bits(std::uint64_t{0x4330000000000800});  // 2^52 + 2048
    logs[i] = (xsimd::bitwise_cast<double>(biased) - Vec(0x1p52 + 2048)) * Vec(std::numbers::ln2);
  }
  // 2·atanh(s)/s in powers of s², by interpolation at Chebyshev points. It is good to 4e-15.
  constexpr double kTerms[] = {0.17421960049134425, 0.1806580389211607, 0.22225456015708325,
                               0.2857138254411964,  0.4000000031108098, 0.6666666666587969,
                               2.000000000000003};
  for (int i = 0; i < kCount; ++i) s2[i] = s[i] * s[i], series[i] = Vec(kTerms[0]);
  for (int term = 1; term < 7; ++term) {
    for (int i = 0; i < kCount; ++i) series[i] = xsimd::fma(series[i], s2[i], Vec(kTerms[term]));
  }
  for (int i = 0; i < kCount; ++i) logs[i] = xsimd::fma(s[i], series[i], logs[i]);
}

// As the core's `period_cost`, for several vectors. rise(sum, v) is that of each running sum.
template <int kVectors, class Rise>
SIRFAST_INLINE void period_costs(const Rise& rise, Vec (&costs)[kVectors]) {
  Vec counts[2 * kVectors], exposures[2 * kVectors], logs[2 * kVectors];
  for (int i = 0; i < 2 * kVectors; ++i)
    counts[i] = rise(i % 2, i / 2), exposures[i] = rise(2 + i % 2, i / 2);
  logs_of_ratios(counts, exposures, logs);
  const auto term = [&](int i) SIRFAST_INLINE_LAMBDA {
    return where(xsimd::min(counts[i], exposures[i]) >= Vec(DBL_MIN), counts[i] * logs[i]);
  };
  for (int v = 0; v < kVectors; ++v) costs[v] = Vec(-2.0) * (term(2 * v) + term(2 * v + 1));
}

inline Index review_starts(const PeriodStarts& starts, const PeriodEdge& now, double least_length) {
  constexpr int kVectors = kStartsMargin / kLanes;
  const PeriodStarts in = starts;  // a copy, which no store can change
  const PeriodEdge edge = now;
  for (Index first = 0; first < in.size; first += kStartsMargin) {
    Vec costs[kVectors];
    period_costs(
        [&](int sum, Index v) SIRFAST_INLINE_LAMBDA {
          return Vec(edge.sums[sum]) - load(in.sums[sum] + first + v * kLanes);
        },
        costs);
    for (Index v = 0; v < kVectors; ++v) costs[v].store_unaligned(in.cost + first + v * kLanes);
  }
  Vec open(0.0);
  for (Index i = 0; i < in.size; i += kLanes) {
    const Vec cost = load(in.cost_before + i) + load(in.cost + i), expiry = load(in.expiry + i);
    const Mask is_open = (expiry > Vec(edge.time)) & first_lanes(in.size - i);
    xsimd::select(is_open, cost, Vec(kInfinity)).store_unaligned(in.cost + i);
    xsimd::select(cost > Vec(edge.cost_before), xsimd::min(expiry, Vec(edge.time + least_length)),
                  expiry)
        .store_unaligned(in.expiry + i);
    open += where(is_open, Vec(1.0));
  }
  return static_cast<Index>(add_lanes(open));
}

// The best start so far for each of a block of ends, in registers.
class EndsInPlay {
 public:
  static constexpr int kVectors = kEndsAtOnce / kLanes;
  static_assert(kEndsAtOnce % kLanes == 0);

  EndsInPlay(PeriodEnds& ends, double least_length) : ends_(ends), least_length_(least_length) {
    for (Index v = 0; v < kVectors; ++v) {
      least_[v] = load(ends.least + v * kLanes);
      start_[v] = load(ends.start + v * kLanes);
    }
  }

  void store() const {
    for (Index v = 0; v < kVectors; ++v) {
      least_[v].store_unaligned(ends_.least + v * kLanes);
      start_[v].store_unaligned(ends_.start + v * kLanes);
    }
  }

  // The costs from an edge to the ends. sum_at(sum) gives each of the edge's sums.
  template <class SumAt>
  SIRFAST_INLINE void costs_from(const SumAt& sum_at, Vec (&costs)[kVectors]) const {
    period_costs(
        [&](int sum, Index v)
            SIRFAST_INLINE_LAMBDA { return load(ends_.sums[sum] + v * kLanes) - Vec(sum_at(sum)); },
        costs);
  }

  // Of equally good starts, the earliest wins.
  SIRFAST_INLINE void try_start(const PeriodStarts& starts, Index i) {
    const Vec row(starts.row[i]);
    Vec costs[kVectors];
    costs_from([&](int sum) SIRFAST_INLINE_LAMBDA { return starts.sums[sum][i]; }, costs);
    for (Index v = 0; v < kVectors; ++v) {
      const Vec cost = Vec(starts.cost_before[i]) + costs[v];
      const Mask wins =
          (load(ends_.time + v * kLanes) - Vec(starts.time[i]) >= Vec(least_length_)) &
          ((cost < least_[v]) | ((cost == least_[v]) & (row < start_[v])));
      least_[v] = xsimd::select(wins, cost, least_[v]);
      start_[v] = xsimd::select(wins, row, start_[v]);
    }
  }

  // The most that a start may have cost at the review, and yet win at some end.
  SIRFAST_INLINE double highest_hope(const Vec (&since_review)[kVectors]) const {
    Vec highest(-kInfinity);
    for (Index v = 0; v < kVectors; ++v) highest = xsimd::max(highest, least_[v] - since_review[v]);
    return xsimd::reduce_max(xsimd::min(highest, Vec(DBL_MAX)));
  }

 private:
  PeriodEnds& ends_;
  double least_length_;
  Vec least_[kVectors], start_[kVectors];
};

// Cutting a period never raises its cost. So a start's cost at the review, plus that of the rows
// since, is a lower bound, and most starts need no look.
inline void try_reviewed_starts(const PeriodStarts& starts, const PeriodEdge& review,
                                double least_length, PeriodEnds& ends) {
  Vec lowest(kInfinity), place(-1.0);
  for (Index i = 0; i < starts.size; i += kLanes) {
    const Vec cost = load(starts.cost + i);
    place = xsimd::select(cost < lowest, lane_numbers() + Vec(static_cast<double>(i)), place);
    lowest = xsimd::select(cost < lowest, cost, lowest);
  }
  const auto cheapest = static_cast<Index>(
      xsimd::reduce_max(xsimd::select(lowest == Vec(xsimd::reduce_min(lowest)), place, Vec(-1.0))));
  if (cheapest < 0) return;

  EndsInPlay play(ends, least_length);
  Vec since_review[EndsInPlay::kVectors];
  play.costs_from([&](int sum) { return review.sums[sum]; }, since_review);
  play.try_start(starts, cheapest);
  // After a change, the latest starts are the best, and they lower the hopes of the others most.
  constexpr Index kBetweenHopes = 8;
  for (Index end = starts.size; end > 0;) {
    const double hope = play.highest_hope(since_review);
    Index hopeful[kBetweenHopes + kLanes], count = 0;
    while (end > 0 && count < kBetweenHopes) {
      end = (end - 1) / kLanes * kLanes;
      const std::uint64_t lanes = (load(starts.cost + end) <= Vec(hope)).mask();
      for (Index k = 0; k < kLanes && lanes != 0; ++k) {
        hopeful[count] = end + k;
        count += static_cast<Index>(lanes >> k & 1) & (end + k != cheapest ? 1 : 0);
      }
    }
    for (Index k = 0; k < count; ++k) play.try_start(starts, hopeful[k]);
  }
  play.store();
}

inline void try_last_start(const PeriodStarts& starts, double least_length, PeriodEnds& ends) {
  EndsInPlay play(ends, least_length);
  play.try_start(starts, starts.size - 1);
  play.store();
}

// Batcher's odd-even merge sort of 16 values, as the pairs that it compares.
struct SortingNetwork {
  static constexpr int kSize = 16, kPairs = 63;
  int low[kPairs] = {}, high[kPairs] = {};

  constexpr SortingNetwork() {
    int pair = 0;
    for (int run = 1; run < kSize; run *= 2) {
      for (int gap = run; gap > 0; gap /= 2) {
        for (int i = gap % run; i + gap < kSize; ++i) {
          if ((i - gap % run) / gap % 2 == 0 && i / (2 * run) == (i + gap) / (2 * run))
            low[pair] = i, high[pair++] = i + gap;
        }
      }
    }
  }
};

inline constexpr SortingNetwork kSortingNetwork;

template <int kLow, int kHigh>
SIRFAST_INLINE void order_pair(Vec (&values)[SortingNetwork::kSize]) {
  const Vec least = xsimd::min(values[kLow], values[kHigh]);
  values[kHigh] = xsimd::max(values[kLow], values[kHigh]);
  values[kLow] = least;
}

template <int... kPair>
SIRFAST_INLINE void sort_lanes(Vec (&values)[SortingNetwork::kSize],
                               std::integer_sequence<int, kPair...> /*pairs*/) {
  (order_pair<kSortingNetwork.low[kPair], kSortingNetwork.high[kPair]>(values), ...);
}

inline void running_medians(const double* values, Index rows, Index reach, double* out) {
  for_each_vector(0, rows, [&](Index row, Index count) SIRFAST_INLINE_LAMBDA {
    // Infinities of both signs fill a shorter window, and leave its median in the middle.
    Vec window[SortingNetwork::kSize];
    window[kMostMedianReach] = load_some(values + row, count);
    for (Index k = 1; k <= kMostMedianReach; ++k) {
      window[kMostMedianReach - k] = k <= reach ? load_some(values + row - k, count) : -kInfinity;
      window[kMostMedianReach + k] = k <= reach ? load_some(values + row + k, count) : kInfinity;
    }
    window[SortingNetwork::kSize - 1] = Vec(kInfinity);
    sort_lanes(window, std::make_integer_sequence<int, SortingNetwork::kPairs>());
    store_some(window[kMostMedianReach], out + row, count);
  });
}

inline LineSums sum_scatter(const double* means, const double* dispersions, Index size,
                            double constant, double slope, double wildest) {
  Vec n(0.0), x = n, y = n, xx = n, xy = n;
  for_each_vector(0, size, [&](Index i, Index count) SIRFAST_INLINE_LAMBDA {
    const Vec mean = load_some(means + i, count), dispersion = load_some(dispersions + i, count);
    const Vec expected = Vec(constant) + Vec(slope) * mean;
    const Vec weight = where(live(!(dispersion > Vec(wildest) * expected), count),
                             Vec(1.0) / (expected * expected));
    n += weight;
    x += weight * mean;
    y += weight * dispersion;
    xx += weight * mean * mean;
    xy += weight * mean * dispersion;
  });
  return {add_lanes(n), add_lanes(x), add_lanes(y), add_lanes(xx), add_lanes(xy)};
}

}  // namespace sirfast::SIRFAST_TARGET
