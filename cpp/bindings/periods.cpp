#include "bindings/periods.hpp"

#include <memory>

#include "core/periods/cells.hpp"
#include "core/periods/tabulation.hpp"

namespace sirfast::bindings {
namespace {

using namespace pybind11::literals;

py::tuple cells_of(const Array<std::int32_t>& codes, const Array<std::int64_t>& ticks,
                   Index ticks_per_day, bool by_row) {
  py::array_t<std::int32_t> cell_of_row(by_row ? codes.size() : 0);
  std::int32_t* out = by_row ? cell_of_row.mutable_data() : nullptr;
  const periods::Cells cells = run_released(1, [&](const Workers&) {
    return periods::find_cells(to_span(codes), to_span(ticks), ticks_per_day, out);
  });
  return py::make_tuple(cell_of_row, to_array(cells.first_row), to_array(cells.rows));
}

std::unique_ptr<periods::Tabulation> tabulate(const Panel& panel, int threads) {
  return run_released(threads, [&](const Workers& workers) {
    return std::make_unique<periods::Tabulation>(panel, workers);
  });
}

int own_period(const Array<Index>& tallies) {
  periods::StepTallies steps;
  if (tallies.size() != std::ssize(steps)) throw py::value_error("wrong number of tallies");
  std::ranges::copy(to_span(tallies), steps.begin());
  return static_cast<int>(periods::own_period(steps));
}

// Each measure is (its name in the result, its column, its kind, the column of new counts or "").
py::dict write_periods(const periods::Tabulation& tabulation, const py::list& measures,
                       bool as_reported, int threads) {
  py::dict columns;
  const Index rows = tabulation.starts().back(), regions = std::ssize(tabulation.starts()) - 1;
  std::vector<periods::Tabulated> wanted;
  for (const py::handle measure : measures) {
    const auto [name, column, kind, new_column] =
        measure.cast<std::tuple<std::string, std::string, std::uint8_t, std::string>>();
    wanted.push_back(
        {column, periods::Kind{kind}, new_column, add_column<double>(columns, name.c_str(), rows)});
  }
  const periods::PeriodColumns out{add_column<std::int32_t>(columns, "day", rows),
                                   add_column<std::int32_t>(columns, "length", rows),
                                   add_column<std::int32_t>(columns, "days", rows),
                                   add_column<Index>(columns, "bridged_gaps", regions),
                                   add_column<Index>(columns, "unknown_gaps", regions),
                                   add_column<bool>(columns, "has_zero", regions)};
  run_released(threads, [&](const Workers& workers) {
    tabulation.write(wanted, as_reported, out, workers);
  });
  return columns;
}

py::array_t<double> sums_of_series(const HeldPeriodPanel& held, int threads) {
  py::array_t<double> sums(held.panel().size());
  double* out = sums.mutable_data();
  run_released(threads, [&](const Workers& workers) {
    held.panel().for_each(workers, [&](const periods::PeriodSeries& series, int) {
      double sum = 0;
      for (const double value : series.values) sum += std::isnan(value) ? 0 : value;
      out[series.position] = sum;
    });
  });
  return sums;
}

}  // namespace

HeldPeriodPanel::HeldPeriodPanel(const Array<Index>& starts, const Array<std::int32_t>& last_day,
                                 const Array<std::int32_t>& days, const Array<std::int32_t>& length,
                                 const Array<double>& values)
    : owners_(py::make_tuple(starts, last_day, days, length, values)),
      panel_{to_span(starts), to_span(last_day), to_span(days), to_span(length), to_span(values)} {
  const Index rows = values.size();
  if (starts.size() == 0 || panel_.starts.front() != 0 || panel_.starts.back() != rows ||
      !std::ranges::is_sorted(panel_.starts) || last_day.size() != rows || days.size() != rows ||
      length.size() != rows) {
    throw py::value_error("the columns of a panel must have the rows that its starts say");
  }
}

void bind_periods(py::module_& module) {
  module.def("cells", cells_of, "codes"_a, "ticks"_a, "ticks_per_day"_a, "by_row"_a);
  module.def("own_period", own_period, "steps"_a);
  py::class_<periods::Tabulation>(module, "Tabulation", py::is_final())
      .def(py::init(&tabulate), "panel"_a, "threads"_a, py::keep_alive<1, 2>())
      .def("steps", [](const periods::Tabulation& self) { return to_array(self.steps()); })
      .def(
          "lay_out",
          [](periods::Tabulation& self, std::uint8_t own, std::uint8_t period, Index week_end) {
            self.lay_out(periods::Period{own}, periods::Period{period}, week_end);
            return to_array(self.starts());
          },
          "own"_a, "period"_a, "week_end"_a)
      .def("write", write_periods, "measures"_a, "as_reported"_a, "threads"_a);
  py::class_<HeldPeriodPanel>(module, "PeriodPanel", py::is_final())
      .def(py::init<const Array<Index>&, const Array<std::int32_t>&, const Array<std::int32_t>&,
                    const Array<std::int32_t>&, const Array<double>&>(),
           "starts"_a, "day"_a, "days"_a, "length"_a, "values"_a)
      .def("sums", sums_of_series, "threads"_a);
}

}  // namespace sirfast::bindings
