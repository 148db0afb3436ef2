#include <chrono>
#include <cmath>

#include "bindings/bindings.hpp"
#include "simd/kernels.hpp"

namespace sirfast::bindings {

Workers make_workers(int threads, py::handle progress) {
  if (threads < 1) throw py::value_error("threads must be at least 1");
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kInterval{100};
  const auto poll = [progress, due = Clock::now() + kInterval, kInterval,
                     share = 0.0](double now_done) mutable {
    if (!std::isnan(now_done)) share = now_done;
    if (Clock::now() < due) return;
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!progress.is_none()) progress(share);
    due = Clock::now() + kInterval;
  };
  return {threads, poll};
}

// The system clears each page that it hands out, which costs more than computing most results. So a
// large column comes from Arrow's pool, which uses the pages of a dropped result again.
py::array new_column(const py::dtype& type, Index rows) {
  constexpr Index kLeastPooledRows = Index{1} << 18;
  constexpr Index kMostPooledRows = Index{1} << 48;  // NumPy refuses more, and without overflow
  if (rows < kLeastPooledRows || rows > kMostPooledRows) return {type, rows};
  const py::object buffer =
      py::module_::import("pyarrow").attr("allocate_buffer")(rows * type.itemsize());
  return py::module_::import("numpy").attr("frombuffer")(buffer, type);
}

std::int64_t* add_dates(py::dict& columns, const char* name, Index rows) {
  py::array array = new_column(py::dtype("M8[us]"), rows);
  columns[name] = array;
  return static_cast<std::int64_t*>(array.mutable_data());
}

}  // namespace sirfast::bindings

PYBIND11_MODULE(_core, module) {
  using namespace sirfast;
  module.attr("COMPILER") = SIRFAST_COMPILER;
  module.attr("INSTRUCTION_SET") = kernels().name;
  module.attr("INSTRUCTION_SETS") = available_kernels();
  bindings::bind_objects(module);
  bindings::bind_periods(module);
  bindings::bind_alerts(module);
  bindings::bind_scan(module);
  bindings::bind_dates(module);
  bindings::bind_forecast(module);
  bindings::bind_seasons(module);
  bindings::bind_sir(module);
  bindings::bind_windows(module);
  bindings::bind_trend(module);
  bindings::bind_levels(module);
  bindings::bind_weekly(module);
  bindings::bind_changes(module);
  bindings::bind_models(module);
  bindings::bind_severity(module);
}
