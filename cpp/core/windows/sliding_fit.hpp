// The fit over a window that only moves forward, at a cost that does not depend on its length.
//
// Differences of running sums would lose the fit when the points barely move. Here nothing is ever
// subtracted: the window is split at one of its own points, the pivot, into a suffix summed
// backwards and a prefix summed forwards, both counted from that point. When the window's start
// passes the pivot, its end becomes the next one.
#pragma once

#include <vector>

#include "core/scan/panel.hpp"
#include "core/sir/moments.hpp"
#include "simd/series/kernels.hpp"

namespace sirfast {

class SlidingFit {
 public:
  void assign(const Series& series) {
    removed_ = series.removed;
    x_.resize(series.size());
    d_.resize(series.size());
    suffixes_.resize(series.size());
    kernels().series->find_points(series.confirmed.data(), removed_.data(), series.population,
                                  series.size(), x_.data(), d_.data());
  }

  // Call this before the window moves back.
  void restart() { pivot_ = end_ = latest_ = -1; }

  // Over the points in (a, b].
  Fit over(Index a, Index b) {
    const bool keeps_pivot = a < pivot_;
    for (end_ = std::max(end_, a); end_ < b;) {
      if (removed_[++end_] == 0) continue;
      latest_ = end_;
      if (keeps_pivot) add(prefix_, end_);
    }
    if (latest_ <= a) return Moments{}.fit();
    if (!keeps_pivot) {
      pivot_ = latest_;
      prefix_ = {};
      Sums sums;
      for (Index row = pivot_; row > a; --row) {
        if (removed_[row] > 0) add(sums, row);
        suffixes_[row] = sums;
      }
    }
    const Sums& s = suffixes_[a + 1];
    const Sums& p = prefix_;
    return Moments::of({s.n + p.n, x_[pivot_], d_[pivot_], s.x + p.x, s.d + p.d, s.xx + p.xx,
                        s.xd + p.xd, s.dd + p.dd})
        .fit();
  }

 private:
  // Sums from the pivot, as in FitSums. A region holds one for each row.
  struct Sums {
    double n = 0, x = 0, d = 0, xx = 0, xd = 0, dd = 0;
  };

  void add(Sums& sums, Index row) const {
    const double x = x_[row] - x_[pivot_];
    const double d = d_[row] - d_[pivot_];
    sums = {sums.n + 1, sums.x + x, sums.d + d, sums.xx + x * x, sums.xd + x * d, sums.dd + d * d};
  }

  std::span<const double> removed_;
  std::vector<double> x_, d_;
  std::vector<Sums> suffixes_;
  Sums prefix_;
  Index pivot_ = -1;
  Index end_ = -1;     // the last row looked at
  Index latest_ = -1;  // the last of those that is a point
};

}  // namespace sirfast
