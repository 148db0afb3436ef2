// Remembers the group of each short key, for rows in no order.
//
// Such rows need a look-up each. Comparing a key with the row where it first stood would reach all
// over the table, so a key that fits in a few words is kept here, where all stay in the cache.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "core/table/hash_index.hpp"
#include "core/table/keys.hpp"

namespace sirfast {

class ShortKeys {
 public:
  explicit ShortKeys(Keys keys) : column_(keys.size() == 1 ? keys.data() : nullptr) {}

  // What `look_up()` gave for an earlier row with this key, or else what it gives now.
  template <class LookUp>
  std::int32_t group_of(Index row, const LookUp& look_up) {
    Stamp stamp{};
    if (column_ == nullptr || !read(row, stamp)) return look_up();
    const std::int32_t number = index_.find_or_add(
        stamp.hash(), [&](std::int32_t known) { return stamps_[known].equals(stamp); });
    if (number == std::ssize(stamps_)) {
      stamp.group = look_up();
      stamps_.push_back(stamp);
    }
    return stamps_[number].group;
  }

 private:
  static constexpr std::size_t kWords = 4;

  // Rows with equal stamps have equal keys.
  struct Stamp {
    std::array<std::uint64_t, kWords> words;
    std::uint32_t length;
    std::int32_t group;

    bool equals(const Stamp& other) const {
      std::uint64_t differs = length ^ other.length;
      for (std::size_t i = 0; i < kWords; ++i) differs |= words[i] ^ other.words[i];
      return differs == 0;
    }
    std::uint32_t hash() const {
      // The products do not wait for each other, as they would in a chain of mixes.
      const std::uint64_t sum = words[0] * 0x9E3779B97F4A7C15ULL +
                                words[1] * 0xC2B2AE3D27D4EB4FULL +
                                words[2] * 0x165667B19E3779F9ULL + words[3] * 0xD6E8FEB86659FD93ULL;
      return static_cast<std::uint32_t>(mix_word(sum >> 32, sum + length));
    }
  };

  // Returns false for a null or a long key.
  bool read(Index row, Stamp& stamp) const {
    const Numbers& numbers = column_->codes.data != nullptr ? column_->codes : column_->integers;
    if (column_->codes.data != nullptr || column_->strings.form == Strings::Form::none) {
      stamp.words[0] = static_cast<std::uint64_t>(integer_at(numbers, row));
      return !is_null(numbers.validity, row);
    }
    if (is_null(column_->strings.validity, row)) return false;
    const std::string_view text = string_at(column_->strings, row);
    if (text.size() > 8 * kWords) return false;
    stamp.length = static_cast<std::uint32_t>(text.size());
    if (text.size() < 8) {
      stamp.words[0] = word_of_short(text);
      return true;
    }
    // Words overlap where the text is shorter than all of them.
    for (std::size_t i = 0; i < kWords; ++i)
      stamp.words[i] = read_at<std::uint64_t>(&text[std::min(8 * i, text.size() - 8)]);
    return true;
  }

  const KeyColumn* column_;  // null unless there is just one
  HashIndex index_;
  std::vector<Stamp> stamps_;
};

}  // namespace sirfast
