#include "core/forecast/scores.hpp"

#include <vector>

namespace sirfast {
namespace {

double twice_mean_pinball(std::span<const double> levels, std::span<const double> values,
                          double observed) {
  double sum = 0;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const double miss = observed - values[i];
    sum += levels[i] * miss - std::min(miss, 0.0);
  }
  return 2 * sum / static_cast<double>(levels.size());
}

// log(1 + count), from a table for the small whole counts that most are.
double log_count(double count) {
  constexpr int kTabled = 4096;
  static const std::vector<double> table = [] {
    std::vector<double> logs(kTabled);
    for (int i = 0; i < kTabled; ++i) logs[i] = std::log(1.0 + i);
    return logs;
  }();
  const bool is_tabled = count < kTabled && count == static_cast<int>(count);
  return is_tabled ? table[static_cast<int>(count)] : std::log(1 + count);
}

// The flat forecast of one series at one horizon, as its origin moves on.
class Baseline {
 public:
  Baseline(std::span<const double> counts, int ahead) : counts_(counts), ahead_(ahead) {}

  void move_to(Index origin) {
    for (; next_ <= origin; ++next_) {
      if (!std::isfinite(counts_[next_])) continue;
      last_ = std::max(counts_[next_], 0.0);
      if (next_ < ahead_ || !std::isfinite(counts_[next_ - ahead_])) continue;
      const double size = std::abs(counts_[next_] - counts_[next_ - ahead_]);
      sizes_.insert(std::upper_bound(sizes_.begin(), sizes_.end(), size), size);
    }
  }

  // The changes and their negatives make one sorted sample, between whose values this interpolates.
  double quantile(double level) const {
    const Index half = std::ssize(sizes_);
    if (half == 0) return last_;
    const auto change = [&](Index i) {
      return i < half ? -sizes_[half - 1 - i] : sizes_[i - half];
    };
    const double place = level * static_cast<double>(2 * half - 1);
    const Index below = std::min(static_cast<Index>(place), 2 * half - 2);
    const double share = place - static_cast<double>(below);
    return std::max(last_ + change(below) + share * (change(below + 1) - change(below)), 0.0);
  }

 private:
  std::span<const double> counts_;
  Index ahead_, next_ = 0;
  double last_ = kNaN;
  std::vector<double> sizes_;  // sorted
};

void score_series(const BacktestInput& input, Index series, std::span<BacktestScore> scores) {
  std::vector<double> values(input.levels.size());
  const auto log_wis = [&](double observed) {
    for (double& value : values) value = log_count(value);
    return twice_mean_pinball(input.levels, values, log_count(observed));
  };
  std::vector<double> counts(input.known.periods);
  for (Index period = 0; period < input.known.periods; ++period)
    counts[period] = input.known.scaled_count(series, period);
  const Index origins = std::ssize(input.origins);
  for (int h = 0; h < input.horizon; ++h) {
    Baseline baseline(counts, h + 1);
    for (Index origin = 0; origin < origins; ++origin) {
      const Index task = (series * origins + origin) * input.horizon + h;
      const double observed = input.observed[task];
      BacktestScore& own = scores[task];
      own = {{kNaN, kNaN, kNaN, kNaN}, kNaN, kNaN, kNaN};
      baseline.move_to(input.origins[origin]);
      if (!(observed >= 0) || std::isnan(input.outlooks[task].centre + baseline.quantile(0.5)))
        continue;
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = input.outlooks[task].count_at(input.deviates[i]);
      own.score = interval_score(input.levels, values, observed);
      own.log_wis = log_wis(observed);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = baseline.quantile(input.levels[i]);
      own.baseline_wis = twice_mean_pinball(input.levels, values, observed);
      own.baseline_log_wis = log_wis(observed);
    }
  }
}

}  // namespace

IntervalScore interval_score(std::span<const double> levels, std::span<const double> values,
                             double observed) {
  // The nearest that the observed count can come to the median, or to the innermost interval.
  const auto above = std::lower_bound(levels.begin(), levels.end() - 1, 0.5) - levels.begin();
  const auto below = levels[above] > 0.5 && above > 0 ? above - 1 : above;
  const double middle = std::min(std::max(observed, values[below]), values[above]);
  const double wis = twice_mean_pinball(levels, values, observed);
  const double dispersion = std::min(twice_mean_pinball(levels, values, middle), wis);
  const double missed = wis - dispersion;
  return {wis, dispersion, observed < middle ? missed : 0, observed < middle ? 0 : missed};
}

void score_backtest(const BacktestInput& input, std::span<BacktestScore> scores,
                    const Workers& workers) {
  workers.run(input.known.series, [&](Index series, int) { score_series(input, series, scores); });
}

}  // namespace sirfast
