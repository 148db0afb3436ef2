#include "core/table/regions.hpp"

#include <algorithm>
#include <utility>

namespace sirfast {
namespace {

// Eight bytes of a cell, which order as the cell does among those that agree in the bytes before.
struct KeyWord {
  static constexpr std::uint8_t kLonger = 9, kBlank = 10;

  std::uint64_t bits = 0;
  std::uint8_t length = 0;  // of the text in these bytes, or one of the above

  static KeyWord of(const KeyCell& cell, bool is_text, std::size_t offset) {
    if (cell.blank) return {~std::uint64_t{0}, kBlank};
    if (!is_text) return {static_cast<std::uint64_t>(cell.integer) ^ (std::uint64_t{1} << 63), 0};
    const std::string_view rest = cell.text.substr(offset, kLonger);
    KeyWord word{0, static_cast<std::uint8_t>(rest.size())};
    for (std::size_t i = 0; i < std::min<std::size_t>(rest.size(), 8); ++i)
      word.bits |= std::uint64_t{static_cast<unsigned char>(rest[i])} << (56 - 8 * i);
    return word;
  }

  bool goes_on() const { return length == kLonger; }
  auto operator<=>(const KeyWord&) const = default;
};

}  // namespace

Regions Regions::numbered(RegionId count) {
  Regions regions(0);
  regions.size_ = count;
  return regions;
}

// A new key gets the old size(). While the keys only rise, none needs a look-up.
RegionId Regions::number_of(Keys keys, Index row, std::uint32_t hash) {
  const auto compare = [&](RegionId region) {
    return compare_keys(keys.size(), sirfast::cells_of(keys, row), cells_of(region));
  };
  if (are_rising_) {
    const auto order = size_ > 0 ? compare(size_ - 1) : std::strong_ordering::greater;
    if (std::is_gteq(order)) return std::is_eq(order) ? size_ - 1 : index_.add_new(hash);
  }
  const RegionId region =
      index_.find_or_add(hash, [&](RegionId known) { return std::is_eq(compare(known)); });
  if (region == size_) are_rising_ = false;
  return region;
}

RegionId Regions::find_or_add(Keys keys, Index row, std::uint32_t hash) {
  const RegionId known = size();
  const RegionId region = number_of(keys, row, hash);
  if (region < known) return region;

  ++size_;
  bool all_blank = !keys.empty();
  for (std::size_t c = 0; c < keys.size(); ++c) {
    const KeyCell part = key_cell(keys[c], row);
    Values& values = columns_[c];
    const bool is_text = keys[c].strings.form != Strings::Form::none;
    if (known > 0 && is_text != values.is_text) throw std::invalid_argument("a key changes type");
    values.is_text = is_text;
    values.text.resize(values.text.size() + part.text.size());
    std::ranges::copy(part.text, values.text.end() - std::ssize(part.text));
    values.numbers.push_back(is_text ? std::ssize(values.text) : part.integer);
    values.blank.push_back(part.blank ? 1 : 0);
    all_blank &= part.blank;
  }
  if (all_blank) unnamed_ = region;
  return region;
}

KeyCell Regions::cell(std::size_t column, RegionId region) const {
  const Values& values = columns_[column];
  if (!values.is_text) return {{}, values.numbers[region], values.blank[region] != 0};
  const auto begin = static_cast<std::size_t>(region > 0 ? values.numbers[region - 1] : 0);
  const auto end = static_cast<std::size_t>(values.numbers[region]);
  return {{values.text.data() + begin, end - begin}, 0, begin == end};
}

void Regions::sort(std::vector<RegionId>& regions) const {
  const auto before = [this](RegionId left, RegionId right) {
    return are_rising_ ? left < right
                       : std::is_lt(compare_keys(columns_.size(), cells_of(left), cells_of(right)));
  };
  if (std::is_sorted(regions.begin(), regions.end(), before)) return;

  // Comparing whole keys would reach all over memory. So the regions are sorted by one word of the
  // key that each carries with it, and those that tie go on to the next word.
  struct Ties {
    std::size_t first, end, column, offset;
  };
  LargeVector<std::pair<KeyWord, RegionId>> words(regions.size());
  for (std::vector<Ties> left{{0, regions.size(), 0, 0}}; !left.empty();) {
    const auto [first, end, column, offset] = left.back();
    left.pop_back();
    if (column == columns_.size()) continue;
    for (std::size_t i = first; i < end; ++i)
      words[i] = {KeyWord::of(cell(column, regions[i]), columns_[column].is_text, offset),
                  regions[i]};
    const auto own = std::span(words).subspan(first, end - first);
    if (!std::ranges::is_sorted(own)) std::ranges::sort(own);
    for (std::size_t i = first, tied = first; i < end; ++i) {
      regions[i] = words[i].second;
      if (i + 1 < end && words[i + 1].first == words[i].first) continue;
      const bool goes_on = words[i].first.goes_on();
      if (i > tied)
        left.push_back({tied, i + 1, goes_on ? column : column + 1, goes_on ? offset + 8 : 0});
      tied = i + 1;
    }
  }
}

}  // namespace sirfast
