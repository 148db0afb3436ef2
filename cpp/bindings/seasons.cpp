#include "core/seasons/seasons.hpp"

#include "bindings/periods.hpp"
#include "bindings/records.hpp"

namespace sirfast::bindings {
namespace {

py::dict seasons_of(const HeldPeriodPanel& held, int start_week,
                    const Array<std::int32_t>& excluded, bool are_counts, int threads) {
  if (start_week < 0 || start_week > 52) throw py::value_error("start_week must be 0 to 52");
  py::dict series, tables;
  const Index rows = std::ssize(held.panel().values);
  auto* years = add_column<std::int32_t>(series, "season", rows);
  auto* weeks = add_column<std::int32_t>(series, "season_week", rows);
  const seasons::Settings settings{start_week, to_span(excluded), are_counts};
  const auto found = run_released(threads, [&](const Workers& workers) {
    return seasons::find_seasons(held.panel(), settings, years, weeks, workers);
  });
  using Now = seasons::CurrentSeason;
  using Past = seasons::PastSeason;
  tables["series"] = series;
  tables["summary"] = to_columns<Now>(found, &seasons::Seasons::current,
                                      {{"season", &Now::season},
                                       {"date", &Now::date, Kind::date},
                                       {"value", &Now::value},
                                       {"onset", &Now::onset, Kind::date},
                                       {"peak", &Now::peak, Kind::date},
                                       {"peak_value", &Now::peak_value},
                                       {"end", &Now::end, Kind::date},
                                       {"onset_threshold", &Now::onset_threshold},
                                       {"end_threshold", &Now::end_threshold},
                                       {"medium_threshold", &Now::medium_threshold},
                                       {"high_threshold", &Now::high_threshold},
                                       {"very_high_threshold", &Now::very_high_threshold},
                                       {"start_week", &Now::start_week, Kind::count},
                                       {"seasons_complete", &Now::seasons_complete, Kind::count},
                                       {"seasons_used", &Now::seasons_used, Kind::count}});
  tables["past"] = to_columns<Past>(found, &seasons::Seasons::past,
                                    {{"season", &Past::season},
                                     {"onset", &Past::onset, Kind::date},
                                     {"peak", &Past::peak, Kind::date},
                                     {"end", &Past::end, Kind::date},
                                     {"peak_value", &Past::peak_value},
                                     {"total", &Past::total},
                                     {"weeks", &Past::weeks, Kind::count},
                                     {"is_complete", &Past::is_complete},
                                     {"is_used", &Past::is_used}});
  return tables;
}

}  // namespace

void bind_seasons(py::module_& module) {
  using namespace py::literals;
  module.def("seasons", seasons_of, "panel"_a, "start_week"_a, "excluded"_a, "are_counts"_a,
             "threads"_a);
}

}  // namespace sirfast::bindings
