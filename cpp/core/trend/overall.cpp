#include "core/trend/overall.hpp"

#include <algorithm>
#include <cmath>

#include "core/leaps.hpp"

namespace sirfast {
namespace {

// A report is unusual if it and its week are both over twice or under half the trend, and the week
// is a leap by Poisson's noise, up or down.
bool is_far_above(double count, double due) {
  constexpr double kLeastExcess = 20;  // cases
  return count - due > kLeastExcess && is_leap(std::max(count, 0.0), due, 1 / std::max(due, 1.0));
}

bool is_far_below(double count, double due) { return is_far_above(due, count); }

// The sum of value(report) over the region's week that ends with report `last`.
template <class Value>
double sum_over_week(const ComparedReports& reports, Index last, const Value& value) {
  double sum = 0;
  for (Index at = last; at > last - reports.in_a_week; --at) {
    if (at < 0 || reports.positions[at] != reports.positions[last]) break;
    sum += value(at);
  }
  return sum;
}

double usual_cases(const ComparedReports& reports, Index at) {
  return reports.is_unusual(at) ? reports.expected[at] - reports.to_come[at] : reports.cases[at];
}

double usual_cases_a_day(const ComparedReports& reports, Index last) {
  const auto cases = [&](Index at) {
    return std::max(usual_cases(reports, at) + reports.to_come[at], 0.0);
  };
  const auto days = [&](Index at) { return reports.days_covered[at]; };
  return sum_over_week(reports, last, cases) / sum_over_week(reports, last, days);
}

// Calls use(period, days) for each period that shares days with those after `after` up to `until`.
template <class Use>
void for_each_overlap(std::span<const Index> edges, Index after, Index until, const Use& use) {
  const auto ends = edges.subspan(1);
  Index period = std::ranges::upper_bound(ends, after) - ends.begin();
  for (; period < std::ssize(ends) && edges[period] < until; ++period)
    use(period,
        static_cast<double>(std::min(ends[period], until) - std::max(edges[period], after)));
}

}  // namespace

bool ComparedReports::is_unusual(Index report) const {
  const auto completed = [&](Index at) { return cases[at] + to_come[at]; };
  const bool is_high = completed(report) > kLeastLeapRatio * expected[report];
  const bool is_low = kLeastLeapRatio * completed(report) < expected[report];
  if (!is_high && !is_low) return false;
  const double week = sum_over_week(*this, report, completed);
  const double due = sum_over_week(*this, report, [&](Index at) {
    return std::isnan(expected[at]) ? std::max(completed(at), 0.0) : expected[at];
  });
  return (is_high && is_far_above(week, due)) || (is_low && is_far_below(week, due));
}

void sum_regions(const ComparedReports& reports, const OverallSettings& settings,
                 std::span<OverallPeriod> periods) {
  std::ranges::fill(periods, OverallPeriod{});
  const auto day_before = [&](Index at) { return reports.end_day[at] - reports.days_covered[at]; };
  for (Index at = 0; at < reports.size(); ++at) {
    if (settings.is_total[reports.positions[at]]) continue;
    const Index end = reports.end_day[at];
    const double usual = usual_cases(reports, at);
    for_each_overlap(settings.edges, day_before(at), end, [&](Index period, double days) {
      const double share = days / reports.days_covered[at];
      OverallPeriod& sum = periods[period];
      sum.reported += share * reports.cases[at];
      sum.usual += share * usual;
      sum.to_come += share * reports.to_come[at];
      sum.to_come_sd += share * reports.to_come_sd[at];  // the regions' errors go together
      sum.days_reported += days;
    });

    const bool is_last =
        at + 1 == reports.size() || reports.positions[at + 1] != reports.positions[at];
    const Index silent_until = is_last ? settings.last_day : day_before(at + 1);
    if (silent_until <= end || silent_until - end > settings.longest_wait) continue;
    const double level = usual_cases_a_day(reports, at);
    for_each_overlap(settings.edges, end, silent_until,
                     [&](Index period, double days) { periods[period].missing += days * level; });
  }
}

}  // namespace sirfast
