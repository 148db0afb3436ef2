// What the binding files share. They take the buffers, release the GIL and call the core.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <span>
#include <vector>

#include "core/workers.hpp"

namespace sirfast::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// Workers that stop for Ctrl-C. `progress` is None, or is called now and then with the share done.
Workers make_workers(int threads, py::handle progress);

// work(workers), without the GIL.
template <class Work>
auto run_released(int threads, py::handle progress, const Work& work) {
  const Workers workers = make_workers(threads, progress);
  const py::gil_scoped_release released;
  return work(workers);
}

template <class Work>
auto run_released(int threads, const Work& work) {
  return run_released(threads, py::none(), work);
}

template <class T>
std::span<const T> to_span(const Array<T>& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

// An array whose values are still to be written.
py::array new_column(const py::dtype& type, Index rows);

// A new array of `rows` values, entered in `columns` under `name`, for the core to fill.
template <class T>
T* add_column(py::dict& columns, const char* name, Index rows) {
  py::array array = new_column(py::dtype::of<T>(), rows);
  columns[name] = array;
  return static_cast<T*>(array.mutable_data());
}

// The same for times in microseconds.
std::int64_t* add_dates(py::dict& columns, const char* name, Index rows);

// pybind11's own copying constructor gives a null array, not an error, if memory runs out.
template <class Values>
auto to_array(const Values& values) {
  py::array_t<typename Values::value_type> array(std::ssize(values));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

void bind_alerts(py::module_& module);
void bind_changes(py::module_& module);
void bind_dates(py::module_& module);
void bind_forecast(py::module_& module);
void bind_levels(py::module_& module);
void bind_models(py::module_& module);
void bind_objects(py::module_& module);
void bind_periods(py::module_& module);
void bind_scan(py::module_& module);
void bind_seasons(py::module_& module);
void bind_severity(py::module_& module);
void bind_sir(py::module_& module);
void bind_trend(py::module_& module);
void bind_windows(py::module_& module);
void bind_weekly(py::module_& module);

}  // namespace sirfast::bindings
