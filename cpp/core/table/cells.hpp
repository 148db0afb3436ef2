// Reads single cells of column views.
#pragma once

#include <cstring>
#include <string_view>

#include "core/table/columns.hpp"

namespace sirfast {

// NumPy buffers need not be aligned.
template <class T>
T read_at(const void* address) {
  T value;
  std::memcpy(static_cast<void*>(&value), address, sizeof value);
  return value;
}

inline bool is_null(const Validity& validity, Index row) {
  const Index bit = validity.offset + row;
  return validity.bits != nullptr && ((validity.bits[bit >> 3] >> (bit & 7)) & 1) == 0;
}

inline Index size_of(NumberType type) {
  constexpr Index kSizes[] = {1, 2, 4, 8, 1, 2, 4, 8, 4, 8};
  return kSizes[static_cast<int>(type)];
}

inline Index slot_size(Strings::Form form) {
  constexpr Index kSizes[] = {0, 4, 8, 16};
  return kSizes[static_cast<int>(form)];
}

inline Index row_of(const Rows& rows, Index k) {
  return rows.first + (rows.picks != nullptr ? Index{rows.picks[k]} : k * rows.step);
}

// An integer of any width; the bits of a uint64 or a float.
inline std::int64_t integer_at(const Numbers& column, Index row) {
  const std::byte* cell = column.data + row * column.stride;
  switch (column.type) {
    case NumberType::i8:
      return read_at<std::int8_t>(cell);
    case NumberType::u8:
      return read_at<std::uint8_t>(cell);
    case NumberType::i16:
      return read_at<std::int16_t>(cell);
    case NumberType::u16:
      return read_at<std::uint16_t>(cell);
    case NumberType::i32:
      return read_at<std::int32_t>(cell);
    case NumberType::u32:
    case NumberType::f32:
      return read_at<std::uint32_t>(cell);
    default:
      return read_at<std::int64_t>(cell);
  }
}

template <class Offset>
std::string_view string_between_offsets(const Strings& column, Index row) {
  const std::byte* slot = column.slots + row * Index{sizeof(Offset)};
  const auto begin = read_at<Offset>(slot);
  const auto end = read_at<Offset>(slot + sizeof(Offset));
  return {static_cast<const char*>(column.buffers[0]) + begin,
          static_cast<std::size_t>(end - begin)};
}

inline std::string_view string_at(const Strings& column, Index row) {
  if (column.form == Strings::Form::offsets64) {
    return string_between_offsets<std::int64_t>(column, row);
  }
  if (column.form == Strings::Form::offsets32) {
    return string_between_offsets<std::int32_t>(column, row);
  }
  // A view is a length and then up to 12 characters, or a prefix, a buffer number and an offset.
  const std::byte* view = column.slots + row * 16;
  const std::size_t length = read_at<std::uint32_t>(view);
  if (length <= 12) return {reinterpret_cast<const char*>(view + 4), length};
  const void* buffer = column.buffers[read_at<std::int32_t>(view + 8)];
  return {static_cast<const char*>(buffer) + read_at<std::int32_t>(view + 12), length};
}

// The same views, starting `rows` rows further on.
inline void advance(Numbers& column, Index rows) {
  if (column.data != nullptr) column.data += rows * column.stride;
  column.validity.offset += rows;
}

inline void advance(Dates& column, Index rows) { advance(column.ticks, rows); }

inline void advance(Strings& column, Index rows) {
  if (column.slots != nullptr) column.slots += rows * slot_size(column.form);
  column.validity.offset += rows;
}

inline void advance(KeyColumn& column, Index rows) {
  if (column.codes.data != nullptr) {
    advance(column.codes, rows);
  } else {
    advance(column.integers, rows);
    advance(column.strings, rows);
  }
}

}  // namespace sirfast
