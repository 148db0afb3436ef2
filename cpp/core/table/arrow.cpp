#include "core/table/arrow.hpp"

#include <stdexcept>
#include <string>
#include <string_view>

#include "core/table/cells.hpp"

namespace sirfast {
namespace {

// A null count of -1 means "not counted", and the bitmap may be absent only where none is null.
Validity view_validity(const ArrowArray& array) {
  return {array.null_count == 0 ? nullptr : static_cast<const std::uint8_t*>(array.buffers[0]), 0};
}

Numbers view_fixed_width(std::string_view format, const ArrowArray& array) {
  constexpr std::string_view kFormats = "csilCSILfg";  // in the order of NumberType
  const std::size_t type = format.size() == 1 ? kFormats.find(format[0]) : kFormats.npos;
  if (type == kFormats.npos) {
    throw std::invalid_argument("the core cannot read Arrow format " + std::string(format));
  }
  Numbers column{static_cast<const std::byte*>(array.buffers[1]), 0, static_cast<NumberType>(type),
                 view_validity(array)};
  column.stride = size_of(column.type);
  advance(column, array.offset);
  return column;
}

Strings::Form string_form(std::string_view format) {
  if (format == "u") return Strings::Form::offsets32;
  if (format == "U") return Strings::Form::offsets64;
  return format == "vu" ? Strings::Form::views : Strings::Form::none;
}

}  // namespace

Numbers view_numbers(const ArrowSchema& schema, const ArrowArray& array) {
  if (schema.dictionary != nullptr) throw std::invalid_argument("numbers must be decoded first");
  return view_fixed_width(schema.format, array);
}

KeyColumn view_key(const ArrowSchema& schema, const ArrowArray& array) {
  KeyColumn column;
  if (schema.dictionary != nullptr) {
    if (schema.dictionary->dictionary != nullptr) throw std::invalid_argument("nested dictionary");
    column = view_key(*schema.dictionary, *array.dictionary);
    column.codes = view_fixed_width(schema.format, array);
    column.dictionary_size = array.dictionary->length;
  } else if (const Strings::Form form = string_form(schema.format); form != Strings::Form::none) {
    column.strings = {form, static_cast<const std::byte*>(array.buffers[1]), array.buffers + 2,
                      view_validity(array)};
    advance(column.strings, array.offset);
  } else {
    column.integers = view_numbers(schema, array);
  }
  return column;
}

}  // namespace sirfast
