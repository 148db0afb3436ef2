#include "bindings/views.hpp"

#include <atomic>

#include "core/table/arrow.hpp"
#include "core/table/iso_dates.hpp"
#include "core/table/names.hpp"

namespace sirfast::bindings {
namespace {

NumberType number_type(const py::dtype& dtype) {
  const char kind = dtype.kind();
  const py::ssize_t size = dtype.itemsize();
  const bool native = dtype.byteorder() == '=' || dtype.byteorder() == '|';
  if (native && (kind == 'i' || kind == 'u')) {
    const int width = size == 1 ? 0 : size == 2 ? 1 : size == 4 ? 2 : 3;
    return static_cast<NumberType>(width + (kind == 'u' ? 4 : 0));
  }
  if (native && kind == 'f' && size == 4) return NumberType::f32;
  if (native && kind == 'f' && size == 8) return NumberType::f64;
  throw py::type_error("the core cannot read this dtype");
}

Part<Numbers> view_numpy(const py::array& array, py::list& owners) {
  if (array.ndim() != 1) throw py::type_error("a column has one dimension");
  owners.append(array);
  const auto* data = static_cast<const std::byte*>(array.data());
  return {{data, array.strides(0), number_type(array.dtype()), {}}, array.shape(0)};
}

// The capsules release the array when they are freed.
template <class View>
Part<View> view_arrow(py::handle source, py::list& owners,
                      View (*view)(const ArrowSchema&, const ArrowArray&)) {
  const py::tuple capsules = source.attr("__arrow_c_array__")();
  owners.append(capsules);
  const auto open = [&](int which, const char* name) {
    void* pointer = PyCapsule_GetPointer(capsules[which].ptr(), name);
    if (pointer == nullptr) throw py::error_already_set();
    return pointer;
  };
  const auto& schema = *static_cast<const ArrowSchema*>(open(0, "arrow_schema"));
  const auto& array = *static_cast<const ArrowArray*>(open(1, "arrow_array"));
  return {view(schema, array), array.length};
}

Part<Numbers> numbers_part(py::handle part, py::list& owners) {
  return py::isinstance<py::array>(part) ? view_numpy(part.cast<py::array>(), owners)
                                         : view_arrow(part, owners, view_numbers);
}

Part<KeyColumn> key_part(py::handle part, py::list& owners) {
  KeyColumn column;
  if (py::isinstance<py::array>(part)) {
    const auto [integers, rows] = numbers_part(part, owners);
    column.integers = integers;
    return {column, rows};
  }
  if (!py::isinstance<py::tuple>(part)) return view_arrow(part, owners, view_key);
  const auto pair = part.cast<py::tuple>();
  const auto [codes, rows] = numbers_part(pair[0], owners);
  const auto [values, size] = view_arrow(pair[1], owners, view_key);
  if (values.codes.data != nullptr) throw py::type_error("nested dictionary");
  column = values;
  column.codes = codes;
  column.dictionary_size = size;
  return {column, rows};
}

}  // namespace

Table view_table(const py::list& keys, const py::list& dates, Index ticks_per_day,
                 const py::list& numbers, const py::dict& measures, py::list& owners) {
  std::vector<Chunked<KeyColumn>> key_columns;
  for (const py::handle key : keys) {
    key_columns.emplace_back();
    for (const py::handle part : key) key_columns.back().push_back(key_part(part, owners));
  }
  Chunked<Dates> date_column;
  for (const py::handle part : dates) {
    const auto [ticks, rows] = numbers_part(part, owners);
    if (ticks.type != NumberType::i32 && ticks.type != NumberType::i64) {
      throw py::type_error("dates are 32-bit or 64-bit ticks");
    }
    date_column.push_back({{ticks, ticks_per_day}, rows});
  }
  std::array<Chunked<Numbers>, kInputFields> number_columns;
  for (int field = 0; field < kInputFields; ++field) {
    for (const py::handle part : py::list(numbers[field])) {
      number_columns[field].push_back(numbers_part(part, owners));
    }
  }
  std::vector<NamedColumn<Chunked<Numbers>>> named;
  for (const auto [name, parts] : measures) {
    named.push_back({py::str(name), {}});
    for (const py::handle part : parts) named.back().cells.push_back(numbers_part(part, owners));
  }
  return align(key_columns, date_column, number_columns, named);
}

py::object iso_days(const py::list& parts, int threads) {
  struct Task {
    Strings texts;
    Index first, last, offset;
  };
  constexpr Index kTaskRows = Index{1} << 18;
  py::list owners;
  std::vector<Task> tasks;
  Index total = 0;
  for (const py::handle part : parts) {
    const auto [column, rows] = view_arrow(part, owners, view_key);
    if (column.codes.data != nullptr) return py::none();
    for (Index first = 0; first < rows; first += kTaskRows)
      tasks.push_back({column.strings, first, std::min(first + kTaskRows, rows), total});
    total += rows;
  }
  py::array_t<std::int32_t> result(total);
  std::int32_t* days = result.mutable_data();
  std::atomic<bool> are_dates = true;
  run_released(threads, [&](const Workers& workers) {
    workers.run(std::ssize(tasks), [&](Index number, int) {
      const Task& task = tasks[number];
      if (are_dates && !parse_iso_dates(task.texts, task.first, task.last, days + task.offset))
        are_dates = false;
    });
  });
  return are_dates ? py::object(result) : py::object(py::none());
}

bool names_are_plain(py::handle names, const py::list& watched, const py::list& beginnings,
                     int threads) {
  const auto texts = [](const py::list& words) {
    std::vector<std::string> result;
    for (const py::handle word : words) result.emplace_back(py::str(word));
    return result;
  };
  py::list owners;
  const auto [column, rows] = view_arrow(names, owners, view_key);
  return column.codes.data == nullptr && column.strings.form != Strings::Form::none &&
         are_plain_names(column.strings, rows, texts(watched), texts(beginnings),
                         make_workers(threads, py::none()));
}

}  // namespace sirfast::bindings
