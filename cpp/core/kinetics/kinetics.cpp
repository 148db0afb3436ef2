#include "core/kinetics/kinetics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/scan/panel.hpp"

namespace sirfast {
namespace {

constexpr double kFittedShare = 0.8;  // of a leg's change; the rest bends towards the turn
constexpr Index kLeastSteadyWeeks = 8;
constexpr double kSteadyBand = 0.5 * std::numbers::ln10;

double squared(double value) { return value * value; }

std::span<const Point> fitted_part(std::span<const Point> points, const Leg& leg) {
  const double from = points[leg.first].log_level;
  const double change = points[leg.last].log_level - from;
  Index last = leg.first + 1;
  while (last < leg.last && !((points[last].log_level - from) / change >= kFittedShare)) ++last;
  return points.subspan(leg.first, last - leg.first + 1);
}

Phase fit_leg(std::span<const Point> points, const Leg& leg) {
  const std::span<const Point> part = fitted_part(points, leg);
  const auto count = static_cast<double>(part.size());
  const auto day = [&](const Point& point) { return point.monday - part[0].monday; };
  double mean_x = 0, mean_y = 0, xx = 0, xy = 0;
  for (const Point& point : part) mean_x += day(point), mean_y += point.log_level;
  mean_x /= count, mean_y /= count;
  for (const Point& point : part) {
    xx += squared(day(point) - mean_x);
    xy += (day(point) - mean_x) * (point.log_level - mean_y);
  }
  const double slope = xy / xx;  // a day
  const auto line = [&](const Point& point) { return mean_y + slope * (day(point) - mean_x); };

  // The low end of a leg is the noisier and its first week may straddle the turn, so the textbook
  // variance is often too small. Take the largest of it, HC3 and that of counting alone.
  const double per_xx = 1 / xx, most_free = 1 - 1 / count;
  double plain = 0, robust = 0, counting = 0;
  for (const Point& point : part) {
    const double offset = day(point) - mean_x;
    const double residual = point.log_level - line(point);
    plain += squared(residual);
    robust += squared(offset * residual / (most_free - squared(offset) * per_xx));
    counting += squared(offset) / point.cases;
  }
  const double variance = std::max({plain * xx / (count - 2), robust, counting});
  return {.role = kOtherLeg,
          .rising = leg.rising ? 1.0 : 0.0,
          .ongoing = leg.ongoing ? 1.0 : 0.0,
          .start = part.front().monday,
          .fit_end = part.back().monday,
          .end = points[leg.last].monday,
          .points = count,
          .rate = kWeekDays * (leg.rising ? slope : -slope),
          .error = count > 2 ? kWeekDays * std::sqrt(variance) * per_xx : kNaN,
          .start_level = std::exp(part.front().log_level),
          .end_level = std::exp(points[leg.last].log_level),
          .line_start = std::exp(line(part.front())),
          .line_end = std::exp(line(part.back())),
          .coverage = kNaN};
}

// Vaccination dates are not shifted: they are not reports of something earlier.
double coverage_on(const Series& series, double day) {
  if (series.vaccinated.empty()) return kNaN;
  const auto after = std::lower_bound(series.time.begin(), series.time.end(), (day + 1) * kDay);
  const Index row = std::max<Index>(after - series.time.begin() - 1, 0);
  return series.vaccinated[row] / series.population;
}

void assign_roles(std::vector<Phase>& phases) {
  if (phases.empty()) return;
  if (phases[0].rising != 0) phases[0].role = kFirstGrowth;
  const auto decay = std::find_if(phases.begin(), phases.end(),
                                  [](const Phase& phase) { return phase.rising == 0; });
  if (decay == phases.end()) return;
  decay->role = kFirstDecay;
  if (decay + 1 != phases.end() && decay[1].rising != 0) decay[1].role = kRebound;
}

// The earliest of the longest runs of consecutive weeks that stay within the band, if it is long
// enough. A run that would be the longest yet is checked from its end, so a break skips the rest.
std::span<const Point> longest_steady_run(std::span<const Point> points) {
  std::span<const Point> best;
  const Index size = std::ssize(points);
  for (Index first = 0, needed = kLeastSteadyWeeks, tries = 1; first + needed <= size; ++tries) {
    if (tries % 4096 == 0) checkpoint();
    Index from = first + needed - 1, last = from;
    double low = points[last].log_level, high = low;
    const auto joins = [&](Index point, Index neighbour) {
      low = std::min(low, points[point].log_level), high = std::max(high, points[point].log_level);
      return high - low <= kSteadyBand &&
             std::fabs(points[point].monday - points[neighbour].monday) <= kWeekDays;
    };
    while (from > first && joins(from - 1, from)) --from;
    if (from > first) {
      first = from;
      continue;
    }
    while (last + 1 < size && joins(last + 1, last)) ++last;
    best = points.subspan(first, last - first + 1);
    needed = std::ssize(best) + 1;
    ++first;
  }
  return best;
}

void describe_steady_state(std::span<const Point> run, Outline& outline) {
  if (run.empty()) return;
  const auto count = static_cast<double>(run.size());
  double sum = 0, spread = 0;
  for (const Point& point : run) sum += point.log_level;
  for (const Point& point : run) spread += squared(point.log_level - sum / count);
  outline.steady_start = run[0].monday;
  outline.steady_weeks = count;
  outline.steady_log10 = sum / count / std::numbers::ln10;
  outline.steady_sd = std::sqrt(spread / (count - 1)) / std::numbers::ln10;
}

}  // namespace

Kinetics kinetics_of(const Series& series, double delay, std::span<const Period> lockdowns) {
  const std::vector<Week> weeks = gather_weeks(series, delay);
  const std::vector<Point> points = points_of(weeks);
  Kinetics result;
  result.weeks.resize(weeks.size());
  std::ranges::transform(weeks, result.weeks.begin(),
                         [](const Week& week) { return WeeklyLevel{week.monday, week.level}; });
  result.outline.weeks = static_cast<double>(weeks.size());
  if (points.empty()) return result;
  const std::vector<Leg> legs =
      lockdowns.empty() ? find_legs(points) : legs_between(points, lockdowns);
  result.phases.reserve(legs.size());
  for (const Leg& leg : legs) {
    result.phases.push_back(fit_leg(points, leg));
    if (!leg.rising) result.phases.back().coverage = coverage_on(series, points[leg.first].monday);
  }
  assign_roles(result.phases);

  result.outline.highest = std::exp(highest_log_level(points));
  // A plateau may creep up to its maximum for months, so the rise is over where its line ends.
  const bool rose = !legs.empty() && legs[0].rising;
  const Index after = rose ? legs[0].first + static_cast<Index>(result.phases[0].points) : 0;
  describe_steady_state(longest_steady_run(std::span(points).subspan(after)), result.outline);
  return result;
}

}  // namespace sirfast
