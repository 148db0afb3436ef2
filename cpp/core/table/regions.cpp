#include "core/table/regions.hpp"

#include <algorithm>

namespace sirfast {

Regions Regions::numbered(RegionId count) {
  Regions regions(0);
  regions.size_ = count;
  return regions;
}

RegionId Regions::find_or_add(Keys keys, Index row, std::uint32_t hash) {
  const RegionId known = size();
  const RegionId region = index_.find_or_add(hash, [&](RegionId candidate) {
    for (std::size_t c = 0; c < keys.size(); ++c) {
      if (key_cell(keys[c], row) != cell(c, candidate)) return false;
    }
    return true;
  });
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
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      const KeyCell a = cell(c, left);
      const KeyCell b = cell(c, right);
      if (a.blank != b.blank) return b.blank;
      if (a.integer != b.integer) return a.integer < b.integer;
      if (const int order = a.text.compare(b.text); order != 0) return order < 0;
    }
    return false;
  };
  if (!std::is_sorted(regions.begin(), regions.end(), before)) {
    std::sort(regions.begin(), regions.end(), before);
  }
}

}  // namespace sirfast
