// Numbers the distinct values of a NumPy object array. This alone needs the GIL.
#include <cmath>
#include <cstdint>

#include "bindings/bindings.hpp"
#include "core/table/cells.hpp"

namespace sirfast::bindings {
namespace {

bool is_same_text(PyObject* a, PyObject* b) {
  if (!PyUnicode_CheckExact(a) || !PyUnicode_CheckExact(b)) return false;
  if (!PyUnicode_IS_COMPACT(a) || !PyUnicode_IS_COMPACT(b)) return false;
  const Py_ssize_t length = PyUnicode_GET_LENGTH(a);
  const auto width = static_cast<Py_ssize_t>(PyUnicode_KIND(a));
  return length == PyUnicode_GET_LENGTH(b) && PyUnicode_KIND(a) == PyUnicode_KIND(b) &&
         std::memcmp(PyUnicode_DATA(a), PyUnicode_DATA(b), length * width) == 0;
}

// Returns each row's code, and the values that the codes stand for.
py::tuple factorize(const py::array& values) {
  if (values.ndim() != 1 || values.dtype().kind() != 'O')
    throw py::type_error("not an object column");
  const Index rows = values.shape(0);
  const Index stride = values.strides(0);
  const auto* cells = static_cast<const std::byte*>(values.data());
  py::array_t<std::int32_t> result(rows);
  std::int32_t* codes = result.mutable_data();

  // Columns mostly hold the same few objects again and again, and an address is cheap to compare.
  // Each entry owns its object, so no other can come to have that address.
  struct Known {
    py::object object;
    std::int32_t code = 0;
  };
  const int bits = rows > 100'000 ? 16 : 10;
  std::vector<Known> by_address(std::size_t{1} << bits);
  const py::dict by_value;
  py::list distinct;
  std::vector<std::int32_t> followers;  // by code: the code that came after it last time
  for (Index row = 0; row < rows; ++row) {
    auto* address = static_cast<PyObject*>(read_at<void*>(cells + row * stride));
    if (address == nullptr) address = Py_None;
    if (row > 0) {
      const std::int32_t guess = followers[codes[row - 1]];
      PyObject* expected = PyList_GET_ITEM(distinct.ptr(), guess);
      if (address == expected || is_same_text(address, expected)) {
        codes[row] = guess;
        continue;
      }
    }
    const std::uint64_t hash = reinterpret_cast<std::uintptr_t>(address) * 0x9E3779B97F4A7C15ULL;
    Known& known = by_address[hash >> (64 - bits)];
    if (known.object.ptr() != address) {
      auto object = py::reinterpret_borrow<py::object>(address);
      // NaN equals nothing, so each would otherwise be a value of its own.
      const bool is_nan = PyFloat_Check(address) && std::isnan(PyFloat_AsDouble(address));
      const py::handle value = is_nan ? Py_None : address;
      std::int32_t code = 0;
      if (PyObject* found = PyDict_GetItemWithError(by_value.ptr(), value.ptr())) {
        code = static_cast<std::int32_t>(PyLong_AsLong(found));
      } else {
        if (PyErr_Occurred() != nullptr) throw py::error_already_set();
        code = static_cast<std::int32_t>(distinct.size());
        by_value[value] = code;
        distinct.append(value);
        followers.push_back(code);
      }
      known = {std::move(object), code};
    }
    codes[row] = known.code;
    if (row > 0) followers[codes[row - 1]] = known.code;
  }
  return py::make_tuple(result, distinct);
}

}  // namespace

void bind_objects(py::module_& module) { module.def("factorize", factorize, py::arg("values")); }

}  // namespace sirfast::bindings
