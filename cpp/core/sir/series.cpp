#include "core/sir/series.hpp"

#include <algorithm>

namespace sirfast {

StateOutputs advanced(StateOutputs columns, Index rows) {
  for (double*& values : columns.columns) values += rows;
  columns.regime += rows;
  return columns;
}

std::vector<Index> series_starts(const Panel& panel) {
  std::vector<Index> starts{0};
  for (Index position = 0; position < panel.size(); ++position) {
    const History& history = panel.track(position).history;
    starts.push_back(starts.back() + history.rows - history.rows_before_start);
  }
  return starts;
}

void write_series(const Panel& panel, const std::vector<Index>& starts, const Workers& workers,
                  const SeriesColumns& out) {
  std::vector<std::vector<double>> taus(workers.threads);
  panel.for_each(workers, [&](const Series& series) {
    std::vector<double>& tau = taus[series.worker];
    tau.resize(series.size());
    series.integrate(tau.data());

    const Index first = series.first_shown;
    const Index count = series.size() - first;
    const Index at = starts[series.position];
    std::fill_n(out.position + at, count, static_cast<std::int32_t>(series.position));
    std::transform(series.time.begin() + first, series.time.end(), out.date + at, to_microseconds);
    std::copy_n(series.removed.begin() + first, count, out.removed + at);
    std::copy_n(tau.begin() + first, count, out.tau + at);
    const StateInputs inputs{series.confirmed.data() + first,
                             series.removed.data() + first,
                             series.vaccinated.empty() ? nullptr : series.vaccinated.data() + first,
                             tau.data() + first,
                             &series.population,
                             true};
    kernels().derive_state(inputs, count, advanced(out.state, at));
  });
}

}  // namespace sirfast
