// Nowcasts, forecasts and their scores, on plain arrays.
#include "core/forecast/forecast.hpp"

#include "bindings/bindings.hpp"
#include "core/forecast/scores.hpp"
#include "core/nowcast/nowcast.hpp"

namespace sirfast::bindings {
namespace {

// A new array whose last axis holds the fields of a record of doubles, and a view of the records.
template <class Record>
std::pair<py::array_t<double>, std::span<Record>> new_records(std::vector<py::ssize_t> shape) {
  constexpr py::ssize_t kFields = sizeof(Record) / sizeof(double);
  shape.push_back(kFields);
  py::array_t<double> array(shape);
  return {array,
          std::span(reinterpret_cast<Record*>(array.mutable_data()), array.size() / kFields)};
}

template <class Record>
std::span<const Record> as_records(const Array<double>& array) {
  constexpr py::ssize_t kFields = sizeof(Record) / sizeof(double);
  if (array.shape(array.ndim() - 1) != kFields) throw py::value_error("wrong number of fields");
  return {reinterpret_cast<const Record*>(array.data()),
          static_cast<std::size_t>(array.size() / kFields)};
}

void check_origins(const Array<Index>& origins, Index each, Index periods) {
  for (Index i = 0; i < origins.size(); ++i) {
    const Index least = i % each == 0 ? 0 : origins.data()[i - 1] + 1;
    if (origins.data()[i] < least || origins.data()[i] >= periods)
      throw py::value_error("origins must rise, and lie within the periods");
  }
}

py::tuple forecast_series(const Array<double>& counts, const Array<double>& lead,
                          const Array<double>& doubt, const Array<Index>& pool_starts,
                          const Array<Index>& members, const Array<Index>& origins, int horizon,
                          double periods_a_year, int threads) {
  const Index series = counts.shape(0), each = origins.shape(1);
  check_origins(origins, each, counts.shape(1));
  const ForecastInput input{counts.shape(1),
                            to_span(counts),
                            to_span(lead),
                            to_span(doubt),
                            {to_span(pool_starts), to_span(members)},
                            each,
                            to_span(origins),
                            horizon,
                            periods_a_year};
  const auto outlooks = new_records<Outlook>({series, each, horizon});
  py::array_t<std::int8_t> codes({series, each});
  const std::span statuses(reinterpret_cast<ForecastStatus*>(codes.mutable_data()), codes.size());
  run_released(threads, [&](const Workers& workers) {
    forecast(input, outlooks.second, statuses, workers);
  });
  return py::make_tuple(outlooks.first, codes);
}

py::tuple nowcast_series(const Array<Index>& region_starts, const Array<Index>& steps,
                         const Array<Index>& first_periods, const Array<Index>& starts,
                         const Array<double>& counts, bool are_snapshots,
                         const Array<Index>& pool_starts, const Array<Index>& members,
                         Index first_step, Index now, Index last_period, int periods, int max_delay,
                         int week, int sum_periods, int threads) {
  if (last_period > now || std::min({periods, max_delay, week, sum_periods}) < 1)
    throw py::value_error("there is nothing to complete");
  const NowcastInput input{{to_span(region_starts), to_span(steps), to_span(first_periods),
                            to_span(starts), to_span(counts), are_snapshots},
                           {to_span(pool_starts), to_span(members)},
                           first_step,
                           now,
                           last_period,
                           periods,
                           max_delay,
                           week,
                           sum_periods};
  const auto completions = new_records<Completion>({members.size(), periods});
  py::array_t<double> shares({members.size(), py::ssize_t{max_delay} + 1});
  const std::span to_fill(shares.mutable_data(), shares.size());
  run_released(threads, [&](const Workers& workers) {
    nowcast(input, completions.second, to_fill, workers);
  });
  return py::make_tuple(completions.first, shares);
}

// A row of counts for each distribution, with one at each deviate.
template <class Distribution>
py::array_t<double> counts_at(const Array<double>& fields, const Array<double>& deviates) {
  const std::span<const Distribution> distributions = as_records<Distribution>(fields);
  py::array_t<double> counts({std::ssize(distributions), deviates.size()});
  double* next = counts.mutable_data();
  const std::span<const double> wanted = to_span(deviates);
  const py::gil_scoped_release released;
  for (const Distribution& distribution : distributions)
    for (const double deviate : wanted) *next++ = distribution.count_at(deviate);
  return counts;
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

py::array_t<double> backtest_scores(const Array<double>& counts, const Array<Index>& origins,
                                    const Array<double>& outlooks, const Array<double>& observed,
                                    const Array<double>& levels, const Array<double>& deviates,
                                    int threads) {
  check_origins(origins, origins.size(), counts.shape(1));
  const BacktestInput input{counts.shape(1),
                            to_span(counts),
                            to_span(origins),
                            static_cast<int>(observed.shape(2)),
                            as_records<Outlook>(outlooks),
                            to_span(observed),
                            to_span(levels),
                            to_span(deviates)};
  const auto scores = new_records<BacktestScore>({counts.shape(0), origins.size(), input.horizon});
  run_released(threads,
               [&](const Workers& workers) { score_backtest(input, scores.second, workers); });
  return scores.first;
}

}  // namespace

void bind_forecast(py::module_& module) {
  module.def("forecast", forecast_series);
  module.def("nowcast", nowcast_series);
  module.def("outlook_counts", counts_at<Outlook>);
  module.def("completion_counts", counts_at<Completion>);
  module.def("interval_scores", interval_scores);
  module.def("backtest_scores", backtest_scores);
}

}  // namespace sirfast::bindings
