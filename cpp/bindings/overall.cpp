// The report's sum of all regions.
#include "core/trend/overall.hpp"

#include "bindings/forecast.hpp"

namespace sirfast::bindings {
namespace {

// Keeps the arrays of a `ComparedReports` alive.
struct ReportArrays {
  Array<std::int32_t> positions, end_day, days_covered;
  Array<double> cases, to_come, to_come_sd, expected;
  Index in_a_week;

  ComparedReports view() const {
    for (const Index size : {positions.size(), end_day.size(), days_covered.size(), to_come.size(),
                             to_come_sd.size(), expected.size()}) {
      if (size != cases.size()) throw py::value_error("the reports' arrays differ in size");
    }
    return {to_span(positions), to_span(end_day),    to_span(days_covered), to_span(cases),
            to_span(to_come),   to_span(to_come_sd), to_span(expected),     in_a_week};
  }
};

py::array_t<bool> unusual_reports(const ReportArrays& arrays) {
  const ComparedReports reports = arrays.view();
  py::array_t<bool> marks(reports.size());
  const std::span<bool> to_fill = span_to_fill(marks);
  for (Index at = 0; at < reports.size(); ++at) to_fill[at] = reports.is_unusual(at);
  return marks;
}

py::array_t<double> summed_reports(const ReportArrays& arrays, const Array<bool>& is_total,
                                   const Array<Index>& edges, Index last_day, Index longest_wait) {
  const auto periods = new_records<OverallPeriod>({edges.size() - 1});
  sum_regions(arrays.view(), {to_span(is_total), to_span(edges), last_day, longest_wait},
              periods.second);
  return periods.first;
}

}  // namespace

void bind_overall(py::module_& module) {
  using py::literals::operator""_a;
  using Days = Array<std::int32_t>;
  using Cases = Array<double>;
  py::class_<ReportArrays>(module, "ComparedReports", py::is_final())
      .def(py::init<Days, Days, Days, Cases, Cases, Cases, Cases, Index>(), "positions"_a,
           "end_day"_a, "days_covered"_a, "cases"_a, "to_come"_a, "to_come_sd"_a, "expected"_a,
           "in_a_week"_a)
      .def("unusual", unusual_reports)
      .def("summed", summed_reports);
}

}  // namespace sirfast::bindings
