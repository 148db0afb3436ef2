#include "core/levels/level_trend.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/levels/curve.hpp"

namespace sirfast::levels {
namespace {

constexpr Index kFewestFigures = 3;
constexpr Index kLevelRowsPerTask = 1024;
// Growth is unknown once this many figures on end have been 0.
constexpr Index kZerosWithoutGrowth = 3;

// One thread's work.
class alignas(64) LevelFitter {
 public:
  LevelFitter(const LevelSettings& settings, const LevelColumns& out)
      : settings_(settings), out_(out), curve_(std::isfinite(settings.most)) {}

  void fit(const periods::PeriodSeries& series) {
    for (double* column : out_.figures) std::fill_n(column + series.first_row, series.size(), kNaN);
    std::fill_n(out_.is_outlier + series.first_row, series.size(), false);
    for (Index at = 0; at < series.size(); ++at) set(series.first_row + at, LevelStatus::kStale);
    const double unit = gather(series);
    const auto is_positive = [](const Figure& figure) { return figure.value > 0; };
    if (std::ranges::count_if(figures_, is_positive) < kFewestFigures) {
      const bool is_short = std::ssize(figures_) < kFewestFigures;
      for (const Index row : rows_)
        set(row, is_short ? LevelStatus::kTooFewPeriods : LevelStatus::kFewCases);
      return;
    }
    curve_.fit(figures_, series.length[0] == 1);
    for (Index at = 0, zeros = 0; at < std::ssize(rows_); ++at) {
      zeros = is_positive(figures_[at]) ? 0 : zeros + 1;
      write(at, unit, zeros < kZerosWithoutGrowth);
    }
    if (curve_.ends_in_a_leap()) set(rows_.back(), LevelStatus::kSurge);
  }

 private:
  void set(Index row, LevelStatus status) const {
    out_.status[row] = static_cast<std::int8_t>(status);
  }

  // Lists the known figures, in a unit that it returns: their bound, or else the largest.
  double gather(const periods::PeriodSeries& series) {
    double unit = settings_.most;
    if (std::isinf(unit)) {
      unit = 0;
      for (const double value : series.values) unit = std::fmax(unit, value);
    }
    figures_.clear();
    rows_.clear();
    for (Index at = 0; at < series.size(); ++at) {
      if (std::isnan(series.values[at])) continue;
      const Index row = series.first_row + at;
      // In single precision, the figures and their ties are the same whatever the table's units.
      const auto value = static_cast<float>(unit > 0 ? series.values[at] / unit : 0);
      const double tests = settings_.tests.empty() ? kInfinity : settings_.tests[row];
      figures_.push_back({series.last_day[at], value, tests});
      rows_.push_back(row);
    }
    return unit;
  }

  void write(Index at, double unit, bool has_growth) const {
    const Index row = rows_[at];
    const State& state = curve_.states()[at];
    const double reach = settings_.normal_quantile * std::sqrt(state.covariance.level);
    const double mean = curve_.mean_at(state.level);
    out_.figures[kLevel][row] = unit * mean;
    out_.figures[kLevelLower][row] = unit * curve_.mean_at(state.level - reach);
    out_.figures[kLevelUpper][row] = unit * curve_.mean_at(state.level + reach);
    out_.is_outlier[row] = curve_.is_outlier(at);
    set(row, has_growth ? LevelStatus::kOk : LevelStatus::kFewCases);
    if (!has_growth) return;
    // The growth of a share is that of its odds, times what the share leaves of the whole.
    const double part = std::isfinite(settings_.most) ? 1 - mean : 1;
    const double sd = std::sqrt(state.covariance.growth);
    out_.figures[kRate][row] = part * state.growth;
    out_.figures[kRateLower][row] = part * (state.growth - settings_.normal_quantile * sd);
    out_.figures[kRateUpper][row] = part * (state.growth + settings_.normal_quantile * sd);
    out_.figures[kChanceOfGrowth][row] = std::erfc(-state.growth / sd / std::numbers::sqrt2) / 2;
  }

  const LevelSettings& settings_;
  const LevelColumns& out_;
  std::vector<Figure> figures_;
  std::vector<Index> rows_;  // of the result, by figure
  Curve curve_;
};

}  // namespace

void write_level_trend(const periods::PeriodPanel& panel, const LevelSettings& settings,
                       const LevelColumns& out, const Workers& workers) {
  std::vector<LevelFitter> fitters(workers.threads, LevelFitter(settings, out));
  panel.for_each(
      workers, [&](const periods::PeriodSeries& own, int worker) { fitters[worker].fit(own); },
      kLevelRowsPerTask);
}

}  // namespace sirfast::levels
