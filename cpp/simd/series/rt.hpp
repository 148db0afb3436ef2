// Kernels of the reproduction number.
#pragma once

#include "simd/series/kernels.hpp"
#include "simd/series/output.hpp"

namespace sirfast::SIRFAST_TARGET {

// Weights that lie a vector apart multiply the same vectors of values, so each load serves three.
inline void convolve(const double* values, Index rows, const double* weights, Index count,
                     double* out) {
  constexpr Index kSums = 8;  // in flight, to hide the latency of a multiply-add
  constexpr Index kWeights = 3;
  static_assert(kSums * kLanes <= kConvolutionMargin);
  for (Index first = 0; first < rows; first += kSums * kLanes) {
    Vec sums[kSums];
    for (Vec& sum : sums) sum = Vec(0.0);
    for (Index group = 0; group < count; group += kWeights * kLanes) {
      for (Index k = group; k < lesser(group + kLanes, count); ++k) {
        const Vec w0(weights[k]), w1(weights[k + kLanes]), w2(weights[k + 2 * kLanes]);
        const double* from = values + first - k;
        Vec v2 = load(from - 2 * kLanes), v1 = load(from - kLanes);
        for (Index i = 0; i < kSums; ++i) {
          const Vec v0 = load(from + i * kLanes);
          sums[i] = xsimd::fma(w0, v0, xsimd::fma(w1, v1, xsimd::fma(w2, v2, sums[i])));
          v2 = v1, v1 = v0;
        }
      }
    }
    for (Index i = 0; i < kSums; ++i) sums[i].store_unaligned(out + first + i * kLanes);
  }
}

// The cube roots of the quantiles over the mean, where `spread` is 1/√shape.
SIRFAST_INLINE void quantile_roots(const double* polynomials, Vec spread,
                                   Vec (&roots)[kQuantiles]) {
  constexpr auto kLast = static_cast<double>(kQuantilePieces - 1);
  const Vec place = spread * Vec(static_cast<double>(kQuantilePieces));
  const Vec pieces = xsimd::select(place < Vec(kLast), xsimd::floor(place), Vec(kLast));
  const Vec within = place - pieces;
  for (Vec& root : roots) root = Vec(0.0);
  // Neighbouring days mostly share a piece, so one round serves all lanes.
  for (Vec left = pieces;;) {
    const double piece = xsimd::reduce_min(left);
    const Mask own = left == Vec(piece);
    const double* terms = polynomials + static_cast<Index>(piece) * kQuantileTerms * kQuantiles;
    for (int q = 0; q < kQuantiles; ++q) {
      Vec root(terms[q]);
      for (Index term = 1; term < kQuantileTerms; ++term)
        root = xsimd::fma(root, within, Vec(terms[term * kQuantiles + q]));
      roots[q] = xsimd::select(own, root, roots[q]);
    }
    left = xsimd::select(own, Vec(kInfinity), left);
    if (xsimd::all(left == Vec(kInfinity))) return;
  }
}

inline void posteriors(const PosteriorInputs& in, Index rows,
                       double* const (&columns)[kPosteriorColumns], bool is_large) {
  // A short loop divides for a block of rows first, so that the long one does not wait for it.
  constexpr Index kBlock = 64;
  double means[kBlock + kLanes], spreads[kBlock + kLanes];
  Index first = 0, end = 0;
  const auto divide_from = [&](Index row) {
    first = row, end = lesser(row + kBlock, rows);
    for_each_vector(first, end, [&](Index at, Index count) SIRFAST_INLINE_LAMBDA {
      const Vec shape = Vec(in.prior_shape) + load_some(in.cases + at, count);
      const Vec rate = Vec(in.prior_rate) + load_some(in.infectors + at, count);
      (shape / rate).store_unaligned(means + (at - first));
      (Vec(1.0) / xsimd::sqrt(shape)).store_unaligned(spreads + (at - first));
    });
  };
  const auto write = [&](Index row, Index count, const auto& put) SIRFAST_INLINE_LAMBDA {
    if (row < first || row + count > end) divide_from(row);
    const Vec mean = load_some(means + (row - first), count);
    const Vec spread = load_some(spreads + (row - first), count);
    put(mean, columns[kPosteriorMean]);
    put(mean * spread, columns[kPosteriorSd]);
    Vec roots[kQuantiles];
    quantile_roots(in.quantiles, spread, roots);
    for (int q = 0; q < kQuantiles; ++q)
      put(mean * roots[q] * roots[q] * roots[q], columns[kFirstQuantile + q]);
  };
  for_each_output(columns, rows, is_large, write);
}

inline Index count_sharp_bends(double* sums, double* differences, Index count) {
  double* variances = sums;
  double* changes = differences;
  for (Index i = 0; i < count; ++i) {
    variances[i] = 1 / sums[i];
    changes[i] = differences[i] * variances[i];
  }
  Index sharp = 0;
  for (Index i = 2; i < count; ++i) {
    const double bend = changes[i - 2] - 2 * changes[i - 1] + changes[i];
    sharp += bend * bend > 4 * (variances[i - 2] + 4 * variances[i - 1] + variances[i]) ? 1 : 0;
  }
  return sharp;
}

}  // namespace sirfast::SIRFAST_TARGET
