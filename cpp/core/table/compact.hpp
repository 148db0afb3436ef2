// Copies a column to new places, in four bytes a cell if that holds every value exactly.
#pragma once

#include <span>

#include "core/large_vector.hpp"
#include "core/table/columns.hpp"
#include "core/workers.hpp"

namespace sirfast {

// Consecutive cells of a column, and the place in the copy for each.
struct Move {
  Numbers cells;
  std::span<const std::uint32_t> places;
};

class CompactColumn {
 public:
  // The moves fill every place once. Counts become int32, or else doubles with NaN for null.
  static CompactColumn of_numbers(std::span<const Move> moves, const Workers& workers);
  // Dates become int32 days, or else keep their ticks, with the lowest int64 for null.
  static CompactColumn of_dates(std::span<const Move> moves, Index ticks_per_day,
                                const Workers& workers);

  Numbers view() const;
  // What the view points into.
  LargeVector<std::byte> release() { return std::move(bytes_); }
  bool is_narrow() const { return type_ == NumberType::i32; }

  // Makes cell `first + k` what cell `first + order[k]` was.
  void reorder(Index first, std::span<const std::uint32_t> order, std::vector<std::byte>& scratch);

 private:
  template <class Cell, class Convert>
  bool fill(NumberType type, std::span<const Move> moves, const Workers& workers,
            const Convert& convert);

  LargeVector<std::byte> bytes_;
  NumberType type_ = NumberType::i32;
};

}  // namespace sirfast
