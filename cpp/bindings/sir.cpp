// The summary and the series of the rescaled SIR model.
#include "bindings/rows.hpp"
#include "bindings/scan.hpp"
#include "core/sir/many_regions.hpp"
#include "core/sir/series.hpp"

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

SummaryColumns add_summary(py::dict& columns, Index rows) {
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
  // The summary does not show these, so one array takes all three.
  for (const char* name : {"infected_over_removed", "s1", "s2"}) columns.attr("pop")(name);
  auto* unused = add_column<double>(columns, "unused", rows);
  for (const int column : {kInfectedOverRemoved, kUpperRoot, kLowerRoot})
    out.state.columns[column] = unused;
  return out;
}

py::dict summary(const Scan& scan, int threads) {
  py::dict columns;
  const SummaryColumns out = add_summary(columns, std::ssize(scan.order()));
  run_released(threads, [&](const Workers& workers) { summarise(scan, workers, out); });
  return columns;
}

py::object summary_of_many(const Scan& scan, const Batch& batch, const Array<double>& populations,
                           int threads) {
  py::dict columns;
  const SummaryColumns out = add_summary(columns, batch.layout->size());
  py::array_t<RegionId> regions(batch.layout->size());
  RegionId* places = regions.mutable_data();
  const std::optional<Findings> found = run_released(threads, [&](const Workers& workers) {
    return summarise_many(scan, *batch.layout, to_span(populations), workers, out, places);
  });
  if (!found) return py::none();
  return py::make_tuple(columns, regions, columns_of_findings(*found));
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
  module.def("summary_of_many", summary_of_many, "scan"_a, "batch"_a, "populations"_a, "threads"_a);
  module.def("pool", pool, "moments"_a);
  module.def(
      "series_sizes", [](const Panel& panel) { return to_array(series_sizes(panel)); }, "panel"_a);
  module.def("series", series, "panel"_a, "sizes"_a, "threads"_a, "progress"_a);
}

}  // namespace sirfast::bindings
