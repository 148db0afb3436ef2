#include "core/alerts/farrington.hpp"

#include <chrono>
#include <numeric>

#include "core/alerts/count_law.hpp"
#include "core/fitting/cholesky.hpp"

namespace sirfast::alerts {
namespace {

constexpr double kOutlyingResidual = 2.58;
constexpr double kFewestRecentCases = 5;
constexpr int kFewestYearsForSlope = 3;
// As in R's glm: the first means are the counts plus kStart, and it stops by these rules.
constexpr double kStart = 0.1, kDevianceTolerance = 1e-8;
constexpr int kMostSteps = 25;
constexpr double kLeastMean = std::numeric_limits<double>::epsilon();

struct CountLogs {
  double first_response;  // the working response at the first means
  double saturated;       // the log likelihood at a mean equal to the count
};

CountLogs compute_logs(double count) {
  return {std::log(count + kStart) + count / (count + kStart) - 1,
          count > 0 ? count * std::log(count) - count : 0};
}

const std::vector<CountLogs>& logs_of_small_counts() {
  static const std::vector<CountLogs> table = [] {
    std::vector<CountLogs> logs(1024);
    for (int count = 0; count < std::ssize(logs); ++count) logs[count] = compute_logs(count);
    return logs;
  }();
  return table;
}

// To the nearest week. The anniversary of 29 February is 1 March.
Index weeks_since_anniversary(Index day, int years) {
  using namespace std::chrono;
  const year_month_day date{sys_days{days{day}}};
  const sys_days earlier{(date.year() - std::chrono::years{years}) / date.month() / date.day()};
  return (day - earlier.time_since_epoch().count() + 3) / 7;
}

}  // namespace

// Of one level, with the working weights w, the time t and the working response z.
struct Farrington::Sums {
  double w = 0, wt = 0, wtt = 0, wz = 0, wtz = 0;
};

Farrington::Farrington(const Settings& settings)
    : settings_(settings),
      half_window_(settings.period == periods::Period::month ? 1 : 3),
      skipped_(settings.period == periods::Period::month ? 6 : 26),
      recent_(settings.period == periods::Period::month ? 1 : 4) {
  settings_.completeness = {};
}

// Sorts the earlier periods into levels. False if they do not reach back far enough.
bool Farrington::lay_out(Index day, Index row) {
  if (day == day_laid_out_) return span_ <= row;
  day_laid_out_ = day;
  for (auto& backs : backs_of_level_) backs.clear();
  const auto add = [&](int level, Index back) {
    if (back > skipped_) backs_of_level_[level].push_back(static_cast<int>(back));
  };
  Index later = 0;
  for (int year = 1; year <= settings_.years; ++year) {
    const Index anniversary = settings_.period == periods::Period::month
                                  ? Index{12} * year
                                  : weeks_since_anniversary(day, year);
    Index back = anniversary + half_window_;
    while (back >= anniversary - half_window_) add(0, back--);
    const Index between = back - later - half_window_;
    for (int level = 1; level < kLevels; ++level) {
      const Index size = between / (kLevels - 1) + (level <= between % (kLevels - 1) ? 1 : 0);
      for (Index i = 0; i < size; ++i) add(level, back--);
    }
    later = anniversary;
  }
  span_ = later + half_window_;
  return span_ <= row;
}

void Farrington::gather_baseline() {
  const std::vector<CountLogs>& table = logs_of_small_counts();
  back_.resize(span_);
  for (auto* column :
       {&time_, &count_, &prior_, &mean_, &mean_before_, &first_response_, &saturated_})
    column->resize(span_);
  Index size = 0;
  for (int level = 0; level < kLevels; ++level) {
    for (const int back : backs_of_level_[level]) {
      if (past_.exposure[back] == 0) continue;
      const double count = past_.counts[back];
      const auto whole = static_cast<std::size_t>(static_cast<int>(std::min(count, 1023.0)));
      const CountLogs logs =
          static_cast<double>(whole) == count ? table[whole] : compute_logs(count);
      time_[size] = back_[size] = back;
      count_[size] = count;
      first_response_[size] = logs.first_response;
      saturated_[size++] = logs.saturated;
    }
    starts_[level + 1] = size;
  }
}

// The times are whole, so a table of powers takes the place of an exponential for each.
void Farrington::find_means(const Line& line, std::vector<double>& means) const {
  constexpr Index kStride = 16;
  powers_.resize(span_ + kStride);
  const double ratio = std::exp(line.slope);
  powers_[0] = 1;
  for (Index i = 1; i <= kStride; ++i) powers_[i] = powers_[i - 1] * ratio;
  const double stride = powers_[kStride];
  for (Index i = kStride; i <= span_; ++i) powers_[i] = powers_[i - kStride] * stride;
  for (int level = 0; level < kLevels; ++level) {
    const double height = std::exp(line.levels[level]);
    for (Index i = starts_[level]; i < starts_[level + 1]; ++i)
      means[i] = std::max(height * powers_[back_[i]], kLeastMean);
  }
}

// Iteratively reweighted least squares, with the weights in `prior_`. It leaves the means of its
// last two steps.
Farrington::Fit Farrington::fit(bool has_slope) {
  const Index size = starts_.back();
  std::array<Sums, kLevels> sums{};
  ByLevel cases{}, timed_cases{};
  const double saturated = dot(prior_.data(), saturated_.data(), size);
  double deviance = kInfinity, freedom = static_cast<double>(size) - (has_slope ? 1 : 0);
  for (int level = 0; level < kLevels; ++level) {
    Sums own;
    double weight = 0, count = 0, timed = 0;
    for (Index i = starts_[level]; i < starts_[level + 1]; ++i) {
      mean_[i] = count_[i] + kStart;
      const double w = prior_[i] * mean_[i], t = time_[i], z = first_response_[i];
      own = {own.w + w, own.wt + w * t, own.wtt + w * t * t, own.wz + w * z, own.wtz + w * t * z};
      weight += prior_[i];
      count += prior_[i] * count_[i];
      timed += prior_[i] * count_[i] * t;
    }
    sums[level] = own;
    cases[level] = count;
    timed_cases[level] = timed;
    freedom -= weight > 0 ? 1 : 0;
  }

  Fit fit;
  for (int step = 0; step < kMostSteps && !fit.has_converged; ++step) {
    double spread = 0, covariation = 0;
    for (int level = 0; level < kLevels; ++level) {
      const Sums& own = sums[level];
      fit.weight[level] = std::max(own.w, 1e-300);
      fit.centre[level] = own.wt / fit.weight[level];
      spread += own.wtt - own.wt * fit.centre[level];
      covariation += own.wtz - own.wz * fit.centre[level];
    }
    fit.slope_variance = has_slope ? 1 / spread : 0;
    const double turn = covariation * fit.slope_variance;
    // After the first step the working response is taken relative to the line.
    fit.line.slope += turn;
    for (int level = 0; level < kLevels; ++level)
      fit.line.levels[level] += sums[level].wz / fit.weight[level] - turn * fit.centre[level];

    std::swap(mean_, mean_before_);
    find_means(fit.line, mean_);
    double half_deviance = saturated;
    for (int level = 0; level < kLevels; ++level) {
      double w = 0, wt = 0, wtt = 0;
      for (Index i = starts_[level]; i < starts_[level + 1]; ++i) {
        const double weight = prior_[i] * mean_[i], timed = weight * time_[i];
        w += weight;
        wt += timed;
        wtt += timed * time_[i];
      }
      sums[level] = {w, wt, wtt, cases[level] - w, timed_cases[level] - wt};
      half_deviance +=
          w - cases[level] * fit.line.levels[level] - timed_cases[level] * fit.line.slope;
    }
    const double change = std::abs(2 * half_deviance - deviance);
    deviance = 2 * half_deviance;
    fit.has_converged = change < kDevianceTolerance * (std::abs(deviance) + 0.1);
  }

  double pearson = 0;
  for (Index i = 0; i < size; ++i) {
    const double error = count_[i] / mean_[i] - 1;
    pearson += prior_[i] * mean_before_[i] * error * error;
  }
  fit.dispersion = std::max(pearson / freedom, 1.0);
  fit.has_converged &= freedom > 0 && std::isfinite(pearson);
  return fit;
}

// The second fit gives less weight to past outbreaks.
Farrington::Fit Farrington::fit_twice(bool has_slope) {
  const Index size = starts_.back();
  std::ranges::fill(prior_, 1.0);
  const Fit first = fit(has_slope);
  if (!first.has_converged) return first;
  double lost_weight = 0;
  for (int level = 0; level < kLevels; ++level) {
    const double own_leverage = 1 / first.weight[level];
    for (Index i = starts_[level]; i < starts_[level + 1]; ++i) {
      const double offset = time_[i] - first.centre[level], excess = count_[i] - mean_[i];
      const double leverage =
          mean_before_[i] * (own_leverage + offset * offset * first.slope_variance);
      const double variance = first.dispersion * (1 - leverage) * mean_[i];
      // Anscombe's residual is never above Pearson's, which needs no root.
      if (excess * std::abs(excess) <= kOutlyingResidual * kOutlyingResidual * variance) continue;
      const double root = std::cbrt(count_[i] / mean_[i]);
      const double residual = 1.5 * (root * root - 1) * mean_[i] / std::sqrt(variance);
      if (!(residual > kOutlyingResidual && residual < kInfinity)) continue;
      prior_[i] = 1 / (residual * residual);
      lost_weight += 1 - prior_[i];
    }
  }
  if (lost_weight == 0) return first;
  const double scale = static_cast<double>(size) / (static_cast<double>(size) - lost_weight);
  for (double& weight : prior_) weight *= scale;
  Fit second = fit(has_slope);
  second.has_converged = std::isfinite(second.dispersion + second.line.levels[0]);
  return second;
}

Judgement Farrington::judge(const periods::PeriodSeries& series, Index row) {
  if (!lay_out(series.last_day[row], row)) return {};
  past_.read(series, row, span_ + 1, settings_);
  gather_baseline();
  if (starts_[1] == 0 || starts_.back() <= kLevels + 1) return {};

  Fit found;
  if (settings_.years >= kFewestYearsForSlope) found = fit_twice(true);
  const double largest = *std::max_element(count_.begin(), count_.begin() + starts_.back());
  if (!found.has_converged || !(std::exp(found.line.levels[0]) <= largest))
    found = fit_twice(false);
  if (!found.has_converged) return {.log_p = 0};  // as after years of zeros

  const double mean = std::max(std::exp(found.line.levels[0]), 1e-300);
  const CountLaw law(mean, found.dispersion);
  const double log_p = law.log_tail(std::round(past_.counts[0]), 1);
  double recent = 0;
  for (Index back = 0; back < recent_; ++back) recent += std::fmax(series.values[row - back], 0.0);
  if (recent < kFewestRecentCases) return {.log_p = log_p};
  const double log_alpha = std::log(settings_.alpha);
  const double upper =
      largest_usual_count(law.rough_quantile(rough_score(log_alpha)) + 0.5,
                          [&](double count) { return law.log_tail(count, 1) <= log_alpha; });
  return {mean, upper, log_p};
}

}  // namespace sirfast::alerts
