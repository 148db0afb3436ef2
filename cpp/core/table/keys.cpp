#include "core/table/keys.hpp"

#include <algorithm>

namespace sirfast {
namespace {

std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15ULL;
  return hash ^ (hash >> 32);
}

std::uint64_t mix_text(std::uint64_t hash, std::string_view text) {
  if (text.size() < 8) {
    std::uint64_t word = 0;
    for (const char letter : text) word = word << 8 | static_cast<unsigned char>(letter);
    return mix(hash, word);
  }
  const std::size_t last = text.size() - 8;
  for (std::size_t at = 0; at < last; at += 8) hash = mix(hash, read_at<std::uint64_t>(&text[at]));
  return mix(hash + last, read_at<std::uint64_t>(&text[last]));
}

// The block tests below compare memory. They may miss a repeat, but never claim a false one.

bool same_nulls(const Validity& validity, Index row, Index source, Index count) {
  if (validity.bits == nullptr) return true;
  for (Index k = 0; k < count; ++k) {
    if (is_null(validity, row + k) != is_null(validity, source + k)) return false;
  }
  return true;
}

bool same_bytes(const void* a, const void* b, Index bytes) {
  return bytes == 0 || std::memcmp(a, b, static_cast<std::size_t>(bytes)) == 0;
}

bool same_block(const Numbers& column, Index row, Index source, Index count) {
  const Index size = size_of(column.type);
  return column.stride == size &&
         same_bytes(column.data + row * size, column.data + source * size, count * size) &&
         same_nulls(column.validity, row, source, count);
}

// Two runs of strings are equal if their offsets are one distance apart and their bytes are equal.
template <class Offset>
bool same_strings(const Strings& column, Index row, Index source, Index count) {
  const auto offset = [&](Index at) {
    return read_at<Offset>(column.slots + at * Index{sizeof(Offset)});
  };
  const Offset distance = offset(row) - offset(source);
  Offset differs = 0;
  for (Index k = 1; k <= count; ++k) differs |= (offset(row + k) - offset(source + k)) ^ distance;
  const auto* text = static_cast<const char*>(column.buffers[0]);
  return differs == 0 &&
         same_bytes(text + offset(row), text + offset(source), offset(row + count) - offset(row));
}

bool same_views(const Strings& column, Index row, Index source, Index count) {
  if (same_bytes(column.slots + row * 16, column.slots + source * 16, count * 16)) return true;
  if (column.validity.bits != nullptr) return false;  // the view of a null may point anywhere
  for (Index k = 0; k < count; ++k) {
    if (string_at(column, row + k) != string_at(column, source + k)) return false;
  }
  return true;
}

bool same_block(const KeyColumn& column, Index row, Index source, Index count) {
  if (column.codes.data != nullptr) return same_block(column.codes, row, source, count);
  const Strings& strings = column.strings;
  if (!same_nulls(strings.validity, row, source, count)) return false;
  switch (strings.form) {
    case Strings::Form::offsets32:
      return same_strings<std::int32_t>(strings, row, source, count);
    case Strings::Form::offsets64:
      return same_strings<std::int64_t>(strings, row, source, count);
    case Strings::Form::views:
      return same_views(strings, row, source, count);
    default:
      return same_block(column.integers, row, source, count);
  }
}

}  // namespace

std::uint32_t hash_key(Keys keys, Index row) {
  std::uint64_t hash = 0;
  for (const KeyColumn& column : keys) {
    const KeyCell cell = key_cell(column, row);
    hash = cell.text.empty() ? mix(hash, static_cast<std::uint64_t>(cell.integer))
                             : mix_text(hash, cell.text);
  }
  return static_cast<std::uint32_t>(mix(hash, 0));
}

Index repeat_length(Keys keys, Index row, Index source, Index limit) {
  if (limit == 0 || !same_key(keys, row, source)) return 0;
  Index length = 1;
  const auto extend_by = [&](Index block) {
    const Index count = std::min(block, limit - length);
    const bool repeats = count > 0 && std::all_of(keys.begin(), keys.end(), [&](const auto& key) {
                           return same_block(key, row + length, source + length, count);
                         });
    if (repeats) length += count;
    return repeats;
  };
  // Large blocks cover the run, small ones close in on its end, and single rows find it.
  constexpr Index kLarge = 128;
  constexpr Index kSmall = 8;
  while (length < limit) {
    if (extend_by(kSmall)) {
      while (extend_by(kLarge)) continue;
      while (extend_by(kSmall)) continue;
    }
    for (const Index end = std::min(length + kLarge, limit); length < end; ++length) {
      if (!same_key(keys, row + length, source + length)) return length;
    }
  }
  return length;
}

}  // namespace sirfast
