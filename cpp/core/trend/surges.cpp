#include "core/trend/surges.hpp"

#include <algorithm>

namespace sirfast {
namespace {

// The curve cannot follow a step to so many times the level.
constexpr double kSteepRise = 6;
// So many weeks or periods of the later reports in one are the batch with which reporting starts.
constexpr double kStartingBatch = 20;

Counted counted_of(const Report& report) {
  return {report.cases / report.completeness, static_cast<double>(report.days())};
}

// A nowcast alone makes no leap: the cases that are known must stand out too.
bool is_known_to_leap(const Report& report, const Leap& leap) {
  return report.cases > kLeastLeapRatio * leap.usual * static_cast<double>(report.days());
}

}  // namespace

bool LeapMarker::starts_steep_rise(Index at) const {
  const Counted& own = counted_[at];
  // Nearly every report ends here, which spares it the whole rule.
  const auto is_above = [&](const Counted& earlier) {
    return own.cases * earlier.days > kSteepRise / 2 * (earlier.cases + 1) * own.days;
  };
  if (!is_above(counted_[at - 1])) return false;
  if (own.days < kWeek && at >= kWeek && !is_above(counted_[at - kWeek])) return false;

  const Leap leap = judge_leap(counted_, at);
  if (leap.verdict != Verdict::kRise) return false;
  double cases = 0, days = 0;
  for (Index later = at + 1; later < leap.end; ++later) {
    cases += counted_[later].cases;
    days += counted_[later].days;
  }
  const double later = cases / days, steep = kSteepRise * leap.usual;
  return later > steep && own.cases > steep * own.days &&
         own.cases < kStartingBatch * later * std::max<double>(own.days, kWeek);
}

std::optional<Index> LeapMarker::mark(std::span<Report> reports) {
  counted_.resize(reports.size());
  std::ranges::transform(reports, counted_.begin(), counted_of);
  for (Index at = 1; at < std::ssize(reports); ++at) {
    if (!starts_steep_rise(at)) continue;
    const Leap rise = judge_leap(counted_, at);
    if (!is_known_to_leap(reports[at], rise)) continue;
    reports[at].leapt = true;
    reports[at].rate_before = static_cast<float>(rise.usual);
    at = rise.end - 1;
  }
  const Leap surge = latest_surge(counted_);
  if (!surge.is_surge() || !is_known_to_leap(reports[surge.first], surge)) return std::nullopt;
  reports[surge.first].leapt = true;
  return reports[surge.first].last_day;
}

}  // namespace sirfast
