// A table's dates as a whole, from which stray ones are found.
#include "bindings/views.hpp"
#include "core/scan/coverage.hpp"
#include "core/table/day_counts.hpp"

namespace sirfast::bindings {
namespace {

py::tuple rows_by_day(const py::list& dates, Index ticks_per_day, int threads) {
  if (ticks_per_day < 1) throw py::value_error("a day has at least one tick");
  py::list owners, no_numbers;
  for (int field = 0; field < kInputFields; ++field) no_numbers.append(py::list());
  const Table table = view_table(py::list(), dates, ticks_per_day, no_numbers, py::list(), owners);
  const DayCounts counts =
      run_released(threads, [&](const Workers& workers) { return count_days(table, workers); });
  return py::make_tuple(to_array(counts.days), to_array(counts.rows));
}

py::tuple date_coverage(const Scan& scan) {
  const Coverage found = coverage_of(scan);
  return py::make_tuple(found.first_time, found.last_time, found.is_even);
}

}  // namespace

void bind_dates(py::module_& module) {
  module.def("rows_by_day", rows_by_day, py::arg("dates"), py::arg("ticks_per_day"),
             py::arg("threads"));
  module.def("coverage", date_coverage, py::arg("scan"));
}

}  // namespace sirfast::bindings
