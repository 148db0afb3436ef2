#include "core/windows/rt.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/windows/running_sum.hpp"

namespace sirfast {
namespace {

constexpr double kPriorShape = 1;
constexpr double kPriorRate = 1.0 / 5;
// Below this, the posterior's SD is over 0.3 of its mean.
constexpr double kEnoughCases = 11;
// Below this, the cases come from hardly any known case, and the prior sets the scale.
constexpr double kEnoughInfectors = 1;
// A window is blank if more than this share of its infectors' weight is on days without a count.
constexpr double kMostGuessed = 1.0 / 3;

// The first row that ends a window. The first day with a known incidence has nothing to be caused
// by, so it is in no window.
Index first_window_row(const Series& series, bool starts_from_zero, Index window) {
  if (series.size() == 0) return 0;
  const auto days = static_cast<double>(window + (starts_from_zero ? 0 : 1));
  const auto row = std::ranges::lower_bound(series.time, series.time[0] + days * kDay);
  return std::max<Index>(row - series.time.begin(), series.first_shown);
}

// Whether the rows are a day apart, but for gaps of whole days.
bool is_daily(const Series& series, const Spacing& spacing) {
  if (series.size() > 1 && spacing.shortest() != kDay) return false;
  const auto is_on_a_day = [&](double time) { return std::fmod(time - series.time[0], kDay) == 0; };
  return spacing.gaps().rows == 0 || std::ranges::all_of(series.time, is_on_a_day);
}

// Whether a region's counts vary far more than Poisson counts would. Each day's change from a week
// before is free of weekday patterns, and is set against its two neighbours' to be free of growth.
class NoiseTest {
 public:
  bool is_overdispersed(std::span<const double> cases) {
    constexpr double kFewestCases = 5;  // on a day and the one a week before
    sums_.resize(cases.size());
    differences_.resize(cases.size());
    Index pairs = 0;
    for (std::size_t day = 7; day < cases.size(); ++day) {
      const double both = cases[day] + cases[day - 7];
      differences_[pairs] = cases[day] - cases[day - 7];
      sums_[pairs] = both;
      pairs += both < kFewestCases ? 0 : 1;
    }
    const auto judged = static_cast<double>(pairs);
    const auto far = static_cast<double>(
        kernels().series->count_sharp_bends(sums_.data(), differences_.data(), pairs));
    // Poisson counts are over 2 SDs off one time in twenty; at twice their variance, three times.
    return far > 0.15 * judged && far > 0.05 * judged + 1.5 * std::sqrt(judged) + 1;
  }

 private:
  std::vector<double> sums_, differences_;
};

// One region's cases on every day from its first row to its last.
class Days {
 public:
  // A gap is cut short at `longest_gap` days, beyond which no window could tell.
  void assign(const Series& series, bool has_gaps, bool has_imported, Index longest_gap) {
    cases.resize(series.size());
    imported.assign(has_imported ? series.size() : 0, 0.0);
    guessed.clear();
    day_of_row_.clear();
    if (series.size() == 0) return;
    cases[0] = series.starts_from_zero ? std::max(0.0, series.new_cases(0)) : 0;
    for (Index row = 1; row < series.size(); ++row)
      cases[row] = std::max(0.0, series.new_cases(row));
    for (Index row = 0; row < std::ssize(imported); ++row) {
      imported[row] = std::clamp(series.new_imported(row), 0.0, cases[row]);
    }
    if (has_gaps) fill_gaps(series, longest_gap);
  }

  Index day_of(Index row) const { return day_of_row_.empty() ? row : day_of_row_[row]; }

  std::vector<double> cases;
  std::vector<double> imported;  // empty where the table has none
  std::vector<double> guessed;   // 1 on a day without a count of its own; empty without gaps

 private:
  // The rise of a total is spread over its gap. A gap in new counts gets the mean of its two sides.
  void fill_gaps(const Series& series, Index longest_gap) {
    const std::vector<double> row_cases = std::exchange(cases, {});
    const std::vector<double> row_imported = std::exchange(imported, {});
    for (Index row = 0; row < series.size(); ++row) {
      const double step = row > 0 ? (series.time[row] - series.time[row - 1]) / kDay : 1;
      const bool is_own = step == 1 || series.counts_were_new();
      if (step > 1) {
        const Index end = std::ssize(cases) + std::min(static_cast<Index>(step) - 1, longest_gap);
        cases.resize(end,
                     is_own ? (row_cases[row - 1] + row_cases[row]) / 2 : row_cases[row] / step);
        guessed.resize(end, 1);
      }
      day_of_row_.push_back(std::ssize(cases));
      cases.push_back(is_own ? row_cases[row] : row_cases[row] / step);
      guessed.push_back(is_own ? 0 : 1);
      if (row_imported.empty()) continue;
      imported.resize(cases.size());
      imported.back() = is_own ? row_imported[row] : 0;
    }
  }

  std::vector<Index> day_of_row_;  // empty without gaps
};

// The sums of some daily values over the window that ends on each day.
class WindowSums {
 public:
  // `reach` zeros come before the first day, for a convolution to read.
  void assign(const std::vector<double>& values, Index window, Index reach) {
    const Index days = std::ssize(values);
    running_.assign(days + 1, [&](Index term) { return values[term - 1]; });
    days_ = days;
    reach_ = reach;
    sums_.resize(reach + days + 2 * kConvolutionMargin);
    double* sums = &sums_[reach + kConvolutionMargin];
    std::fill(sums_.data(), sums, 0.0);
    std::fill_n(sums + days, kConvolutionMargin, 0.0);
    for (Index day = 0; day < std::min(window, days); ++day)
      sums[day] = running_.between(0, day + 1);
    for (Index day = window; day < days; ++day)
      sums[day] = running_.between(day + 1 - window, day + 1);
  }

  const double* data() const { return &sums_[reach_ + kConvolutionMargin]; }
  double operator[](Index day) const { return data()[day]; }

  // The sum of Λ over a window is the convolution of the windows' sums.
  void convolve(const std::vector<double>& weights, std::vector<double>& out) const {
    constexpr Index kBlock = 1536;
    out.resize(days_ + kConvolutionMargin);
    for (Index first = 0; first < days_; first += kBlock) {
      if (first > 0) checkpoint();
      kernels().series->convolve(data() + first, std::min(kBlock, days_ - first), weights.data(),
                                 reach_, &out[first]);
    }
  }

 private:
  RunningSum running_;
  std::vector<double> sums_;
  Index days_ = 0, reach_ = 0;
};

// Each region's Rt, on one thread.
class alignas(64) RtWriter {
 public:
  RtWriter(const RtSettings& settings, const RowShares& shares, const RtColumns& out)
      : settings_(settings), shares_(shares), out_(out), weights_(settings.weights) {
    weights_.resize(weights_.size() + kConvolutionMargin);
  }

  // Writes the windows that end on the rows from `first` on, to the result's rows from `at` on.
  void write(const Series& series, bool has_gaps, Index first, Index at) {
    const Index window = settings_.window, rows = series.size() - first;
    days_.assign(series, has_gaps, settings_.has_imported, std::ssize(settings_.weights));
    const Index reach = std::min(std::ssize(settings_.weights), std::ssize(days_.cases));
    cases_.assign(days_.cases, window, reach);
    cases_.convolve(weights_, infectors_);

    const double* local = cases_.data() + first;
    if (has_gaps || settings_.has_imported) {
      if (settings_.has_imported) imported_.assign(days_.imported, window, 0);
      local_.resize(rows);
      for (Index row = first; row < series.size(); ++row) {
        const Index day = days_.day_of(row);
        local_[row - first] =
            std::max(cases_[day] - (settings_.has_imported ? imported_[day] : 0), 0.0);
        infectors_[row] = infectors_[day];
      }
      local = local_.data();
    }
    // Blanks are written over the estimates, which must then go through the cache.
    write_estimates(series.time.subspan(first), local, &infectors_[first], at,
                    shares_.is_large() && !has_gaps);
    if (!has_gaps) return;

    guessed_.assign(days_.guessed, window, reach);
    guessed_.convolve(weights_, guessed_weight_);
    const double most_guessed = kMostGuessed * static_cast<double>(window);
    for (Index row = first; row < series.size(); ++row, ++at) {
      const Index day = days_.day_of(row);
      if (guessed_[day] > 0 || guessed_weight_[day] > most_guessed) {
        for (double* column : out_.posterior) column[at] = kNaN;
        out_.few_cases[at] = true;
      }
    }
  }

  // Of the region written last, which must have had no gaps.
  std::span<const double> daily_cases() const { return days_.cases; }

 private:
  void write_estimates(std::span<const double> time, const double* cases, const double* infectors,
                       Index at, bool is_large) {
    const Index rows = std::ssize(time);
    dates_.resize(rows);
    std::ranges::transform(time, dates_.begin(), to_microseconds);
    kernels().series->copy_dates(dates_.data(), rows, shares_.dates() + at, is_large);
    double* columns[kPosteriorColumns];
    for (int i = 0; i < kPosteriorColumns; ++i) columns[i] = out_.posterior[i] + at;
    kernels().series->posteriors(
        {cases, infectors, kPriorShape, kPriorRate, settings_.quantiles.data()}, rows, columns,
        is_large);
    bool* few_cases = out_.few_cases + at;
    for (Index k = 0; k < rows; ++k)
      few_cases[k] = cases[k] < kEnoughCases || infectors[k] < kEnoughInfectors;
  }

  const RtSettings& settings_;
  const RowShares& shares_;
  const RtColumns& out_;
  std::vector<double> weights_;  // with a margin of zeros
  Days days_;
  WindowSums cases_, imported_, guessed_;
  std::vector<double> local_, infectors_, guessed_weight_;
  std::vector<std::int64_t> dates_;
};

struct alignas(64) NoiseScratch {
  Days days;
  NoiseTest test;

  bool is_overdispersed(const Series& series, bool has_gaps) {
    days.assign(series, has_gaps, false, 7);
    return test.is_overdispersed(days.cases);
  }
};

}  // namespace

std::vector<Index> rt_sizes(const Panel& panel, Index window, const Workers& workers) {
  std::vector<Index> sizes(panel.size(), -1);
  panel.for_each_timeline(workers, [&](const Series& series) {
    if (!is_daily(series, panel.track(series.position).history.spacing)) return;
    const bool starts_from_zero = panel.starts_from_zero(series.position);
    sizes[series.position] = series.size() - first_window_row(series, starts_from_zero, window);
  });
  return sizes;
}

std::vector<std::uint8_t> find_overdispersed(const Panel& panel, const Workers& workers) {
  std::vector<std::uint8_t> overdispersed(panel.size());
  std::vector<NoiseScratch> scratches(workers.threads);
  panel.for_each(workers, [&](const Series& series) {
    if (!is_daily(series, panel.track(series.position).history.spacing)) return;
    const bool has_gaps = !panel.is_evenly_spaced(series.position);
    overdispersed[series.position] =
        scratches[series.worker].is_overdispersed(series, has_gaps) ? 1 : 0;
  });
  return overdispersed;
}

std::vector<std::uint8_t> write_rt(const Panel& panel, const RtSettings& settings,
                                   const RowShares& shares, const Workers& workers,
                                   const RtColumns& out) {
  if (settings.window < 1 ||
      std::ssize(settings.quantiles) != kQuantilePieces * kQuantileTerms * kQuantiles) {
    throw std::invalid_argument("bad settings for Rt");
  }
  std::vector<std::uint8_t> overdispersed(panel.size());
  std::vector<RtWriter> writers(workers.threads, RtWriter(settings, shares, out));
  std::vector<NoiseScratch> scratches(workers.threads);
  panel.for_each(workers, [&](const Series& series) {
    const bool is_refused = !is_daily(series, panel.track(series.position).history.spacing);
    const Index first = is_refused
                            ? series.size()
                            : first_window_row(series, series.starts_from_zero, settings.window);
    const Index at = shares.claim(series, series.size() - first);
    if (is_refused) return;

    RtWriter& writer = writers[series.worker];
    NoiseScratch& noise = scratches[series.worker];
    const bool has_gaps = !panel.is_evenly_spaced(series.position);
    const bool has_windows = first < series.size();
    if (has_windows) writer.write(series, has_gaps, first, at);
    const bool is_noisy = has_windows && !has_gaps
                              ? noise.test.is_overdispersed(writer.daily_cases())
                              : noise.is_overdispersed(series, has_gaps);
    overdispersed[series.position] = is_noisy ? 1 : 0;
  });
  return overdispersed;
}

}  // namespace sirfast
