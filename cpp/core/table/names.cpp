#include "core/table/names.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <functional>

#include "core/table/cells.hpp"
#include "core/table/hash_index.hpp"

namespace sirfast {
namespace {

constexpr unsigned char kUnprintable = 0x80;

// For each byte: the letter or digit in lower case, 0 for other printable ASCII, or kUnprintable.
constexpr auto kLetters = [] {
  std::array<unsigned char, 256> letters{};
  for (int byte = 0; byte < 256; ++byte) {
    const int lower = byte | 0x20;
    const bool is_kept = (byte >= '0' && byte <= '9') || (lower >= 'a' && lower <= 'z');
    letters[byte] = static_cast<unsigned char>(is_kept ? lower : 0);
    if (byte < ' ' || byte > '~') letters[byte] = kUnprintable;
  }
  return letters;
}();

// Sets `letters` to the name's letters and digits in lower case. False unless it is printable
// ASCII.
bool reduce(std::string_view name, std::string& letters) {
  letters.resize(name.size());
  char* out = letters.data();
  unsigned seen = 0;
  for (const char own : name) {
    const unsigned char letter = kLetters[static_cast<unsigned char>(own)];
    seen |= letter;
    *out = static_cast<char>(letter);
    out += letter != 0 ? 1 : 0;
  }
  letters.resize(out - letters.data());
  return (seen & kUnprintable) == 0;
}

constexpr std::size_t kNoName = 0;

std::size_t hash_letters(const std::string& letters) {
  return std::max(std::hash<std::string>{}(letters), kNoName + 1);
}

}  // namespace

bool are_plain_names(const Strings& names, Index count, const std::vector<std::string>& watched,
                     const std::vector<std::string>& beginnings, const Workers& workers) {
  LargeVector<std::size_t> hashes;
  hashes.reserve(watched.size() + count);
  std::string letters;
  for (const std::string& word : watched) {
    if (reduce(word, letters)) hashes.push_back(hash_letters(letters));
  }
  const std::size_t first_name = hashes.size();
  hashes.resize(first_name + count);
  std::atomic<bool> are_plain = true;
  const auto hash_some = [&](Index task, int) {
    std::string own;
    const auto begins = [&](const std::string& beginning) {
      return beginning.empty() || (own[0] == beginning[0] && own.starts_with(beginning));
    };
    for (Index row = task * kRowsPerTask; row < std::min((task + 1) * kRowsPerTask, count); ++row) {
      std::size_t& hash = hashes[first_name + row];
      hash = kNoName;
      if (is_null(names.validity, row)) continue;
      if (!reduce(string_at(names, row), own) || std::ranges::any_of(beginnings, begins)) {
        are_plain = false;
        return;
      }
      hash = hash_letters(own);
    }
  };
  workers.run((count + kRowsPerTask - 1) / kRowsPerTask, hash_some);
  if (!are_plain) return false;

  // In a loop of their own, look-ups wait for memory side by side. Two names with one hash only
  // cost a careful look.
  HashIndex index;
  index.reserve(hashes.size());
  for (std::size_t i = 0; i < hashes.size(); ++i) {
    constexpr std::size_t kAhead = HashIndex::kAhead;
    if (i + kAhead < hashes.size()) index.prefetch(static_cast<std::uint32_t>(hashes[i + kAhead]));
    if (hashes[i] == kNoName) continue;
    const auto is_same = [&](std::int32_t known) { return hashes[known] == hashes[i]; };
    const std::int32_t distinct = index.size();
    if (index.find_or_add(static_cast<std::uint32_t>(hashes[i]), is_same) == distinct) {
      hashes[distinct] = hashes[i];
    } else if (i >= first_name) {
      return false;
    }
  }
  return true;
}

}  // namespace sirfast
