// What would follow from a region's last rates, if they were changed as a plan says.
#pragma once

#include <span>

#include "core/changes/periods.hpp"

namespace sirfast {

// One row of a plan. It acts from the state on the day `start`; NaN leaves a figure as it was.
struct Measure {
  double scenario;  // from 1; 0 is the scenario without measures
  double start;
  double beta_factor, gamma_factor, vaccinated_per_day;
};

// Standard normal deviates of the two rates.
struct Draw {
  double beta, gamma;
};

struct ScenarioSettings {
  PeriodSettings periods;
  Index days;
  double tail;  // the probability on each side of a band
  std::span<const Draw> draws;
};

enum class ScenarioStatus : std::uint8_t {
  // The first four are those of PeriodsStatus.
  doubtful_rates = 4,
  no_rates,
  none_infected,
};

struct ScenarioDay {
  double scenario, date, day;
  double susceptible, removed;
  double infected, infected_lower, infected_upper;
  double new_cases, new_cases_lower, new_cases_upper;
  double confirmed, confirmed_lower, confirmed_upper;
};

struct ScenarioOutcome {
  double scenario = 0, status = 0;
  double last_date = kNaN, beta = kNaN, gamma = kNaN;
  double peak_date = kNaN;
  double peak = kNaN, peak_lower = kNaN, peak_upper = kNaN;
  double total = kNaN, total_lower = kNaN, total_upper = kNaN;
  double averted = kNaN, averted_lower = kNaN, averted_upper = kNaN;
};

struct Scenarios {
  std::vector<ScenarioOutcome> outcomes;  // blank where there is nothing to continue
  std::vector<ScenarioDay> series;
};

// Of measures with the same scenario and start, the later one has the last word.
Scenarios run_scenarios(const Series& series, std::vector<Measure> measures,
                        const ScenarioSettings& settings);

}  // namespace sirfast
