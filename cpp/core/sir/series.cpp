#include "core/sir/series.hpp"

#include <algorithm>

namespace sirfast {

StateOutputs advanced(StateOutputs columns, Index rows) {
  for (double*& values : columns.columns) values += rows;
  columns.regime += rows;
  return columns;
}

std::vector<Index> series_sizes(const Panel& panel) {
  std::vector<Index> sizes;
  for (Index position = 0; position < panel.size(); ++position) {
    const History& history = panel.track(position).history;
    sizes.push_back(history.rows - history.rows_before_start);
  }
  return sizes;
}

void write_series(const Panel& panel, const RowShares& shares, const Workers& workers,
                  const SeriesColumns& out) {
  std::vector<std::vector<double>> taus(workers.threads);
  panel.for_each(workers, [&](const Series& series) {
    std::vector<double>& tau = taus[series.worker];
    tau.resize(series.size());
    series.integrate(tau.data());

    const Index first = series.first_shown;
    const Index count = series.size() - first;
    const Index at = shares.claim(series, count);
    std::transform(series.time.begin() + first, series.time.end(), shares.dates() + at,
                   to_microseconds);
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
