#include "core/table/keys.hpp"

#include <algorithm>

#include "simd/kernels.hpp"

namespace sirfast {
namespace {

std::uint64_t mix_text(std::uint64_t hash, std::string_view text) {
  if (text.size() < 8) return mix_word(hash, word_of_short(text));
  const std::size_t last = text.size() - 8;
  for (std::size_t at = 0; at < last; at += 8)
    hash = mix_word(hash, read_at<std::uint64_t>(&text[at]));
  return mix_word(hash + last, read_at<std::uint64_t>(&text[last]));
}

// The functions below compare memory, to find how many of `count` rows surely repeat those from
// `source` on. They may stop short of the end of a repeat, but never claim a false one.

Index repeated_nulls(const Validity& validity, Index row, Index source, Index count) {
  if (validity.bits == nullptr) return count;
  Index k = 0;
  while (k < count && is_null(validity, row + k) == is_null(validity, source + k)) ++k;
  return k;
}

Index repeated_cells(const std::byte* cells, Index size, Index row, Index source, Index count,
                     std::uint64_t distance = 0) {
  return kernels().matching_bytes(cells + row * size, cells + source * size, count * size,
                                  distance) /
         size;
}

Index repeated_numbers(const Numbers& column, Index row, Index source, Index count) {
  if (column.stride != size_of(column.type)) return 0;
  count = repeated_cells(column.data, column.stride, row, source, count);
  return repeated_nulls(column.validity, row, source, count);
}

// Two runs of strings are equal if their offsets are one distance apart and their bytes are equal.
template <class Offset>
Index repeated_strings(const Strings& column, Index row, Index source, Index count) {
  constexpr Index kSize = sizeof(Offset);
  const auto offset = [&](Index at) -> Index { return read_at<Offset>(column.slots + at * kSize); };
  // Offsets never fall, so nothing is borrowed between two that share a word.
  const auto distance = static_cast<std::uint64_t>(offset(row) - offset(source));
  count = repeated_cells(column.slots, kSize, row + 1, source + 1, count,
                         kSize == 8 ? distance : distance << 32 | distance);
  const Index size = offset(row + count) - offset(row);
  if (size == 0) return count;
  const auto* text = static_cast<const std::byte*>(column.buffers[0]);
  const Index end =
      offset(row) + kernels().matching_bytes(text + offset(row), text + offset(source), size, 0);
  if (end == offset(row + count)) return count;
  Index whole = 0;  // bisect for the last string that ends by then
  while (count - whole > 1) {
    const Index middle = (whole + count) / 2;
    (offset(row + middle) <= end ? whole : count) = middle;
  }
  return whole;
}

Index repeated_views(const Strings& column, Index row, Index source, Index count) {
  Index k = repeated_cells(column.slots, 16, row, source, count);
  if (column.validity.bits != nullptr) return k;  // the view of a null may point anywhere
  while (k < count && string_at(column, row + k) == string_at(column, source + k)) ++k;
  return k;
}

Index repeated_keys(const KeyColumn& column, Index row, Index source, Index count) {
  if (column.codes.data != nullptr) return repeated_numbers(column.codes, row, source, count);
  const Strings& strings = column.strings;
  switch (strings.form) {
    case Strings::Form::offsets32:
      count = repeated_strings<std::int32_t>(strings, row, source, count);
      break;
    case Strings::Form::offsets64:
      count = repeated_strings<std::int64_t>(strings, row, source, count);
      break;
    case Strings::Form::views:
      count = repeated_views(strings, row, source, count);
      break;
    default:
      return repeated_numbers(column.integers, row, source, count);
  }
  return repeated_nulls(strings.validity, row, source, count);
}

}  // namespace

std::uint32_t hash_key(Keys keys, Index row) {
  std::uint64_t hash = 0;
  for (const KeyColumn& column : keys) {
    const KeyCell cell = key_cell(column, row);
    hash = cell.text.empty() ? mix_word(hash, static_cast<std::uint64_t>(cell.integer))
                             : mix_text(hash, cell.text);
  }
  return static_cast<std::uint32_t>(mix_word(hash, 0));
}

Index repeat_length(Keys keys, Index row, Index source, Index limit) {
  // One column may go on repeating long after another has stopped, so blocks start small.
  constexpr Index kLargestBlock = 256;
  Index length = 0;
  Index block = 32;
  while (length < limit && same_key(keys, row + length, source + length)) {
    ++length;
    Index count = std::min(block, limit - length);
    for (const KeyColumn& column : keys)
      count = repeated_keys(column, row + length, source + length, count);
    length += count;
    block = count == block ? std::min(4 * block, kLargestBlock) : 32;
  }
  return length;
}

}  // namespace sirfast
