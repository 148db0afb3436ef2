#include "core/changes/flow.hpp"

#include <algorithm>
#include <cmath>

namespace sirfast {
namespace {

// Of cases and of removals. Without these, large counts would make a change of every slight drift.
constexpr double kLeastErrors[] = {0.05, 0.15};
constexpr double kLongestSilence = 21;  // days; a longer one is taken for days without events
constexpr double kLongestWait = 6;      // days at the end that may still get their report
constexpr Index kLeastDaysForWeekdays = 21;
constexpr double kLargestWeekdayRatio = 4;
constexpr double kLargestError = 4;  // in standard deviations, as it counts towards the noise
constexpr Index kNoiseReach = 14;    // reports on either side that show a noisy spell
constexpr double kMostCorrelation = 0.8;

// By item, the sum of the values within `reach` of it.
std::vector<double> sums_around(std::vector<double> values, Index reach) {
  const Index size = std::ssize(values);
  std::vector<double> running(size + 1);
  for (Index i = 0; i < size; ++i) running[i + 1] = running[i] + values[i];
  for (Index i = 0; i < size; ++i)
    values[i] = running[std::min(i + reach + 1, size)] - running[std::max<Index>(i - reach, 0)];
  return values;
}

}  // namespace

Flow::Flow(Kind kind, std::span<const double> days, std::span<const double> total)
    : kind_(kind),
      days_(days),
      total_(total),
      least_error_(kLeastErrors[kind]),
      tau_(days.size()),
      weekdays_(days.size(), WeekdayFactors::kNoWeekday) {
  const Index last = std::ssize(days) - 1;
  reports_.reserve(last);
  Index first = 0, daily_steps = 0;
  for (Index row = 1; row <= last; ++row) {
    if (days[row] - days[row - 1] == 1) {
      weekdays_[row] = static_cast<std::uint8_t>((static_cast<Index>(days[row]) % 7 + 7) % 7);
      ++daily_steps;
    }
    const bool is_silent = total[row] == total[row - 1];
    if (is_silent && row < last) continue;
    const bool is_awaited = is_silent && days[row] - days[first] <= kLongestWait;
    const bool is_empty =
        !is_awaited && (is_silent || days[row - 1] - days[first] > kLongestSilence);
    for (; is_empty && first + 1 < row; ++first) reports_.push_back({first, first + 1});
    reports_.push_back({first, row, total[row] - total[first]});
    reports_.back().set_aside = is_awaited || total[row] < total[first];
    first = row;
  }
  has_weekdays_ = daily_steps >= kLeastDaysForWeekdays;
}

std::vector<double> Flow::held_back() const {
  std::vector<double> held(days_.size());
  for (const FlowReport& report : reports_) {
    for (Index row = report.first + 1; row < report.last; ++row) {
      const double share = (days_[row] - days_[report.first]) / days_of(report);
      held[row] = share * std::max(report.count - report.excess, 0.0) -
                  (total_[row] - total_[report.first]);
    }
  }
  return held;
}

void Flow::expose(std::span<const double> infected) {
  for (Index row = 1; row < std::ssize(days_); ++row)
    tau_[row] = (infected[row] + infected[row - 1]) / 2 * (days_[row] - days_[row - 1]);
  apply_weekdays();
}

void Flow::apply_weekdays() {
  for (FlowReport& report : reports_) {
    report.exposure = 0;
    for (Index row = report.first + 1; row <= report.last; ++row)
      report.exposure += step_exposure(row);
  }
}

// A report of several days is shared among them as the present factors have it.
void Flow::fit_weekdays() {
  if (!has_weekdays_) return;
  for (const FlowReport& report : reports_) {
    const double mean = report.mean();
    if (!report.is_usable() || !(mean > 0)) continue;
    const double count = std::min(report.count, kLargestWeekdayRatio * (mean + 1));
    const double weight = 1 / (noise_.at(mean) * report.exposure);
    for (Index row = report.first + 1; row <= report.last; ++row) {
      const double share = weight * step_exposure(row);
      weekday_factors_.add(weekdays_[row], share * count, share * mean);
    }
  }
  weekday_factors_.update();
  apply_weekdays();
}

void Flow::take_mean_rates(Index reach) {
  std::vector<double> counts(reports_.size()), exposures(reports_.size());
  for (std::size_t i = 0; i < reports_.size(); ++i) {
    if (!reports_[i].is_usable()) continue;
    counts[i] = reports_[i].count;
    exposures[i] = reports_[i].exposure;
  }
  counts = sums_around(std::move(counts), reach);
  exposures = sums_around(std::move(exposures), reach);
  for (std::size_t i = 0; i < reports_.size(); ++i)
    reports_[i].rate = exposures[i] > 0 ? counts[i] / exposures[i] : 0;
}

void Flow::take_period_rates(std::span<const Index> cuts) {
  auto first = reports_.begin();
  for (const Index cut : cuts.subspan(1)) {
    const auto end = std::find_if(first, reports_.end(), [cut](const FlowReport& report) {
      return report.first + report.last >= 2 * cut;
    });
    double count = 0, exposure = 0;
    for (auto report = first; report != end; ++report) {
      count += report->usable_weight() * report->count;
      exposure += report->usable_weight() * report->exposure;
    }
    for (; first != end; ++first) first->rate = exposure > 0 ? count / exposure : 0;
  }
}

void Flow::screen(Index reach) {
  reach_ = reach;
  take_mean_rates(3);
  fit_weekdays();
  take_median_rates(reach);
  fit_noise_to_differences();
  set_outliers_aside();
  join_held_reports(reach);
  doubt_straddling_reports();
  take_mean_rates(reach);
  for (FlowReport& report : reports_) set_dispersion(report, 1);
}

void Flow::learn_from(std::span<const Index> cuts) {
  take_period_rates(cuts);
  fit_weekdays();
  take_period_rates(cuts);

  const auto has_error = [](const FlowReport& report) {
    return report.is_usable() && report.mean() > 0;
  };
  const auto known = static_cast<double>(std::ranges::count_if(reports_, has_error));
  // Each period has taken a rate and a date from the data.
  freedom_ = std::max(known - 2 * static_cast<double>(cuts.size()) + 3 - (has_weekdays_ ? 6 : 0),
                      std::max(known / 3, 1.0));
  const double hidden = std::max(known / freedom_, 1.0);
  std::vector<Scatter> sample;
  sample.reserve(reports_.size());
  for (const FlowReport& report : reports_) {
    const double mean = report.mean(), error = report.count - mean;
    if (has_error(report)) sample.push_back({mean, hidden * error * error / mean});
  }
  noise_ = fit_dispersion(sample);

  // Errors that run in streaks say less than their number suggests, and so do those of a noisy
  // spell.
  std::vector<double> squares(reports_.size(), 1.0);
  double last = 0, products = 0, total = 0;
  for (std::size_t i = 0; i < reports_.size(); ++i) {
    const FlowReport& report = reports_[i];
    if (!has_error(report)) continue;
    const double variance = report.mean() * noise_.at(report.mean()) / hidden;
    const double error = std::clamp((report.count - report.mean()) / std::sqrt(variance),
                                    -kLargestError, kLargestError);
    total += squares[i] = error * error;
    products += error * last;
    last = error;
  }
  const double correlation = total > 0 ? std::clamp(products / total, 0.0, kMostCorrelation) : 0;
  const double streaks = (1 + correlation) / (1 - correlation);
  squares = sums_around(std::move(squares), kNoiseReach);
  take_mean_rates(reach_);
  for (Index i = 0; i < std::ssize(reports_); ++i) {
    const double spell = std::max(squares[i] / (2 * kNoiseReach + 1), 1.0);
    set_dispersion(reports_[i], streaks * spell);
  }
}

void Flow::set_dispersion(FlowReport& report, double inflation) const {
  report.dispersion = inflation * noise_.at(report.mean());
  const double least = least_error_ * least_error_ * report.mean();
  report.weight = 1 / (std::max(report.dispersion, least) + report.doubt);
}

void Flow::weigh(std::span<RateEvidence> sums) const {
  double count = 0, exposure = 0;
  for (const FlowReport& report : reports_) {
    const double weight = report.usable_weight();
    const double rate = weight > 0 ? report.count / report.exposure : 0;
    for (Index row = report.first + 1; row <= report.last; ++row) {
      sums[row].count[kind_] = count += weight * step_exposure(row) * rate;
      sums[row].exposure[kind_] = exposure += weight * step_exposure(row);
    }
  }
}

double Flow::cost_of_exposure() const {
  double cost = 0;
  for (const FlowReport& report : reports_) {
    if (report.is_usable() && report.count > 0)
      cost += 2 * report.usable_weight() * report.count * std::log(report.count / report.exposure);
  }
  return cost;
}

double Flow::weekday_delay() const {
  const auto waiting = weekday_factors_.days_unreported();
  return std::accumulate(waiting.begin(), waiting.end(), 0.0) / 7;
}

std::vector<Totals> Flow::totals() const {
  std::vector<Totals> totals(days_.size());
  Totals sum;
  for (const FlowReport& report : reports_) {
    for (Index row = report.first + 1; row <= report.last; ++row) {
      if (report.is_usable()) {
        const double share = step_exposure(row) / report.exposure;
        sum.count += share * report.count;
        sum.exposure += step_exposure(row);
        sum.dispersed += step_exposure(row) * report.dispersion;
      }
      totals[row] = sum;
    }
  }
  return totals;
}

}  // namespace sirfast
