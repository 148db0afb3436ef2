// The summary and the series of the rescaled SIR model.
#include "bindings/rows.hpp"
#include "core/sir/series.hpp"
#include "core/sir/summary.hpp"

namespace sirfast::bindings {
namespace {

using py::literals::operator""_a;

StateOutputs add_state(py::dict& columns, Index rows) {
  constexpr const char* kNames[kStateColumns] = {
      "susceptible",           "infected",   "beta", "gamma", "beta_over_gamma",
      "infected_over_removed", "herd_index", "s1",   "s2"};
  StateOutputs state{};
  for (int i = 0; i < kStateColumns; ++i)
    state.columns[i] = add_column<double>(columns, kNames[i], rows);
  state.regime = add_column<std::int8_t>(columns, "regime", rows);
  return state;
}

py::dict summary(const Scan& scan, int threads) {
  const Index rows = std::ssize(scan.order());
  py::dict columns;
  py::array_t<double> moments({rows, Index{sizeof(Moments) / sizeof(double)}});
  columns["moments"] = moments;
  SummaryColumns out{
      .population = add_column<double>(columns, "population", rows),
      .first_date = add_dates(columns, "first_date", rows),
      .last_date = add_dates(columns, "last_date", rows),
      .n_points = add_column<std::int64_t>(columns, "n_points", rows),
      .confirmed = add_column<double>(columns, "confirmed", rows),
      .removed = add_column<double>(columns, "removed", rows),
      .tau = add_column<double>(columns, "tau", rows),
      .infected_share = add_column<double>(columns, "infected_share", rows),
      .fit = {},
      .onset = add_dates(columns, "onset", rows),
      .lasting_onset = add_dates(columns, "lasting_onset", rows),
      .lagged = add_column<std::int8_t>(columns, "recovery", rows),
      .checksum = add_column<std::uint64_t>(columns, "checksum", rows),
      .moments = reinterpret_cast<Moments*>(moments.mutable_data()),
      .state = add_state(columns, rows),
  };
  for (int i = 0; i < kFitFigures; ++i)
    out.fit[i] = add_column<double>(columns, kFitNames[i], rows);
  run_released(threads, [&](const Workers& workers) { summarise(scan, workers, out); });
  return columns;
}

py::dict pool(const Array<double>& regions) {
  if (regions.ndim() != 2 || regions.strides(0) != sizeof(Moments))
    throw py::value_error("not moments");
  const auto* each = reinterpret_cast<const Moments*>(regions.data());
  Moments all;
  for (Index i = 0; i < regions.shape(0); ++i) all.add(each[i]);
  py::dict result("n_points"_a = all.n);
  const Fit fit = all.fit();
  for (int i = 0; i < kFitFigures; ++i) result[kFitNames[i]] = fit[i];
  return result;
}

py::dict series(const Panel& panel, const Array<Index>& sizes, int threads, py::handle progress) {
  py::dict columns;
  const RowShares shares = add_shares(columns, panel, sizes);
  const Index rows = shares.rows();
  const SeriesColumns out{
      .removed = add_column<double>(columns, "removed", rows),
      .tau = add_column<double>(columns, "tau", rows),
      .state = add_state(columns, rows),
  };
  run_released(threads, progress,
               [&](const Workers& workers) { write_series(panel, shares, workers, out); });
  return columns;
}

}  // namespace

void bind_sir(py::module_& module) {
  module.def("summary", summary, "scan"_a, "threads"_a);
  module.def("pool", pool, "moments"_a);
  module.def(
      "series_sizes", [](const Panel& panel) { return to_array(series_sizes(panel)); }, "panel"_a);
  module.def("series", series, "panel"_a, "sizes"_a, "threads"_a, "progress"_a);
}

}  // namespace sirfast::bindings
