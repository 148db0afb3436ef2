// Sweeps and the reproduction number.
#include "bindings/rows.hpp"
#include "core/windows/rt.hpp"
#include "core/windows/sweep.hpp"

namespace sirfast::bindings {
namespace {

using py::literals::operator""_a;

// `periods` has a row of start, end and label for each.
Windows make_windows(const Array<double>& lengths, const Array<std::int32_t>& labels, double step,
                     const Array<double>& periods, const Array<Index>& period_starts) {
  Windows windows{to_vector(lengths), to_vector(labels), step, {}, to_vector(period_starts)};
  const auto cells = periods.unchecked<2>();
  if (cells.shape(1) != 3) throw py::value_error("a period has three values");
  for (Index i = 0; i < cells.shape(0); ++i) {
    windows.periods.push_back({cells(i, 0), cells(i, 1), static_cast<std::int32_t>(cells(i, 2))});
  }
  return windows;
}

py::array_t<Index> count_sweep(const Panel& panel, const Windows& windows, int threads) {
  return to_array(run_released(
      threads, [&](const Workers& workers) { return sweep_sizes(panel, windows, workers); }));
}

py::array_t<Index> doubtful_windows(const Panel& panel, const Windows& windows, int threads) {
  return to_array(run_released(
      threads, [&](const Workers& workers) { return count_doubtful(panel, windows, workers); }));
}

py::dict sweep(const Panel& panel, const Windows& windows, const py::list& wanted,
               const Array<Index>& sizes, int threads, py::handle progress) {
  constexpr const char* kRateNames[kRateColumns] = {"beta", "gamma", "r_eff", "growth_rate",
                                                    "half_life"};
  py::dict columns;
  const RowShares shares = add_shares(columns, panel, sizes);
  const auto if_wanted = [&](const char* name) {
    return wanted.contains(name) ? add_column<double>(columns, name, shares.rows()) : nullptr;
  };
  SweepColumns out{};
  out.window = add_column<std::int32_t>(columns, "window", shares.rows());
  if (wanted.contains("start")) out.start = add_dates(columns, "start", shares.rows());
  if (wanted.contains("doubtful"))
    out.doubtful = add_column<bool>(columns, "doubtful", shares.rows());
  for (int i = 0; i < kRateColumns; ++i) out.rates[i] = if_wanted(kRateNames[i]);
  for (int i = 0; i < kFitFigures; ++i) out.fit[i] = if_wanted(kFitNames[i]);
  run_released(threads, progress,
               [&](const Workers& workers) { write_sweep(panel, windows, shares, workers, out); });
  return columns;
}

py::array_t<Index> count_rt(const Panel& panel, Index window, int threads) {
  return to_array(run_released(
      threads, [&](const Workers& workers) { return rt_sizes(panel, window, workers); }));
}

py::array_t<std::uint8_t> overdispersed(const Panel& panel, int threads) {
  return to_array(run_released(
      threads, [&](const Workers& workers) { return find_overdispersed(panel, workers); }));
}

// Besides the columns, `doubted` has a place for each region.
py::dict rt(const Panel& panel, Index window, const Array<double>& weights,
            const Array<double>& quantiles, bool has_imported, const Array<Index>& sizes,
            int threads, py::handle progress) {
  py::dict columns;
  const RowShares shares = add_shares(columns, panel, sizes);
  const auto add = [&](const char* name) {
    return add_column<double>(columns, name, shares.rows());
  };
  const RtColumns out{{add("mean"), add("sd"), add("lower"), add("median"), add("upper")},
                      add_column<bool>(columns, "few_cases", shares.rows())};
  const RtSettings settings{window, to_vector(weights), to_vector(quantiles), has_imported};
  columns["doubted"] = to_array(run_released(threads, progress, [&](const Workers& workers) {
    return write_rt(panel, settings, shares, workers, out);
  }));
  return columns;
}

}  // namespace

void bind_windows(py::module_& module) {
  py::class_<Windows>(module, "Windows", py::is_final())
      .def(py::init(&make_windows), "lengths"_a, "labels"_a, "step"_a, "periods"_a,
           "period_starts"_a);
  module.def("sweep_sizes", count_sweep, "panel"_a, "windows"_a, "threads"_a);
  module.def("doubtful_windows", doubtful_windows, "panel"_a, "windows"_a, "threads"_a);
  module.def("sweep", sweep, "panel"_a, "windows"_a, "wanted"_a, "sizes"_a, "threads"_a,
             "progress"_a);

  module.attr("QUANTILE_PIECES") = kQuantilePieces;
  module.attr("QUANTILE_TERMS") = kQuantileTerms;
  module.def("rt_sizes", count_rt, "panel"_a, "window"_a, "threads"_a);
  module.def("overdispersed", overdispersed, "panel"_a, "threads"_a);
  module.def("rt", rt, "panel"_a, "window"_a, "weights"_a, "quantiles"_a, "has_imported"_a,
             "sizes"_a, "threads"_a, "progress"_a);
}

}  // namespace sirfast::bindings
