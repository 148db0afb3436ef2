// The part of a flow that finds backlogs and revisions, before any period is known.
#include <algorithm>
#include <cmath>

#include "core/changes/flow.hpp"
#include "core/changes/select.hpp"
#include "core/leaps.hpp"

namespace sirfast {
namespace {

constexpr double kLongestHold = 28;    // days over which a backlog may have built up
constexpr double kLeastShortfall = 3;  // standard deviations, for those days to be believed
constexpr double kLeastStraddlingDays = 3;

struct Level {
  double day = 0;
  double count = 0;  // a day
};

double own_rate(const FlowReport& report) { return report.count / report.exposure; }

}  // namespace

// Unlike a mean, a median follows a step and ignores a spike.
void Flow::take_median_rates(Index reach) {
  std::vector<double> rates(reports_.size());
  std::size_t size = 0;
  for (const FlowReport& report : reports_) {
    if (report.is_usable()) rates[size++] = own_rate(report);
  }
  const std::vector<double> medians = medians_around(std::span(rates).first(size), reach);
  std::size_t at = 0;
  for (FlowReport& report : reports_) {
    report.rate = medians[at];
    if (report.is_usable()) ++at;
  }
}

void Flow::fit_noise_to_differences() {
  Scatter sample(reports_.size());
  for (std::size_t i = 1; i < reports_.size(); ++i) {
    const FlowReport &before = reports_[i - 1], &report = reports_[i];
    if (!before.is_usable() || !report.is_usable() || !(report.rate > 0)) continue;
    const double difference = own_rate(report) - own_rate(before);
    const double exposure =
        2 * report.exposure * (before.exposure / (report.exposure + before.exposure));
    sample.add(report.rate * exposure, difference * difference * exposure / (2 * report.rate));
  }
  noise_ = sample.fit();
}

// Half of an excess of cases is in the report's own exposure, and so in its mean.
double Flow::excess_of(const FlowReport& report) const {
  const double echo = kind_ == kCases ? report.rate * days_of(report) / 2 : 0;
  return (report.count - report.mean()) / (1 - std::min(echo, 0.5));
}

void Flow::set_outliers_aside() {
  for (FlowReport& report : reports_) {
    if (report.count < 0) report.excess = excess_of(report);
    if (!report.is_usable()) continue;
    const double mean = std::max(report.mean(), 1.0), ratio = report.count / mean;
    const double variance = std::max(noise_.at(mean) / mean, least_error_ * least_error_);
    if ((ratio - 1) * (ratio - 1) < 4 * variance) continue;
    const double error = std::fabs(leap_score(report.count, mean, variance));
    if (error < kLeastLeapScore || (report.count == 0 && report.mean() < 1)) continue;
    if (is_leap(report.count, mean, variance) || ratio < 1 / kLeastLeapRatio) {
      report.set_aside = true;
      report.excess = std::max(excess_of(report), 0.0);
    } else {
      report.doubt = variance * mean * (error * error / (kLeastLeapScore * kLeastLeapScore) - 1);
    }
  }
}

// The first of the reports before a backlog that fall short by about its size, or else the backlog.
// Rates cannot tell, since what is held back is missing from the number infected too. So the counts
// are compared with a steady growth from the week before them to the week after.
Index Flow::first_held(Index backlog, Index reach) const {
  const Index size = std::ssize(reports_);
  const auto level_of = [&](Index first, Index end) {
    const Index a = reports_[first].first, b = reports_[end - 1].last;
    return Level{(days_[a] + days_[b]) / 2, (total_[b] - total_[a]) / (days_[b] - days_[a])};
  };
  const FlowReport& release = reports_[backlog];
  const Index end = std::min(backlog + 1 + reach, size);
  const Level after = end > backlog + 1 ? level_of(backlog + 1, end) : Level{};
  Index best = backlog;
  double clearest = kLeastShortfall;
  for (Index first = backlog - 1; first > 0; --first) {
    const double start = days_[reports_[first].first];
    if (days_[release.first] - start > kLongestHold || reports_[first].count < 0) break;
    const Level before = level_of(std::max<Index>(first - reach, 0), first);
    if (!(before.count > 0)) continue;
    const double growth =
        after.count > 0 ? std::log(after.count / before.count) / (after.day - before.day) : 0;
    const double middle = (start + days_[release.first]) / 2;
    const double mean =
        (days_[release.first] - start) * before.count * std::exp(growth * (middle - before.day));
    const double shortfall = mean - (total_[release.first] - total_[reports_[first].first]);
    const double error = std::sqrt(mean * noise_.at(mean / static_cast<double>(backlog - first)));
    const bool matches = shortfall > release.excess / 2 && shortfall < 2 * release.excess;
    if (matches && shortfall > clearest * error) best = first, clearest = shortfall / error;
  }
  return best;
}

void Flow::join_held_reports(Index reach) {
  for (Index i = std::ssize(reports_) - 1; i > 0; --i) {
    if (!(reports_[i].excess > 0)) continue;
    const Index first = first_held(i, reach);
    if (first == i) continue;
    FlowReport& joined = reports_[first];
    joined.last = reports_[i].last;
    joined.count = total_[joined.last] - total_[joined.first];
    joined.excess = 0;
    joined.set_aside = true;
    for (; i > first; --i) reports_[i].first = reports_[i].last = joined.last;
  }
  std::erase_if(reports_, [](const FlowReport& report) { return report.first == report.last; });
}

// A change in the middle of a week gives that week a rate between the two, which is no third
// period.
void Flow::doubt_straddling_reports() {
  for (Index i = 2; i + 2 < std::ssize(reports_); ++i) {
    FlowReport& report = reports_[i];
    if (days_of(report) < kLeastStraddlingDays ||
        !std::all_of(&report - 2, &report + 3,
                     [](const FlowReport& each) { return each.is_usable(); }))
      continue;
    const auto rise = [&](Index from, Index to) {
      return own_rate(reports_[i + to]) - own_rate(reports_[i + from]);
    };
    const double around = std::fabs(rise(-2, -1)) + std::fabs(rise(1, 2));
    if (rise(-1, 0) * rise(0, 1) <= 0 || std::fabs(rise(-1, 1)) < 2 * around) continue;
    const double nearer = std::min(std::fabs(rise(-1, 0)), std::fabs(rise(0, 1)));
    report.doubt += nearer * nearer * report.exposure / own_rate(report);
  }
}

}  // namespace sirfast
