// Change points.
#include "bindings/records.hpp"
#include "core/changes/periods.hpp"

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
                                             {"fitted", &CurvePoint::fitted}});
  return tables;
}

}  // namespace

void bind_changes(py::module_& module) {
  module.def("change_points", period_tables, "panel"_a, "min_days"_a, "normal_quantile"_a,
             "threads"_a);
}

}  // namespace sirfast::bindings
