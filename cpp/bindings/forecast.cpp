// Matrices of counts, their forecasts, and the scores of those.
#include "bindings/forecast.hpp"

#include "core/forecast/days.hpp"
#include "core/forecast/scores.hpp"

namespace sirfast::bindings {
namespace {

// Keeps the arrays of a `CountMatrix` alive.
struct MatrixArrays {
  double period_days;
  Array<double> counts, covered, log_variance;

  CountMatrix view() const {
    if (covered.size() != counts.size() || log_variance.size() != counts.shape(0))
      throw py::value_error("the matrices differ in size");
    return {counts.shape(0), counts.shape(1),  period_days,
            to_span(counts), to_span(covered), to_span(log_variance)};
  }
};

py::array_t<Index> last_known_periods(const MatrixArrays& arrays) {
  const CountMatrix matrix = arrays.view();
  py::array_t<Index> lasts(matrix.series);
  for (Index row = 0; row < matrix.series; ++row) lasts.mutable_at(row) = matrix.last_known(row);
  return lasts;
}

py::tuple week_sums(const MatrixArrays& arrays) {
  const CountMatrix days = arrays.view();
  py::array_t<double> counts({days.series, days.weeks()}), covered({days.series, days.weeks()});
  sum_weeks(days, {span_to_fill(counts), span_to_fill(covered)});
  return py::make_tuple(counts, covered);
}

py::array_t<double> exact_sums(const MatrixArrays& arrays, const Array<Index>& series,
                               const Array<Index>& lasts, Index span) {
  const CountMatrix matrix = arrays.view();
  if (series.size() != lasts.size()) throw py::value_error("not a series for each period");
  py::array_t<double> sums(lasts.size());
  const auto sum = [&](Index row, Index last) {
    return row < 0 || row >= matrix.series ? kNaN : matrix.exact_sum(row, last, span);
  };
  std::ranges::transform(to_span(series), to_span(lasts), sums.mutable_data(), sum);
  return sums;
}

py::array_t<double> matrix_endings(const MatrixArrays& arrays) {
  const CountMatrix matrix = arrays.view();
  const auto endings = new_records<Ending>({matrix.series});
  for (Index row = 0; row < matrix.series; ++row) endings.second[row] = matrix.ending(row);
  return endings.first;
}

void check_origins(const Array<Index>& origins, Index each, Index periods) {
  for (Index i = 0; i < origins.size(); ++i) {
    const Index least = i % each == 0 ? 0 : origins.data()[i - 1] + 1;
    if (origins.data()[i] < least || origins.data()[i] >= periods)
      throw py::value_error("origins must rise, and lie within the periods");
  }
}

// The outlooks and the statuses that make(forecasts, workers) writes.
template <class Make>
py::tuple new_forecasts(Index series, Index origins, int horizon, int threads, const Make& make) {
  const auto outlooks = new_records<Outlook>({series, origins, horizon});
  py::array_t<std::int8_t> codes({series, origins});
  const std::span statuses(reinterpret_cast<ForecastStatus*>(codes.mutable_data()), codes.size());
  run_released(threads, [&](const Workers& workers) {
    make(Forecasts{outlooks.second, statuses}, workers);
  });
  return py::make_tuple(outlooks.first, codes);
}

CountMatrix lead_of(const MatrixArrays* lead, const CountMatrix& matrix) {
  if (lead == nullptr) return {};
  const CountMatrix view = lead->view();
  if (view.series != matrix.series || view.periods != matrix.periods)
    throw py::value_error("not a lead for each count");
  return view;
}

py::tuple forecast_periods(const MatrixArrays& arrays, const MatrixArrays* lead_arrays,
                           const PoolArrays& pools, const Array<Index>& origins, int horizon,
                           int threads) {
  const CountMatrix matrix = arrays.view();
  const CountMatrix lead = lead_of(lead_arrays, matrix);
  const Index each = origins.shape(1);
  check_origins(origins, each, matrix.periods);
  const ForecastInput input{matrix,
                            lead_arrays == nullptr ? nullptr : &lead,
                            pools_of(pools, matrix.series),
                            each,
                            to_span(origins),
                            horizon};
  return new_forecasts(
      matrix.series, each, horizon, threads,
      [&](const Forecasts& out, const Workers& workers) { forecast(input, out, workers); });
}

py::tuple forecast_by_day(const MatrixArrays& arrays, const MatrixArrays* lead_arrays,
                          const PoolArrays& pool_arrays, int horizon, int threads) {
  const CountMatrix days = arrays.view();
  const CountMatrix lead = lead_of(lead_arrays, days);
  const Pools pools = pools_of(pool_arrays, days.series);
  return new_forecasts(
      days.series, 1, horizon, threads, [&](const Forecasts& out, const Workers& workers) {
        forecast_days(days, lead_arrays == nullptr ? nullptr : &lead, pools, horizon, out, workers);
      });
}

py::array_t<double> interval_scores(const Array<Index>& starts, const Array<double>& levels,
                                    const Array<double>& values, const Array<double>& observed) {
  const auto scores = new_records<IntervalScore>({observed.size()});
  for (Index task = 0; task < observed.size(); ++task) {
    const Index first = starts.data()[task], size = starts.data()[task + 1] - first;
    scores.second[task] =
        interval_score(to_span(levels).subspan(first, size), to_span(values).subspan(first, size),
                       observed.data()[task]);
  }
  return scores.first;
}

// `outlooks` has a row for each task, and `quantiles` the levels and their deviates.
py::array_t<double> backtest_scores(const MatrixArrays& arrays, const Array<Index>& origins,
                                    const Array<double>& outlooks, const Array<double>& observed,
                                    const std::pair<Array<double>, Array<double>>& quantiles,
                                    int threads) {
  const CountMatrix matrix = arrays.view();
  check_origins(origins, origins.size(), matrix.periods);
  const BacktestInput input{matrix,
                            to_span(origins),
                            static_cast<int>(observed.shape(2)),
                            as_rows<Outlook>(outlooks),
                            to_span(observed),
                            to_span(quantiles.first),
                            to_span(quantiles.second)};
  const auto scores = new_records<BacktestScore>({matrix.series, origins.size(), input.horizon});
  run_released(threads,
               [&](const Workers& workers) { score_backtest(input, scores.second, workers); });
  return scores.first;
}

}  // namespace

void bind_forecast(py::module_& module) {
  using py::literals::operator""_a;
  using Matrix = Array<double>;
  py::class_<MatrixArrays>(module, "CountMatrix", py::is_final())
      .def(py::init<double, Matrix, Matrix, Array<double>>(), "period_days"_a, "counts"_a,
           "covered"_a, "log_variance"_a)
      .def("last_known", last_known_periods)
      .def("week_sums", week_sums)
      .def("exact_sums", exact_sums)
      .def("endings", matrix_endings);
  module.def("forecast", forecast_periods);
  module.def("forecast_days", forecast_by_day);
  module.def("outlook_counts", counts_at<Outlook>);
  module.def("interval_scores", interval_scores);
  module.def("backtest_scores", backtest_scores);
  bind_nowcast(module);
  bind_overall(module);
}

}  // namespace sirfast::bindings
