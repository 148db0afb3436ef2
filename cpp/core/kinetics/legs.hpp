// Cuts a region's weekly levels into legs of growth and decay.
#pragma once

#include <span>
#include <vector>

#include "core/kinetics/weekly.hpp"

namespace sirfast {

// Below this many cases a day, a maximum is chance and not a first peak.
inline constexpr double kLeastPeak = 10;

// A week that had cases.
struct Point {
  double monday;
  double log_level;
  double cases;
};

// The first and last day of a lockdown.
struct Period {
  double start;
  double end;
};

// Points first to last, inclusive.
struct Leg {
  Index first;
  Index last;
  bool rising;
  bool ongoing;  // the data end before the leg is known to have turned
};

std::vector<Point> points_of(const std::vector<Week>& weeks);

double highest_log_level(std::span<const Point> points);

// Legs between threefold reversals.
std::vector<Leg> find_legs(std::span<const Point> points);

// Legs that start where each lockdown starts and ends. The lockdowns are in order.
std::vector<Leg> legs_between(std::span<const Point> points, std::span<const Period> lockdowns);

// The first point whose week is mostly on or after `day`, or the number of points.
Index first_from(std::span<const Point> points, double day);

}  // namespace sirfast
