#include "core/alerts/adaptive.hpp"

#include <numeric>

#include "core/alerts/count_law.hpp"
#include "core/fitting/cholesky.hpp"
#include "core/fitting/weekdays.hpp"

namespace sirfast::alerts {
namespace {

constexpr Index kFewestPeriods = 8;
constexpr Index kHistoryPerWindow = 6;  // a total of n periods needs 6 n before it
constexpr Index kFewestDaysForWeekdays = 14, kDaysOfErrors = 182;
// One case is then no alert at the usual alpha, even after years of zeros, and two are.
constexpr double kLeastExpected = 0.02;
constexpr double kLeastChanceOfExpected = 0.1;

// Ways to follow the recent level: how slowly the past fades, and the level's weight against the
// baseline. The first ignores the level.
constexpr int kFollowers = 8;
constexpr std::array<float, kFollowers> kMemory{0, 0.95F, 0.85F, 0.8F, 0.6F, 0.6F, 0.3F, 0.15F};
constexpr std::array<float, kFollowers> kTrust{0, 0.8F, 0.5F, 0.95F, 0.6F, 1, 0.8F, 1};
// A follower must bring the loss under this share of the baseline's.
constexpr float kGainNeeded = 0.97F;
// A total's log p counts up to this multiple of the last period's own, so an alert does not linger.
constexpr double kMostGainFromTotals = 2;
// The overlapping tests are worth this many independent ones.
constexpr double kIndependentTests = 1.6;
// A dispersion measured on n errors is in doubt, and is raised by this over n, as in Student's t.
constexpr double kDoubtOfDispersion = 4;

// The law of a total of the latest periods, and what it holds before the last.
struct Window {
  CountLaw law{1, 1};
  double earlier = 0;
};

}  // namespace

Adaptive::Adaptive(const Settings& settings)
    : settings_(settings),
      is_daily_(settings.period == periods::Period::day),
      windows_{1, is_daily_ ? 3 : 2, is_daily_ ? 7 : 4},
      span_(settings.period == periods::Period::month
                ? Index{12} * settings.years + 2
                : (Index{365} * settings.years + 28) / (is_daily_ ? 1 : 7)),
      baseline_(settings.period) {}

// Puts the weekdays into the means. Returns the weeks that they were learnt from, or 0.
double Adaptive::allow_for_weekdays(Index gap, Index end) {
  if (!is_daily_ || end - gap < kFewestDaysForWeekdays) return 0;
  std::vector<double>& means = baseline_.means();
  WeekdayFactors factors;
  double weeks = 0;
  for (int round = 0; round < 2; ++round) {
    weeks = 0;
    for (Index first = gap; first + 7 <= end; first += 7) {
      const auto mean = [&](Index back) {
        return means[back] * factors[static_cast<int>(back % 7)];
      };
      double seen = 0, expected = 0;
      for (Index back = first; back < first + 7; ++back) {
        seen += past_.counts[back];
        expected += mean(back);
      }
      if (expected == 0) continue;
      ++weeks;
      // No busy week may outweigh the rest.
      const double weight = 1 / (1 + seen / 200);
      for (Index back = first; back < first + 7; ++back) {
        factors.add(static_cast<int>(back % 7), weight * past_.counts[back],
                    weight * mean(back) * seen / expected);
      }
    }
    factors.update();
  }
  for (Index back = 0; back < end; ++back) means[back] *= factors[static_cast<int>(back % 7)];
  return weeks;
}

// Sets `level_` by the follower that would have predicted best, and returns its trust.
double Adaptive::follow_level(Index gap, Index end) {
  const std::vector<double>& means = baseline_.means();
  std::array<float, kFollowers> seen{}, expected{}, loss{};
  for (Index back = end - 1; back >= gap; --back) {
    if (means[back] == 0) continue;
    const auto count = static_cast<float>(past_.counts[back]),
               mean = static_cast<float>(means[back]);
    for (int i = 0; i < kFollowers; ++i) {
      const float predicted = mean * (1 + kTrust[i] * (seen[i] - expected[i]) / (expected[i] + 1));
      loss[i] += (count - predicted) * (count - predicted) / (count + predicted + 1);
      seen[i] = seen[i] * kMemory[i] + count;
      expected[i] = expected[i] * kMemory[i] + mean;
    }
  }
  loss[0] *= kGainNeeded;
  const auto best = std::ranges::min_element(loss) - loss.begin();
  level_.assign(end + 1, 1.0);
  if (best == 0) return 0;
  double cases = 0, usual = 0;
  for (Index back = end - 1; back >= 0; --back) {
    if (means[back] > 0) {
      cases = cases * kMemory[best] + past_.counts[back];
      usual = usual * kMemory[best] + means[back];
    }
    level_[back] = 1 + kTrust[best] * (cases - usual) / (usual + 1);
  }
  return kTrust[best];
}

// A level lags behind steady growth. If nearly all recent totals were above their predictions,
// returns their ratio to them, and otherwise 1.
double Adaptive::find_lag(Index window, Index gap, Index end) {
  const Index totals = is_daily_ ? 24 : 12;
  if (gap + totals + window > end) return 1;
  double seen = 0, predicted = 0;
  Index above = 0;
  for (Index first = gap; first < gap + totals; ++first) {
    double total = 0, prediction = 0;
    for (Index back = first; back < first + window; ++back) {
      total += past_.counts[back];
      prediction += baseline_.means()[back] * level_[first + window];
    }
    above += total > prediction ? 1 : 0;
    seen += total;
    predicted += prediction;
  }
  return 6 * above >= 5 * totals ? std::max(seen / predicted, 1.0) : 1;
}

// The dispersion is either the same at every mean, or in proportion to 1 + b × mean, as when counts
// vary by a percentage. Returns b, or 0 where the larger counts are not clearly the noisier.
double Adaptive::find_noise_growth(Index gap, Index end, bool is_following) {
  constexpr double kLeastShareOfRise = 0.4;
  const std::vector<double>& means = baseline_.means();
  double known = 0, sum = 0;
  for (Index back = gap; back < end; ++back) {
    known += means[back] > 0 ? 1 : 0;
    sum += means[back];
  }
  const double middle = sum / known, growth = (baseline_.dispersion() - 1) / middle;
  if (is_following || growth == 0) return growth;
  double spread = 0, covariation = 0;
  for (Index back = gap; back < end; ++back) {
    const double mean = means[back], offset = mean > 0 ? mean - middle : 0;
    const double error = baseline_.capped()[back] - mean;
    spread += offset * offset / (mean + middle);
    covariation +=
        offset * (error * error / (mean + 0.01) - baseline_.dispersion()) / (mean + middle);
  }
  return covariation > kLeastShareOfRise * growth * spread ? growth : 0;
}

// The ratio of variance to mean in the errors of past totals. Those count most that were predicted
// to be as large as the present one.
double Adaptive::measure_dispersion(Index window, Index gap, Index end, double mean_now,
                                    double noise_growth) {
  const std::vector<double>& means = baseline_.means();
  const Index size = end - gap - window + 1;
  totals_.assign(size, 0);
  predictions_.assign(size, 0);
  for (auto* column : {&weights_, &noise_, &errors_}) column->resize(size);
  for (Index offset = gap; offset < gap + window; ++offset) {
    for (Index i = 0; i < size; ++i) {
      totals_[i] += past_.counts[i + offset];
      predictions_[i] += means[i + offset];
    }
  }
  const double per_noise_now = 1 / (1 + noise_growth * mean_now);
  for (Index i = 0; i < size; ++i) {
    const double mean = predictions_[i] *= level_[i + gap + window];
    const double both = mean + mean_now + 2;
    const double likeness = 4 * (mean + 1) * (mean_now + 1) / (both * both);
    weights_[i] = mean > 0 ? likeness * likeness : 0;
    noise_[i] = (1 + noise_growth * mean) * per_noise_now;
  }
  const double sum = std::reduce(weights_.begin(), weights_.end());
  if (!(sum > 0)) return 1;
  const double errors =
      sum * sum / dot(weights_.data(), weights_.data(), size) / static_cast<double>(window);
  for (Index i = 0; i < size; ++i) weights_[i] /= (predictions_[i] + 0.05) * noise_[i];
  double dispersion = 1e100;
  for (int round = 0; round < 3; ++round) {
    for (Index i = 0; i < size; ++i) {
      const double mean = predictions_[i], own = std::max(dispersion * noise_[i], 1.0);
      const double error = std::min(totals_[i], outbreak_cap(mean, own)) - mean;
      errors_[i] = error * error;
    }
    dispersion = dot(weights_.data(), errors_.data(), size) / sum;
  }
  return dispersion * (1 + kDoubtOfDispersion / errors);
}

Judgement Adaptive::judge(const periods::PeriodSeries& series, Index row) {
  past_.read(series, row, std::min(row, span_) + 1, settings_);
  const auto known_from = [&](Index first, Index end) {
    return std::count_if(past_.exposure.begin() + first, past_.exposure.begin() + end,
                         [](double exposure) { return exposure > 0; });
  };
  const Index history = known_from(1, past_.size());
  if (history < kFewestPeriods || !(past_.exposure[0] > 0)) return {};
  int windows = 1;
  while (windows < kWindows && history >= kHistoryPerWindow * windows_[windows]) ++windows;
  const Index gap = windows_[windows - 1];
  baseline_.fit(past_, gap);

  // Days have errors enough in half a year, and their weekly pattern seldom lasts longer.
  Index end = past_.size();
  if (is_daily_) {
    Index known = 0;
    for (end = gap; end < past_.size() && known < kDaysOfErrors; ++end)
      known += past_.exposure[end] > 0 ? 1 : 0;
  }
  const double weeks = allow_for_weekdays(gap, end), trust = follow_level(gap, end);
  const auto errors = static_cast<double>(known_from(gap, end));
  const double fitted =
      baseline_.parameters() * errors / static_cast<double>(history) + (weeks > 0 ? 6 : 0);
  const double overfit = errors / std::max(errors - fitted, 1.0);
  double log_variance = (1 - trust) * baseline_.log_variance();
  if (!settings_.log_variance.empty())
    log_variance += settings_.log_variance[series.first_row + row];

  const double noise_growth = find_noise_growth(gap, end, trust > 0);
  // A slope that was fitted to the start of an outbreak would run away.
  double ceiling = 0;
  for (Index back = 1; back < end; ++back)
    ceiling = std::max(ceiling, past_.counts[back] / std::max(past_.exposure[back], 1e-3));
  ceiling = 2 * ceiling + 1;
  std::array<Window, kWindows> tests;
  double expected = 0, dispersion = 1;
  for (int i = 0; i < windows; ++i) {
    double mean = 0, exposure = 0, earlier = -past_.counts[0];
    for (Index back = 0; back < windows_[i]; ++back) {
      mean += baseline_.means()[back] * level_[windows_[i]];
      exposure += past_.exposure[back];
      earlier += past_.counts[back];
    }
    if (trust > 0) mean *= find_lag(windows_[i], gap, end);
    if (!std::isfinite(mean)) return {};
    mean = std::min(mean, ceiling * exposure);
    if (i == 0) expected = mean;
    mean = std::max(mean, kLeastExpected * static_cast<double>(windows_[i]));
    if (i == 0 || trust > 0) {
      dispersion = std::max(
          dispersion, overfit * measure_dispersion(windows_[i], gap, end, mean, noise_growth));
    }
    const double weekday_doubt = i == 0 && weeks > 0 ? dispersion / weeks : 0;
    tests[i] = {{mean, dispersion + weekday_doubt + mean * std::min(log_variance, 2.0)},
                std::round(earlier)};
  }

  const auto log_p_of = [&](double count, double enough) {
    const double own = tests[0].law.log_tail(count, 0.5);
    double least = own;
    for (int i = 1; i < windows && least > enough && least > kMostGainFromTotals * own; ++i)
      least = std::min(least, tests[i].law.log_tail(count + tests[i].earlier, 0.5));
    // A very skewed law has even its mean far out in its tail.
    const double floor = count > expected ? -kInfinity : std::log(kLeastChanceOfExpected);
    return std::max({least, kMostGainFromTotals * own, floor});
  };
  const double tries = windows > 1 ? kIndependentTests : 1;
  const double log_alpha = std::log(-std::expm1(std::log1p(-settings_.alpha) / tries));
  const double score = rough_score(log_alpha);
  double guess = tests[0].law.rough_quantile(score);
  for (int i = 1; i < windows; ++i)
    guess = std::min(guess, tests[i].law.rough_quantile(score) - tests[i].earlier);
  guess =
      std::max(guess, tests[0].law.rough_quantile(rough_score(log_alpha / kMostGainFromTotals)));
  const double upper = largest_usual_count(
      guess, [&](double count) { return log_p_of(count, log_alpha) <= log_alpha; });
  const double least = log_p_of(std::round(past_.counts[0]), -kInfinity);
  const double log_p = least < -30 ? least + std::log(tries)
                                   : std::log(-std::expm1(tries * std::log1p(-std::exp(least))));
  return {expected, upper, log_p};
}

}  // namespace sirfast::alerts
