#include "core/windows/rt.hpp"

#include <algorithm>
#include <cmath>

#include "core/windows/running_sum.hpp"

namespace sirfast {
namespace {

constexpr double kPriorShape = 1;
constexpr double kPriorRate = 1.0 / 5;
// Below this, the posterior's SD is over 0.3 of its mean.
constexpr double kEnoughCases = 11;
// Below this, the cases come from hardly any known case, and the prior sets the scale.
constexpr double kEnoughInfectors = 1;

Index count_windows(const Track& track, bool starts_from_zero, Index window) {
  const History& history = track.history;
  if (history.rows == 0) return 0;
  const double span = track.cleaner.edge().row.time - history.first_time;
  if (span != static_cast<double>(history.rows - 1) * kDay || history.spacing.gaps().rows > 0)
    return -1;
  // The first day with a known incidence has nothing to be caused by, so it is in no window.
  const Index first_known = starts_from_zero ? 0 : 1;
  return std::max<Index>(0,
                         history.rows - std::max(first_known + window, history.rows_before_start));
}

struct alignas(64) Scratch {
  RunningSum incidence;
  std::vector<double> cases;
  std::vector<double> infectors;
};

void write_posterior(double cases, double infectors, const RtSettings& settings,
                     const RtColumns& out, Index at) {
  const double shape = kPriorShape + cases;
  const double mean = shape / (kPriorRate + infectors);
  const double spread = 1 / std::sqrt(shape);
  out.mean[at] = mean;
  out.sd[at] = mean * spread;
  out.few_cases[at] = cases < kEnoughCases || infectors < kEnoughInfectors;

  const double place = spread * kQuantilePieces;
  const Index piece = place < kQuantilePieces ? static_cast<Index>(place) : kQuantilePieces - 1;
  const double within = place - static_cast<double>(piece);
  const double* terms = &settings.quantiles[piece * kQuantileTerms * kQuantiles];
  double roots[kQuantiles] = {};
  for (Index term = 0; term < kQuantileTerms; ++term) {
    for (int q = 0; q < kQuantiles; ++q)
      roots[q] = roots[q] * within + terms[term * kQuantiles + q];
  }
  for (int q = 0; q < kQuantiles; ++q) out.quantiles[q][at] = mean * roots[q] * roots[q] * roots[q];
}

}  // namespace

std::vector<Index> rt_sizes(const Panel& panel, Index window) {
  std::vector<Index> sizes(panel.size());
  for (Index i = 0; i < panel.size(); ++i)
    sizes[i] = count_windows(panel.track(i), panel.starts_from_zero(i), window);
  return sizes;
}

void write_rt(const Panel& panel, const RtSettings& settings, const RowShares& shares,
              const Workers& workers, const RtColumns& out) {
  if (settings.window < 1 ||
      std::ssize(settings.quantiles) != kQuantilePieces * kQuantileTerms * kQuantiles) {
    throw std::invalid_argument("bad settings for Rt");
  }
  std::vector<Scratch> scratches(workers.threads);
  panel.for_each(workers, [&](const Series& series) {
    const Index count = std::max<Index>(
        0, count_windows(panel.track(series.position), series.starts_from_zero, settings.window));
    const Index at = shares.claim(series, count);
    if (count == 0) return;
    Scratch& scratch = scratches[series.worker];
    // The sums begin with the count before the first known incidence: row 0, or a 0 before it.
    const Index shift = series.starts_from_zero ? 1 : 0;
    scratch.incidence.assign(series.size() + shift, [&](Index term) {
      const Index row = term - shift;
      return std::max(0.0, series.confirmed[row] - (row > 0 ? series.confirmed[row - 1] : 0));
    });

    // The sum of Λ over a window is the convolution of the windows' sums of cases.
    const Index reach = std::min(std::ssize(settings.weights), series.size());
    scratch.cases.assign(reach + series.size(), 0.0);
    double* cases = scratch.cases.data() + reach;
    for (Index term = 1; term < series.size() + shift; ++term) {
      cases[term - shift] =
          scratch.incidence.between(std::max<Index>(0, term - settings.window), term);
    }
    constexpr Index kBlock = 1536;
    scratch.infectors.resize(kBlock);
    for (Index done = 0; done < count; done += kBlock) {
      checkpoint();
      const Index first = series.size() - count + done;
      const Index rows = std::min(kBlock, count - done);
      kernels().convolve(cases + first, rows, settings.weights.data(), reach,
                         scratch.infectors.data());
      for (Index k = 0; k < rows; ++k) {
        shares.dates()[at + done + k] = to_microseconds(series.time[first + k]);
        write_posterior(cases[first + k], scratch.infectors[k], settings, out, at + done + k);
      }
    }
  });
}

}  // namespace sirfast
