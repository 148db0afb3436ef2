#include "core/leaps.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace sirfast {
namespace {

using Reports = std::span<const Counted>;

constexpr double kDaysInSpan = 7;  // a span is a week of reports, or one longer report
// The variance of a count's ratio to the usual one, beyond Poisson's. In a large series the least
// makes a leap 3.2 times the usual count, and the most 4.7 times.
constexpr double kLeastDispersion = 0.1, kMostDispersion = 0.2;
constexpr Index kReportsForDispersion = 14;
constexpr Index kFewestEarlierReports = 2;
constexpr double kSteepestSteadyGrowth = 2;  // in a span
// Zeros are silence if the span before them had so many cases, and they last at most so many days.
struct Silence {
  double cases, days;
};
constexpr std::array<Silence, 3> kSilences{{{0, 6}, {5, 35}, {50, 92}}};
constexpr Index kReportsToSettle = 2;
constexpr double kFallenBackSds = 3;
constexpr double kDaysToFallBack = 4;  // more than a long weekend

struct Span {
  Index first = 0;
  double cases = 0, days = 0;
  double batch = 0;  // a report that has most of the cases

  double rate() const { return cases / days; }  // NaN if it is empty
};

// The span that ends before report `end`. One report cannot make most of a week of many.
Span span_before(Reports reports, Index end) {
  Span span{end};
  double largest = 0;
  int with_cases = 0;
  while (span.first > 0 && span.days < kDaysInSpan) {
    const Counted& report = reports[--span.first];
    if (report.cases < 0) continue;
    span.cases += report.cases;
    span.days += report.days;
    largest = std::max(largest, report.cases);
    with_cases += report.cases > 0 ? 1 : 0;
  }
  if (2 * largest > span.cases) span.batch = largest;
  if (with_cases >= 4) span.cases = std::min(span.cases, 2 * (span.cases - largest));
  return span;
}

// Cases a day after the three spans before report `end`. Steady growth goes on, a sudden rise in
// the last span counts by half, and a dip not at all.
double usual_rate(Reports reports, Index end) {
  const Span last = span_before(reports, end), second = span_before(reports, last.first);
  const double a = last.rate(), b = second.rate(), c = span_before(reports, second.first).rate();
  const double growth = c > 0 && b > 0 ? std::min(a / b, b / c) : 1;
  const double before_dip = c > b ? b * b / c : std::fmin(b, c);
  const double steady = std::clamp(growth, 1.0, kSteepestSteadyGrowth);
  return std::fmax(std::fmin(a, (a + b * steady) / 2) * steady, before_dip);
}

// What both of the two weeks before had on the same weekday, or in a batch on any day.
double usual_in_week(Reports reports, Index at) {
  if (reports[at].days >= kDaysInSpan) return 0;
  double least = kNaN, back = 0;
  for (Index later = at; later > 0 && back < 2 * kDaysInSpan; --later) {
    back += reports[later].days;
    if (back == kDaysInSpan || back == 2 * kDaysInSpan)
      least = std::fmin(least, reports[later - 1].cases);
  }
  const Span last = span_before(reports, at - 1);
  return std::fmax(least, std::min(last.batch, span_before(reports, last.first).batch));
}

// From the steps between the reports before `end`, of which none can count for much.
double dispersion_before(Reports reports, Index end) {
  double sum = 0, steps = 0;
  for (Index at = std::max<Index>(end - kReportsForDispersion, 1); at < end; ++at) {
    const Counted &earlier = reports[at - 1], &later = reports[at];
    if (earlier.cases <= 0 || later.cases <= 0) continue;
    const double a = earlier.cases / earlier.days, b = later.cases / later.days;
    const double step = 2 * (a - b) / (a + b), poisson = 2 / (earlier.cases + later.cases);
    sum += std::min(step * step / 2 - poisson, 2 * kMostDispersion);
    ++steps;
  }
  return std::clamp(sum / std::max(steps, 1.0), kLeastDispersion, kMostDispersion);
}

// The reports before `at` whose cases it may bring: silent ones, and a correction that it undoes.
Span held_before(Reports reports, Index at) {
  Span held{at};
  while (held.first > 0 && reports[held.first - 1].cases <= 0) {
    held.cases += reports[--held.first].cases;
    held.days += reports[held.first].days;
    if (held.days > kSilences.back().days) return {at};
  }
  if (held.first == at || held.first == 0) return {at};
  const double due = span_before(reports, held.first).cases;
  const auto is_silence = [&](const Silence& s) { return due >= s.cases && held.days <= s.days; };
  return std::ranges::any_of(kSilences, is_silence) ? held : Span{at};
}

// Whether the last of `reports`, over at least so many days, are at about the `usual` rate.
bool are_back(Reports reports, double least_days, double usual) {
  double cases = 0, days = 0;
  for (auto report = reports.rbegin(); report != reports.rend() && days < least_days; ++report) {
    cases += report->cases;
    days += report->days;
  }
  const double due = usual * days;
  return cases <= std::max(kLeastLeapRatio * due, due + kFallenBackSds * std::sqrt(due + 1));
}

// What the reports after a leap say. A few days of zeros say nothing.
void settle(Reports reports, Leap& leap) {
  double days = 0;
  for (leap.end = leap.first + 1; leap.end < std::ssize(reports);) {
    const Counted& report = reports[leap.end++];
    days += report.days;
    const bool is_waiting = report.cases == 0 && report.days < kDaysInSpan;
    if (is_waiting && days < kDaysInSpan) continue;
    const Reports since = reports.first(leap.end).subspan(leap.first + 1);
    const bool is_back = are_back(since, days, leap.usual) ||
                         (!is_waiting && are_back(since, kDaysToFallBack, leap.usual));
    const bool is_enough = days >= kDaysInSpan && std::ssize(since) >= kReportsToSettle;
    leap.verdict = is_back ? Verdict::kBacklog : is_enough ? Verdict::kRise : Verdict::kSurge;
    if (days >= kDaysInSpan && !leap.is_surge()) return;
  }
}

}  // namespace

// The cube root of a skewed count is nearly normal (Wilson and Hilferty 1931).
double leap_score(double count, double usual, double variance) {
  return 3 * (std::cbrt(count / std::max(usual, 1.0)) - 1) / std::sqrt(variance);
}

bool is_leap(double count, double usual, double variance) {
  return count > kLeastLeapRatio * usual && leap_score(count, usual, variance) >= kLeastLeapScore;
}

bool is_leap(double count, double usual) {
  return is_leap(count, usual, 1 / std::max(usual, 1.0) + kMostDispersion);
}

Leap judge_leap(Reports reports, Index at) {
  if (at < kFewestEarlierReports || !(reports[at].cases > kLeastLeapRatio)) return {};
  const Span held = held_before(reports, at);
  if (span_before(reports, held.first).days < kDaysInSpan) return {};
  const double rate = usual_rate(reports, held.first), count = reports[at].cases + held.cases;
  double usual = rate * (reports[at].days + held.days);
  if (!(count > kLeastLeapRatio * usual)) return {};
  usual = std::max(usual, usual_in_week(reports, at));
  if (!is_leap(count, usual, 1 / std::max(usual, 1.0) + dispersion_before(reports, held.first)))
    return {};
  Leap leap{Verdict::kSurge, at, at + 1, rate};
  settle(reports, leap);
  return leap;
}

Leap latest_surge(Reports reports) {
  Index first = std::ssize(reports);
  for (double days = 0; first > 0;) {
    if (days >= kDaysInSpan && std::ssize(reports) - first >= kReportsToSettle) break;
    days += reports[--first].days;
  }
  for (Index at = first; at < std::ssize(reports); ++at) {
    if (const Leap leap = judge_leap(reports, at); leap.is_surge()) return leap;
  }
  return {};
}

}  // namespace sirfast
