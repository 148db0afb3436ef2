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
Index first_window_row(const Series& series, Index window) {
  if (series.size() == 0) return 0;
  const auto days = static_cast<double>(window + (series.starts_from_zero ? 0 : 1));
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
bool is_overdispersed(std::span<const double> cases) {
  constexpr double kFewestCases = 5;  // on a day and the one a week before
  struct Change {
    double size = kNaN;  // relative to the sum of the two counts
    double variance = kNaN;
  };
  Change first, middle;
  double judged = 0;
  double far = 0;
  for (std::size_t day = 7; day < cases.size(); ++day) {
    const double both = cases[day] + cases[day - 7];
    if (both < kFewestCases) continue;
    const double inverse = 1 / both;
    const Change last{(cases[day] - cases[day - 7]) * inverse, inverse};
    const double bend = first.size - 2 * middle.size + last.size;
    judged += 1;
    far += bend * bend > 4 * (first.variance + 4 * middle.variance + last.variance) ? 1 : 0;
    first = std::exchange(middle, last);
  }
  // Poisson counts are over 2 SDs off one time in twenty; at twice their variance, three times.
  return far > 0.15 * judged && far > 0.05 * judged + 1.5 * std::sqrt(judged) + 1;
}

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
    for (Index row = 0; row < series.size(); ++row)
      cases[row] = std::max(0.0, series.new_cases(row));
    if (!series.starts_from_zero) cases[0] = 0;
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
    reach_ = reach;
    sums_.assign(reach + days, 0.0);
    for (Index day = 0; day < days; ++day)
      sums_[reach + day] = running_.between(std::max<Index>(0, day + 1 - window), day + 1);
  }

  double operator[](Index day) const { return sums_[reach_ + day]; }

  // The sum of Λ over a window is the convolution of the windows' sums.
  void convolve(const std::vector<double>& weights, std::vector<double>& out) const {
    constexpr Index kBlock = 1536;
    const Index days = std::ssize(sums_) - reach_;
    out.resize(days);
    for (Index first = 0; first < days; first += kBlock) {
      checkpoint();
      kernels().convolve(&sums_[reach_ + first], std::min(kBlock, days - first), weights.data(),
                         reach_, &out[first]);
    }
  }

 private:
  RunningSum running_;
  std::vector<double> sums_;
  Index reach_ = 0;
};

struct alignas(64) Scratch {
  Days days;
  WindowSums cases, imported, guessed;
  std::vector<double> infectors, guessed_weight;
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

void write_blank(const RtColumns& out, Index at) {
  out.mean[at] = out.sd[at] = kNaN;
  for (double* quantile : out.quantiles) quantile[at] = kNaN;
  out.few_cases[at] = true;
}

}  // namespace

RtSurvey survey_rt(const Panel& panel, Index window, const Workers& workers) {
  RtSurvey survey{std::vector<Index>(panel.size()), std::vector<std::uint8_t>(panel.size())};
  std::vector<Scratch> scratches(workers.threads);
  panel.for_each(workers, [&](const Series& series) {
    if (!is_daily(series, panel.track(series.position).history.spacing)) {
      survey.sizes[series.position] = -1;
      return;
    }
    survey.sizes[series.position] = series.size() - first_window_row(series, window);
    Days& days = scratches[series.worker].days;
    days.assign(series, !panel.is_evenly_spaced(series.position), false, 7);
    survey.overdispersed[series.position] = is_overdispersed(days.cases) ? 1 : 0;
  });
  return survey;
}

void write_rt(const Panel& panel, const RtSettings& settings, const RowShares& shares,
              const Workers& workers, const RtColumns& out) {
  if (settings.window < 1 ||
      std::ssize(settings.quantiles) != kQuantilePieces * kQuantileTerms * kQuantiles) {
    throw std::invalid_argument("bad settings for Rt");
  }
  std::vector<Scratch> scratches(workers.threads);
  panel.for_each(workers, [&](const Series& series) {
    const bool is_refused = !is_daily(series, panel.track(series.position).history.spacing);
    const Index first = is_refused ? series.size() : first_window_row(series, settings.window);
    Index at = shares.claim(series, series.size() - first);
    if (first == series.size()) return;

    auto& [days, cases, imported, guessed, infectors, guessed_weight] = scratches[series.worker];
    const bool has_gaps = !panel.is_evenly_spaced(series.position);
    days.assign(series, has_gaps, settings.has_imported, std::ssize(settings.weights));
    const Index reach = std::min(std::ssize(settings.weights), std::ssize(days.cases));
    cases.assign(days.cases, settings.window, reach);
    cases.convolve(settings.weights, infectors);
    if (settings.has_imported) imported.assign(days.imported, settings.window, 0);
    if (has_gaps) {
      guessed.assign(days.guessed, settings.window, reach);
      guessed.convolve(settings.weights, guessed_weight);
    }
    const double most_guessed = kMostGuessed * static_cast<double>(settings.window);
    for (Index row = first; row < series.size(); ++row, ++at) {
      const Index day = days.day_of(row);
      shares.dates()[at] = to_microseconds(series.time[row]);
      if (has_gaps && (guessed[day] > 0 || guessed_weight[day] > most_guessed)) {
        write_blank(out, at);
      } else {
        const double local = cases[day] - (settings.has_imported ? imported[day] : 0);
        write_posterior(std::max(local, 0.0), infectors[day], settings, out, at);
      }
    }
  });
}

}  // namespace sirfast
