// The analyses of weekly cases: kinetics, the lockdown fit and waves.
#include "bindings/records.hpp"
#include "core/kinetics/kinetics.hpp"
#include "core/lockdown/fit.hpp"
#include "core/waves/waves.hpp"

namespace sirfast::bindings {
namespace {

using py::literals::operator""_a;

// A fit takes about a millisecond for each region, so tasks must be small to be shared evenly.
constexpr Index kRowsPerFittingTask = 1 << 7;

py::dict kinetics_tables(const Panel& panel, int delay, const py::tuple& lockdowns, int threads) {
  const RowsByRegion<Period> periods(lockdowns, panel.size());
  const auto results = for_regions(panel, threads, kRowsPerTask, [&](const Series& series) {
    return kinetics_of(series, delay, periods.of(series));
  });
  py::dict tables;
  tables["weekly"] = to_columns<WeeklyLevel>(
      results, &Kinetics::weeks,
      {{"week", &WeeklyLevel::monday, Kind::date}, {"level", &WeeklyLevel::level}}, threads);
  tables["phases"] = to_columns<Phase>(results, &Kinetics::phases,
                                       {{"role", &Phase::role, Kind::count},
                                        {"rising", &Phase::rising, Kind::count},
                                        {"ongoing", &Phase::ongoing, Kind::count},
                                        {"start", &Phase::start, Kind::date},
                                        {"fit_end", &Phase::fit_end, Kind::date},
                                        {"end", &Phase::end, Kind::date},
                                        {"n_weeks", &Phase::points, Kind::count},
                                        {"rate", &Phase::rate},
                                        {"error", &Phase::error},
                                        {"start_level", &Phase::start_level},
                                        {"end_level", &Phase::end_level},
                                        {"line_start", &Phase::line_start},
                                        {"line_end", &Phase::line_end},
                                        {"coverage", &Phase::coverage}},
                                       threads);
  tables["outline"] = to_columns<Outline>(results, &Kinetics::outline,
                                          {{"weeks", &Outline::weeks, Kind::count},
                                           {"highest", &Outline::highest},
                                           {"steady_start", &Outline::steady_start, Kind::date},
                                           {"steady_weeks", &Outline::steady_weeks, Kind::count},
                                           {"steady_log10", &Outline::steady_log10},
                                           {"steady_sd", &Outline::steady_sd}});
  return tables;
}

py::dict lockdown_tables(const Panel& panel, int delay, const py::tuple& lockdowns,
                         const py::tuple& efficacy, int threads) {
  const RowsByRegion<Period> periods(lockdowns, panel.size());
  const RowsByRegion<Efficacy> efficacies(efficacy, panel.size());
  const auto results = for_regions(panel, threads, kRowsPerFittingTask, [&](const Series& series) {
    return fit_lockdown(gather_weeks(series, delay), periods.of(series), efficacies.of(series));
  });
  using Row = LockdownSummary;
  py::dict tables;
  tables["summary"] = to_columns<Row>(results, &LockdownFit::summary,
                                      {{"efficacy", &Row::efficacy},
                                       {"lockdown_start", &Row::start, Kind::date},
                                       {"lockdown_end", &Row::end, Kind::date},
                                       {"n_lockdowns", &Row::lockdowns, Kind::count},
                                       {"delta", &Row::delta},
                                       {"sigma", &Row::sigma},
                                       {"beta", &Row::beta},
                                       {"susceptible", &Row::susceptible},
                                       {"infected", &Row::infected},
                                       {"n_weeks", &Row::weeks, Kind::count},
                                       {"rms_log10", &Row::rms_log10},
                                       {"on_bound", &Row::on_bound, Kind::count},
                                       {"undetermined", &Row::undetermined, Kind::count},
                                       {"status", &Row::status, Kind::count}});
  tables["fitted"] = to_columns<LockdownWeek>(results, &LockdownFit::weeks,
                                              {{"week", &LockdownWeek::monday, Kind::date},
                                               {"level", &LockdownWeek::level},
                                               {"fitted", &LockdownWeek::fitted},
                                               {"efficacy", &LockdownWeek::efficacy}});
  return tables;
}

py::dict waves_tables(const Panel& panel, Index wanted, Index samples, std::uint64_t seed,
                      bool refit, int threads) {
  if (wanted < 0 || wanted > kMostWaves) throw py::value_error("not a number of waves");
  const auto results = for_regions(panel, threads, kRowsPerFittingTask, [&](const Series& series) {
    return fit_waves(series, wanted, {samples, seed, refit});
  });
  using Row = WaveSummary;
  py::dict tables;
  tables["summary"] = to_columns<Row>(results, &Waves::waves,
                                      {{"wave", &Row::wave, Kind::count},
                                       {"midpoint", &Row::midpoint, Kind::date},
                                       {"midpoint_lower", &Row::midpoint_lower, Kind::date},
                                       {"midpoint_upper", &Row::midpoint_upper, Kind::date},
                                       {"duration_weeks", &Row::duration},
                                       {"duration_weeks_lower", &Row::duration_lower},
                                       {"duration_weeks_upper", &Row::duration_upper},
                                       {"size", &Row::size},
                                       {"size_lower", &Row::size_lower},
                                       {"size_upper", &Row::size_upper},
                                       {"completed", &Row::completed},
                                       {"seen", &Row::seen},
                                       {"on_bound", &Row::on_bound, Kind::count}});
  tables["regions"] = to_columns<WavesOutline>(results, &Waves::outline,
                                               {{"n_waves", &WavesOutline::waves, Kind::count},
                                                {"n_weeks", &WavesOutline::weeks, Kind::count},
                                                {"rms_error", &WavesOutline::rms_error},
                                                {"r2", &WavesOutline::r2},
                                                {"status", &WavesOutline::status, Kind::count}});
  tables["fitted"] = to_columns<FittedWeek>(results, &Waves::weeks,
                                            {{"week", &FittedWeek::monday, Kind::date},
                                             {"cases", &FittedWeek::cases},
                                             {"fitted", &FittedWeek::fitted}});
  tables["curves"] = to_columns<WaveWeek>(results, &Waves::curves,
                                          {{"wave", &WaveWeek::wave, Kind::count},
                                           {"week", &WaveWeek::monday, Kind::date},
                                           {"fitted", &WaveWeek::cases},
                                           {"completed", &WaveWeek::completed},
                                           {"observed", &WaveWeek::observed}});
  return tables;
}

}  // namespace

void bind_weekly(py::module_& module) {
  module.attr("LEAST_PEAK") = kLeastPeak;
  module.attr("LEAST_SEEN") = kLeastSeen;
  module.attr("MOST_WAVES") = kMostWaves;
  module.def("kinetics", kinetics_tables, "panel"_a, "delay"_a, "lockdowns"_a, "threads"_a);
  module.def("fit_lockdown", lockdown_tables, "panel"_a, "delay"_a, "lockdowns"_a, "efficacy"_a,
             "threads"_a);
  module.def("waves", waves_tables, "panel"_a, "n"_a, "samples"_a, "seed"_a, "refit"_a,
             "threads"_a);
}

}  // namespace sirfast::bindings
