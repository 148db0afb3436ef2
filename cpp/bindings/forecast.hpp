// What the bindings of forecasts and of nowcasts share.
#pragma once

#include <utility>

#include "bindings/records.hpp"
#include "core/pools.hpp"

namespace sirfast::bindings {

// The starts and the members.
using PoolArrays = std::pair<Array<Index>, Array<Index>>;

inline Pools pools_of(const PoolArrays& pools, Index series) {
  if (pools.second.size() != series) throw py::value_error("each series must be in one pool");
  return {to_span(pools.first), to_span(pools.second)};
}

// A row of counts for each distribution, with one at each deviate.
template <class Distribution>
py::array_t<double> counts_at(const Array<double>& fields, const Array<double>& deviates) {
  const std::span<const Distribution> distributions = as_rows<Distribution>(fields);
  py::array_t<double> counts({std::ssize(distributions), deviates.size()});
  double* next = counts.mutable_data();
  const std::span<const double> wanted = to_span(deviates);
  const py::gil_scoped_release released;
  for (const Distribution& distribution : distributions)
    for (const double deviate : wanted) *next++ = distribution.count_at(deviate);
  return counts;
}

// A new array whose last axis holds the fields of a record of doubles, and a view of the records.
template <class Record>
std::pair<py::array_t<double>, std::span<Record>> new_records(std::vector<py::ssize_t> shape) {
  constexpr py::ssize_t kFields = sizeof(Record) / sizeof(double);
  shape.push_back(kFields);
  py::array_t<double> array(shape);
  return {array,
          std::span(reinterpret_cast<Record*>(array.mutable_data()), array.size() / kFields)};
}

template <class T>
std::span<T> span_to_fill(py::array_t<T>& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

void bind_nowcast(py::module_& module);
void bind_overall(py::module_& module);

}  // namespace sirfast::bindings
