// Tables with versions, and their nowcasts.
#include "core/nowcast/nowcast.hpp"

#include "bindings/forecast.hpp"

namespace sirfast::bindings {
namespace {

// Keeps the arrays of a `Versions` alive.
struct VersionArrays {
  Array<Index> series_starts, days, first_periods, starts;
  Array<double> counts, covered;
  bool are_snapshots;

  Versions view() const {
    if (first_periods.size() != days.size() || starts.size() != days.size() + 1 ||
        covered.size() != counts.size())
      throw py::value_error("the versions' arrays differ in size");
    return {to_span(series_starts), to_span(days),    to_span(first_periods), to_span(starts),
            to_span(counts),        to_span(covered), are_snapshots};
  }
};

py::array_t<double> matrix_as_of(const VersionArrays& arrays, const Array<double>& column,
                                 Index today, Index periods) {
  const Versions versions = arrays.view();
  if (column.size() != arrays.counts.size()) throw py::value_error("not a value for each row");
  py::array_t<double> matrix({versions.series(), periods});
  column_as_of(versions, to_span(column), today, periods, span_to_fill(matrix));
  return matrix;
}

py::dict nowcast_series(const VersionArrays& arrays, const PoolArrays& pools,
                        const Timeline& timeline, const NowcastSettings& settings, int threads) {
  if (timeline.last_period > timeline.now ||
      std::min({settings.periods, settings.max_delay, settings.sum_periods}) < 1)
    throw py::value_error("there is nothing to complete");
  const Versions versions = arrays.view();
  const Index series = versions.series();
  const NowcastInput input{versions, pools_of(pools, series), timeline, settings};
  const auto completions = new_records<Completion>({series, settings.periods});
  py::array_t<double> shares({series, Index{settings.max_delay} + 1});
  const std::span<double> to_fill = span_to_fill(shares);
  run_released(threads, [&](const Workers& workers) {
    nowcast(input, completions.second, to_fill, workers);
  });
  py::dict result;
  result["fields"] = completions.first;
  result["shares"] = shares;
  for (const auto& [name, figure] : {std::pair{"to_come", &Completion::to_come},
                                     std::pair{"log_variance", &Completion::log_variance}}) {
    py::array_t<double> values({series, Index{settings.periods}});
    std::ranges::transform(completions.second, values.mutable_data(), figure);
    result[name] = values;
  }
  return result;
}

py::array_t<double> completed_counts(const Array<double>& reported, const Array<double>& to_come,
                                     bool is_daily) {
  const Index series = reported.shape(0), periods = reported.shape(1), last = to_come.shape(1);
  if (to_come.shape(0) != series || last > periods) throw py::value_error("the shapes differ");
  py::array_t<double> counts({series, periods});
  std::ranges::copy(to_span(reported), counts.mutable_data());
  for (Index row = 0; row < series; ++row)
    add_to_come(to_span(to_come).subspan(row * last, last), is_daily,
                span_to_fill(counts).subspan(row * periods, periods));
  return counts;
}

}  // namespace

void bind_nowcast(py::module_& module) {
  using py::literals::operator""_a;
  using Places = Array<Index>;
  py::class_<Timeline>(module, "Timeline", py::is_final())
      .def(py::init<Index, Index, Index, Index, double, double>(), "first_day"_a, "today"_a,
           "now"_a, "last_period"_a, "period_days"_a, "slack"_a)
      .def_readonly("now", &Timeline::now)
      .def_readonly("last_period", &Timeline::last_period)
      .def_property_readonly("first_step", &Timeline::first_step);
  py::class_<NowcastSettings>(module, "NowcastSettings", py::is_final())
      .def(py::init<int, int, int>(), "periods"_a, "max_delay"_a, "sum_periods"_a);
  py::class_<VersionArrays>(module, "Versions", py::is_final())
      .def(py::init<Places, Places, Places, Places, Array<double>, Array<double>, bool>(),
           "series_starts"_a, "days"_a, "first_periods"_a, "starts"_a, "counts"_a, "covered"_a,
           "are_snapshots"_a)
      .def("column_as_of", matrix_as_of)
      .def("last_counted_period",
           [](const VersionArrays& arrays, Index today) {
             return last_counted_period(arrays.view(), today);
           })
      .def("share_later_than",
           [](const VersionArrays& arrays, const Timeline& timeline, int max_delay) {
             return share_later_than(arrays.view(), timeline, max_delay);
           })
      .def("usual_max_delay",
           [](const VersionArrays& arrays, const Timeline& timeline, int longest) {
             return usual_max_delay(arrays.view(), timeline, longest);
           });
  module.def("nowcast", nowcast_series);
  module.def("completed_counts", completed_counts);
  module.def("completion_counts", counts_at<Completion>);
}

}  // namespace sirfast::bindings
