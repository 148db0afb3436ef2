// Views of the caller's columns. They own nothing and are plain data, so vector kernels can use
// them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/basics.hpp"

namespace sirfast {

enum class NumberType : std::uint8_t { i8, i16, i32, i64, u8, u16, u32, u64, f32, f64 };

// An Arrow validity bitmap; without `bits` no row is null.
struct Validity {
  const std::uint8_t* bits = nullptr;
  Index offset = 0;
};

struct Numbers {
  const std::byte* data = nullptr;  // null where the table has no such column
  Index stride = 0;                 // in bytes; may be zero or negative
  NumberType type = NumberType::f64;
  Validity validity;
};

// Integer ticks since 1970 on the wall clock. The lowest int64 is NumPy's NaT.
struct Dates {
  Numbers ticks;
  Index ticks_per_day = 1;
};

// Arrow strings: `slots` holds 32-bit offsets, 64-bit offsets or 16-byte views.
struct Strings {
  enum class Form : std::uint8_t { none, offsets32, offsets64, views };
  Form form = Form::none;
  const std::byte* slots = nullptr;
  const void* const* buffers = nullptr;  // the characters; only views use more than the first
  Validity validity;
};

// A key is an integer, a string, or an integer that picks a string or an integer from a dictionary.
struct KeyColumn {
  Numbers codes;  // only with a dictionary
  Index dictionary_size = 0;
  Numbers integers;
  Strings strings;
};

// Some rows of one chunk, in rising order: first + k·step, or first + picks[k].
struct Rows {
  Index first = 0;
  const std::uint32_t* picks = nullptr;
  std::int32_t step = 1;
  std::int32_t count = 0;
  std::int32_t chunk = 0;
};

}  // namespace sirfast
