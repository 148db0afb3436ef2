#include "core/table/names.hpp"

#include <algorithm>
#include <atomic>
#include <functional>

#include "core/table/cells.hpp"
#include "core/table/hash_index.hpp"

namespace sirfast {
namespace {

// Sets `letters` to the name's letters and digits in lower case. False unless it is printable
// ASCII.
bool reduce(std::string_view name, std::string& letters) {
  letters.resize(name.size());
  char* out = letters.data();
  bool is_printable = true;
  for (const char own : name) {
    const auto lower = static_cast<char>(own | 0x20);
    is_printable &= own >= ' ' && own <= '~';
    *out = lower;
    out += (own >= '0' && own <= '9') || (lower >= 'a' && lower <= 'z') ? 1 : 0;
  }
  letters.resize(out - letters.data());
  return is_printable;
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
