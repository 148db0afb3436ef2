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

  // Labels the rows from `first` on with what look_up(row) gave for the first row with their key.
  template <class LookUp>
  void label(Index first, std::span<std::uint32_t> labels, const LookUp& look_up) {
    if (column_ == nullptr) {
      label_by(first, labels, look_up, [](Index, Stamp&) { return false; });
    } else if (column_->codes.data != nullptr || column_->strings.form == Strings::Form::none) {
      const Numbers numbers = column_->codes.data != nullptr ? column_->codes : column_->integers;
      label_by(first, labels, look_up, [numbers](Index row, Stamp& stamp) {
        stamp.words[0] = static_cast<std::uint64_t>(integer_at(numbers, row));
        return !is_null(numbers.validity, row);
      });
    } else {
      label_by(first, labels, look_up, [strings = column_->strings](Index row, Stamp& stamp) {
        if (is_null(strings.validity, row)) return false;
        // The steps between two blocks hide from the processor that the texts are read in order.
        constexpr std::size_t kAhead = 4096;
        const std::string_view text = string_at(strings, row);
        fetch_soon(text.data(), kAhead);
        return stamp.read(text);
      });
    }
  }

 private:
  static constexpr std::size_t kWords = 4;
  static constexpr std::uint32_t kNoStamp = 8 * kWords + 1;  // as a length

  // Rows with equal stamps have equal keys.
  struct Stamp {
    std::array<std::uint64_t, kWords> words;
    std::uint32_t length;
    std::int32_t group;

    // Returns false for a long text.
    bool read(std::string_view text) {
      if (text.size() > 8 * kWords) return false;
      length = static_cast<std::uint32_t>(text.size());
      if (text.size() < 8) {
        words[0] = word_of_short(text);
        return true;
      }
      // Two words from each end, which overlap where the text is shorter than all four.
      const std::size_t last = text.size() - 8, inner = std::min<std::size_t>(8, last);
      const auto word = [text](std::size_t at) { return read_at<std::uint64_t>(text.data() + at); };
      words = {word(0), word(inner), word(last - inner), word(last)};
      return true;
    }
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

  // read(row, stamp) returns false for a key that has no stamp. Each step of a look-up has a loop
  // of its own, so that many rows wait for the cache together.
  template <class LookUp, class Read>
  void label_by(Index first, std::span<std::uint32_t> labels, const LookUp& look_up, Read read) {
    constexpr Index kBlock = 64;
    std::array<Stamp, kBlock> block;
    std::array<std::uint32_t, kBlock> hashes;
    std::array<std::int32_t, kBlock> guesses;
    for (Index done = 0; done < std::ssize(labels); done += kBlock) {
      const Index count = std::min(kBlock, std::ssize(labels) - done);
      for (Index k = 0; k < count; ++k) {
        block[k] = {};
        if (!read(first + done + k, block[k])) block[k].length = kNoStamp;
        hashes[k] = block[k].hash();
      }
      for (Index k = 0; k < count; ++k) guesses[k] = index_.guess(hashes[k]);
      for (Index k = 0; k < count; ++k) {
        const bool is_right = guesses[k] >= 0 && stamps_[guesses[k]].equals(block[k]);
        labels[done + k] = is_right ? stamps_[guesses[k]].group
                                    : group_of(block[k], [&] { return look_up(first + done + k); });
      }
    }
  }

  template <class LookUp>
  std::int32_t group_of(Stamp stamp, const LookUp& look_up) {
    if (stamp.length == kNoStamp) return look_up();
    const std::int32_t number = index_.find_or_add(
        stamp.hash(), [&](std::int32_t known) { return stamps_[known].equals(stamp); });
    if (number == std::ssize(stamps_)) {
      stamp.group = look_up();
      stamps_.push_back(stamp);
    }
    return stamps_[number].group;
  }

  const KeyColumn* column_;  // null unless there is just one
  HashIndex index_;
  std::vector<Stamp> stamps_;
};

}  // namespace sirfast
