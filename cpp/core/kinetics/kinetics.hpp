// The rate of every leg of one region, and its steady state (Burg and Ausubel 2023).
#pragma once

#include "core/kinetics/legs.hpp"

namespace sirfast {

// A leg and its line. Levels are cases a day.
struct Phase {
  double role;  // a Role
  double rising;
  double ongoing;
  double start, fit_end, end;  // Mondays
  double points;               // in the fit
  double rate;                 // per week, in the leg's own direction
  double error;                // the rate's standard error; NaN for two points
  double start_level, end_level;
  double line_start, line_end;  // the line at start and fit_end
  double coverage;              // the share vaccinated when a decay starts
};

// Which of the summary's rates a leg gives.
enum Role : std::uint8_t { kOtherLeg, kFirstGrowth, kFirstDecay, kRebound };

struct Outline {
  double weeks = 0;
  double highest = kNaN;
  double steady_start = kNaN;
  double steady_weeks = 0;
  double steady_log10 = kNaN;
  double steady_sd = kNaN;
};

struct WeeklyLevel {
  double monday;
  double level;
};

struct Kinetics {
  std::vector<WeeklyLevel> weeks;
  std::vector<Phase> phases;
  Outline outline;
};

// Without lockdowns, the legs are found from the levels.
Kinetics kinetics_of(const Series& series, double delay, std::span<const Period> lockdowns);

}  // namespace sirfast
