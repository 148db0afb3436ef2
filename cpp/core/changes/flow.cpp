#include "core/changes/flow.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/workers.hpp"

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

// Calls take(i, sum) for each of `size` items, with the sum of the terms within `reach` of it.
template <class Term, class Take>
void sum_around(Index size, Index reach, const Term& term, const Take& take) {
  using Sum = decltype(term(0));
  const auto running = std::make_unique_for_overwrite<Sum[]>(size + 1);
  Sum sum = running[0] = {};
  for (Index i = 0; i < size; ++i) running[i + 1] = sum = sum + term(i);
  for (Index i = 0; i < size; ++i)
    take(i, running[std::min(i + reach + 1, size)] - running[std::max<Index>(i - reach, 0)]);
}

struct Exposed {
  double count, exposure;

  Exposed operator+(Exposed other) const {
    return {count + other.count, exposure + other.exposure};
  }
  Exposed operator-(Exposed other) const {
    return {count - other.count, exposure - other.exposure};
  }
};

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
    double exposure = step_exposure(report.first + 1);
    for (Index row = report.first + 2; row <= report.last; ++row) exposure += step_exposure(row);
    report.exposure = exposure;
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
  checkpoint();  // each stage of the work comes here
  const auto own = [&](Index i) {
    const FlowReport& report = reports_[i];
    return report.is_usable() ? Exposed{report.count, report.exposure} : Exposed{0, 0};
  };
  sum_around(std::ssize(reports_), reach, own, [&](Index i, Exposed sum) {
    reports_[i].rate = sum.exposure > 0 ? sum.count / sum.exposure : 0;
  });
}

void Flow::take_period_rates(std::span<const Index> cuts) {
  auto first = reports_.begin();
  for (const Index cut : cuts.subspan(1)) {
    double count = 0, exposure = 0;
    auto end = first;
    for (; end != reports_.end() && end->first + end->last < 2 * cut; ++end) {
      count += end->usable_weight() * end->count;
      exposure += end->usable_weight() * end->exposure;
    }
    const double rate = exposure > 0 ? count / exposure : 0;
    for (; first != end; ++first) first->rate = rate;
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
  Scatter sample(reports_.size());
  for (const FlowReport& report : reports_) {
    const double mean = report.mean(), error = report.count - mean;
    if (has_error(report)) sample.add(mean, hidden * error * error / mean);
  }
  noise_ = sample.fit();

  // Errors that run in streaks say less than their number suggests, and so do those of a noisy
  // spell.
  std::vector<double> squares(reports_.size(), 1.0);
  double last = 0, products = 0, total = 0;
  for (std::size_t i = 0; i < reports_.size(); ++i) {
    const FlowReport& report = reports_[i];
    if (!has_error(report)) continue;
    const double precision = hidden / (report.mean() * noise_.at(report.mean()));
    const double error = std::clamp((report.count - report.mean()) * std::sqrt(precision),
                                    -kLargestError, kLargestError);
    total += squares[i] = error * error;
    products += error * last;
    last = error;
  }
  const double correlation = total > 0 ? std::clamp(products / total, 0.0, kMostCorrelation) : 0;
  const double streaks = (1 + correlation) / (1 - correlation);
  sum_around(
      std::ssize(squares), kNoiseReach, [&](Index i) { return squares[i]; },
      [&](Index i, double sum) { squares[i] = sum; });
  constexpr double kSpellReports = 2 * kNoiseReach + 1;
  for (double& each : squares) each = std::max(each, kSpellReports);
  take_mean_rates(reach_);
  for (Index i = 0; i < std::ssize(reports_); ++i)
    set_dispersion(reports_[i], streaks / kSpellReports * squares[i]);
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
