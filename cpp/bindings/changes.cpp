// Change points and scenarios.
#include "bindings/records.hpp"
#include "core/changes/scenarios.hpp"

namespace sirfast::bindings {
namespace {

using py::literals::operator""_a;

// A row takes about a microsecond.
constexpr Index kRowsPerSearchTask = 1 << 11;

double lag_days_of(const Panel& panel, const Series& series) {
  return panel.track(series.position).cleaner.lagged() ? panel.rules().lag / kDay : kNaN;
}

py::dict period_tables(const Panel& panel, double least_days, double normal_quantile, int threads) {
  if (!(least_days > 0)) throw py::value_error("a period must have a length");
  const auto results = for_regions(panel, threads, kRowsPerSearchTask, [&](const Series& series) {
    return find_periods(series, {least_days, normal_quantile, lag_days_of(panel, series)});
  });
  using Row = RatePeriod;
  py::dict tables;
  tables["periods"] = to_columns<Row>(results, &RatePeriods::periods,
                                      {{"period", &Row::number, Kind::count},
                                       {"start", &Row::start, Kind::date},
                                       {"end", &Row::end, Kind::date},
                                       {"beta", &Row::beta},
                                       {"beta_lower", &Row::beta_lower},
                                       {"beta_upper", &Row::beta_upper},
                                       {"gamma", &Row::gamma},
                                       {"gamma_lower", &Row::gamma_lower},
                                       {"gamma_upper", &Row::gamma_upper},
                                       {"r_eff", &Row::r_eff},
                                       {"r_eff_lower", &Row::r_eff_lower},
                                       {"r_eff_upper", &Row::r_eff_upper},
                                       {"cases", &Row::cases},
                                       {"doubtful", &Row::doubtful, Kind::count}});
  tables["regions"] = to_columns<PeriodsOutline>(
      results, &RatePeriods::outline, {{"status", &PeriodsOutline::status, Kind::count}});
  tables["fitted"] = to_columns<CurvePoint>(results, &RatePeriods::curve,
                                            {{"date", &CurvePoint::day, Kind::date},
                                             {"cases", &CurvePoint::cases},
                                             {"fitted", &CurvePoint::fitted}},
                                            threads);
  return tables;
}

// `own` holds the measures that are for some regions only, and where each region's begin and end.
py::dict scenario_tables(const Panel& panel, const Array<double>& common, const py::tuple& own,
                         double least_days, Index days, double tail, const Array<double>& deviates,
                         int threads) {
  if (!(least_days > 0 && days > 0 && tail >= 0 && tail < 0.5))
    throw py::value_error("bad settings");
  // The draws follow the rates' 95% intervals, whatever the level of the bands.
  constexpr double kNormalQuantile = 1.959963984540054;
  const std::span<const Measure> for_all = as_rows<Measure>(common);
  const std::span<const Draw> draws = as_rows<Draw>(deviates);
  const RowsByRegion<Measure> regional(own, panel.size());
  const auto results =
      for_regions(panel, threads, kRowsPerSearchTask / 8, [&](const Series& series) {
        std::vector<Measure> measures(for_all.begin(), for_all.end());
        std::ranges::copy(regional.of(series), std::back_inserter(measures));
        const PeriodSettings periods{least_days, kNormalQuantile, lag_days_of(panel, series)};
        return run_scenarios(series, std::move(measures), {periods, days, tail, draws});
      });
  using Day = ScenarioDay;
  using Row = ScenarioOutcome;
  py::dict tables;
  tables["series"] = to_columns<Day>(results, &Scenarios::series,
                                     {{"scenario", &Day::scenario, Kind::count},
                                      {"date", &Day::date, Kind::date},
                                      {"day", &Day::day, Kind::count},
                                      {"susceptible", &Day::susceptible},
                                      {"infected", &Day::infected},
                                      {"infected_lower", &Day::infected_lower},
                                      {"infected_upper", &Day::infected_upper},
                                      {"removed", &Day::removed},
                                      {"new_cases", &Day::new_cases},
                                      {"new_cases_lower", &Day::new_cases_lower},
                                      {"new_cases_upper", &Day::new_cases_upper},
                                      {"confirmed", &Day::confirmed},
                                      {"confirmed_lower", &Day::confirmed_lower},
                                      {"confirmed_upper", &Day::confirmed_upper}});
  tables["summary"] = to_columns<Row>(results, &Scenarios::outcomes,
                                      {{"scenario", &Row::scenario, Kind::count},
                                       {"last_date", &Row::last_date, Kind::date},
                                       {"beta", &Row::beta},
                                       {"gamma", &Row::gamma},
                                       {"peak_date", &Row::peak_date, Kind::date},
                                       {"peak_infected", &Row::peak},
                                       {"peak_infected_lower", &Row::peak_lower},
                                       {"peak_infected_upper", &Row::peak_upper},
                                       {"total_cases", &Row::total},
                                       {"total_cases_lower", &Row::total_lower},
                                       {"total_cases_upper", &Row::total_upper},
                                       {"cases_averted", &Row::averted},
                                       {"cases_averted_lower", &Row::averted_lower},
                                       {"cases_averted_upper", &Row::averted_upper},
                                       {"status", &Row::status, Kind::count}});
  return tables;
}

}  // namespace

void bind_changes(py::module_& module) {
  module.def("change_points", period_tables, "panel"_a, "min_days"_a, "normal_quantile"_a,
             "threads"_a);
  module.def("scenarios", scenario_tables, "panel"_a, "common"_a, "own"_a, "min_days"_a, "days"_a,
             "tail"_a, "deviates"_a, "threads"_a);
}

}  // namespace sirfast::bindings
