#include "core/kinetics/legs.hpp"

#include <algorithm>
#include <cmath>

namespace sirfast {
namespace {

// Small counts give equal levels and exact threefold steps, which rounding must not decide.
constexpr double kTie = 1e-9;
constexpr double kReversal = 1.0986122886681098 - kTie;  // ln 3

// The last of the lowest points up to `last`.
Index lowest_until(std::span<const Point> points, Index last) {
  Index lowest = 0;
  for (Index i = 1; i <= last; ++i) {
    if (points[i].log_level <= points[lowest].log_level + kTie) lowest = i;
  }
  return lowest;
}

// Follows a leg to its extreme before `limit`. A reversal ends it only once it has itself moved
// threefold, since cases may go on rising for a while after a lockdown begins.
Leg follow(std::span<const Point> points, Index first, Index limit, bool rising) {
  const double sign = rising ? 1 : -1;
  const auto gain = [&](Index i) { return sign * (points[i].log_level - points[first].log_level); };
  Index extreme = first;
  double most = 0;
  for (Index i = first + 1; i < limit; ++i) {
    const double own = gain(i);
    const bool goes_further = own > most + kTie;
    extreme = goes_further ? i : extreme;
    most = goes_further ? own : most;
    if (most - own >= kReversal && most >= kReversal) return {first, extreme, rising, false};
  }
  return {first, extreme, rising, limit == std::ssize(points)};
}

}  // namespace

std::vector<Point> points_of(const std::vector<Week>& weeks) {
  std::vector<Point> points(weeks.size());
  std::size_t count = 0;
  for (const Week& week : weeks) {
    points[count] = {week.monday, week.log_level, week.cases};
    count += week.level > 0 && week.level < kInfinity ? 1 : 0;
  }
  points.resize(count);
  return points;
}

double highest_log_level(std::span<const Point> points) {
  double highest = -kInfinity;
  for (const Point& point : points) highest = std::max(highest, point.log_level);
  return highest;
}

Index first_from(std::span<const Point> points, double day) {
  const auto is_before = [day](const Point& point) { return point.monday + kMidweek < day; };
  return std::partition_point(points.begin(), points.end(), is_before) - points.begin();
}

std::vector<Leg> find_legs(std::span<const Point> points) {
  const Index count = std::ssize(points);
  const double least = std::log(kLeastPeak) - kTie;
  Index peak = 0;
  bool fell = false;
  for (Index i = 1; i < count && !fell; ++i) {
    if (points[i].log_level > points[peak].log_level + kTie) peak = i;
    const double height = points[peak].log_level;
    fell = height >= least && height - points[i].log_level >= kReversal;
  }
  std::vector<Leg> legs;
  if (count == 0 || points[peak].log_level < least) return legs;

  const Index foot = lowest_until(points, peak);
  if (points[peak].log_level - points[foot].log_level >= kReversal)
    legs.push_back({foot, peak, true, !fell});
  if (!fell) return legs;
  legs.push_back(follow(points, peak, count, false));
  while (!legs.back().ongoing)
    legs.push_back(follow(points, legs.back().last, count, !legs.back().rising));
  return legs;
}

std::vector<Leg> legs_between(std::span<const Point> points, std::span<const Period> lockdowns) {
  const Index count = std::ssize(points);
  std::vector<Leg> legs;
  const auto add = [&](Index first, Index limit, bool rising) {
    if (limit - first < 2) return;
    Leg leg = follow(points, first, limit, rising);
    // Cases that only went the other way are reported as they are, with a rate below 0.
    if (leg.last == first) leg.last = limit - 1;
    legs.push_back(leg);
  };
  for (std::size_t i = 0; i < lockdowns.size(); ++i) {
    const Index start = first_from(points, lockdowns[i].start);
    const Index end = first_from(points, lockdowns[i].end + 1);
    if (i == 0 && start > 0) add(lowest_until(points, start - 1), start, true);
    add(start, end, false);
    add(end, i + 1 < lockdowns.size() ? first_from(points, lockdowns[i + 1].start) : count, true);
  }
  return legs;
}

}  // namespace sirfast
