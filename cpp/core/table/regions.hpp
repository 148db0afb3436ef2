// The distinct keys of a table. They are copied, so batches can come and go.
#pragma once

#include <vector>

#include "core/table/hash_index.hpp"
#include "core/table/keys.hpp"

namespace sirfast {

class Regions {
 public:
  explicit Regions(std::size_t key_columns) : columns_(key_columns) {}

  // Regions that are known only by their numbers, which are also their order.
  static Regions numbered(RegionId count);

  RegionId size() const { return size_; }
  std::size_t key_columns() const { return columns_.size(); }

  void prefetch(std::uint32_t hash) const { index_.prefetch(hash); }
  RegionId find_or_add(Keys keys, Index row, std::uint32_t hash);
  KeyCell cell(std::size_t column, RegionId region) const;

  // The region whose key is blank in every column, or -1. Its rows belong to no real region.
  RegionId unnamed() const { return unnamed_; }

  // Orders by key, column by column, with blanks last. Strings compare by code point.
  void sort(std::vector<RegionId>& regions) const;

 private:
  auto cells_of(RegionId region) const {
    return [this, region](std::size_t column) { return cell(column, region); };
  }
  RegionId number_of(Keys keys, Index row, std::uint32_t hash);

  struct Values {
    bool is_text = false;
    LargeVector<char> text;
    LargeVector<std::int64_t> numbers;  // the integers, or where each string ends in `text`
    std::vector<std::uint8_t> blank;
  };

  HashIndex index_;
  std::vector<Values> columns_;
  RegionId size_ = 0;
  bool are_rising_ = true;  // whether the regions came in order of their keys
  RegionId unnamed_ = -1;
};

}  // namespace sirfast
