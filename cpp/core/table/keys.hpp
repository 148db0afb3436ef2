// Hashes and compares the keys of rows where they lie.
#pragma once

#include <compare>
#include <span>
#include <stdexcept>
#include <string_view>

#include "core/table/cells.hpp"

namespace sirfast {

using Keys = std::span<const KeyColumn>;

// One column's part of a key. A blank is null, an empty string, or a negative dictionary code.
struct KeyCell {
  std::string_view text;
  std::int64_t integer = 0;
  bool blank = false;

  bool operator==(const KeyCell&) const = default;
  // Blanks come last, and strings compare by code point.
  std::strong_ordering operator<=>(const KeyCell& other) const {
    if (blank != other.blank) return blank <=> other.blank;
    return integer != other.integer ? integer <=> other.integer : text.compare(other.text) <=> 0;
  }
};

inline KeyCell key_cell(const KeyColumn& column, Index row) {
  constexpr KeyCell kBlank{{}, 0, true};
  if (column.codes.data != nullptr) {
    if (is_null(column.codes.validity, row)) return kBlank;
    row = integer_at(column.codes, row);
    if (row < 0) return kBlank;
    if (row >= column.dictionary_size) throw std::out_of_range("a key is not in its dictionary");
  }
  if (column.strings.form == Strings::Form::none) {
    if (is_null(column.integers.validity, row)) return kBlank;
    return {{}, integer_at(column.integers, row), false};
  }
  if (is_null(column.strings.validity, row)) return kBlank;
  const std::string_view text = string_at(column.strings, row);
  return {text, 0, text.empty()};
}

// Orders two keys column by column. Each is given as a function from a column to its cell.
template <class Left, class Right>
std::strong_ordering compare_keys(std::size_t columns, const Left& left, const Right& right) {
  for (std::size_t column = 0; column < columns; ++column) {
    if (const auto order = left(column) <=> right(column); std::is_neq(order)) return order;
  }
  return std::strong_ordering::equal;
}

inline auto cells_of(Keys keys, Index row) {
  return [keys, row](std::size_t column) { return key_cell(keys[column], row); };
}

inline bool same_key(Keys keys, Index row, Index other) {
  for (const KeyColumn& column : keys) {
    if (key_cell(column, row) != key_cell(column, other)) return false;
  }
  return true;
}

// The characters of a text that has fewer than eight.
inline std::uint64_t word_of_short(std::string_view text) {
  std::uint64_t word = 0;
  for (const char letter : text) word = word << 8 | static_cast<unsigned char>(letter);
  return word;
}

inline std::uint64_t mix_word(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15ULL;
  return hash ^ (hash >> 32);
}

std::uint32_t hash_key(Keys keys, Index row);

// For how many rows, at most `limit`, the keys from `row` on repeat those from an earlier `source`
// on.
Index repeat_length(Keys keys, Index row, Index source, Index limit);

}  // namespace sirfast
