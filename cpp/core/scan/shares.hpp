// Each region's share of the rows of a row-sized result, with the two columns that all have.
#pragma once

#include <algorithm>
#include <variant>

#include "core/scan/panel.hpp"
#include "simd/series/kernels.hpp"

namespace sirfast {

class RowShares {
 public:
  using Positions = std::variant<std::int16_t*, std::int32_t*>;

  // `starts` has each region's first row, and then the number of rows.
  RowShares(std::vector<Index> starts, Positions positions, std::int64_t* dates)
      : starts_(std::move(starts)), positions_(positions), dates_(dates) {}

  Index rows() const { return starts_.back(); }
  // Whether the result is too large for the cache.
  bool is_large() const { return rows() >= Index{1} << 19; }
  std::int64_t* dates() const { return dates_; }

  // Gives some rows of a column one value, which is not negative.
  template <class T>
  void fill(T* first, Index rows, T value) const {
    constexpr Index kLineRows = 64 / sizeof(T);
    const auto head =
        static_cast<Index>((0 - reinterpret_cast<std::uintptr_t>(first)) % 64 / sizeof(T));
    if (is_large() && rows >= head + kLineRows) {
      constexpr std::uint64_t kOneInEach =
          ~std::uint64_t{0} / std::numeric_limits<std::make_unsigned_t<T>>::max();
      const Index lines = (rows - head) / kLineRows;
      std::fill_n(first, head, value);
      kernels().series->fill_lines(first + head, lines,
                                   kOneInEach * static_cast<std::uint64_t>(value));
      first += head + lines * kLineRows;
      rows -= head + lines * kLineRows;
    }
    std::fill_n(first, rows, value);
  }

  // Labels the region's rows and returns the first. Throws unless it was given just so many.
  Index claim(const Series& series, Index rows) const {
    const Index first = starts_[series.position];
    if (starts_[series.position + 1] - first != rows) {
      throw TableChanged();
    }
    constexpr Index kBetweenChecks = Index{1} << 20;  // one region may have a great many
    for (Index done = 0; done < rows; done += kBetweenChecks) {
      checkpoint();
      const auto label = [&]<class T>(T* positions) {
        fill(positions + first + done, std::min(kBetweenChecks, rows - done),
             static_cast<T>(series.position));
      };
      std::visit(label, positions_);
    }
    return first;
  }

 private:
  std::vector<Index> starts_;
  Positions positions_;
  std::int64_t* dates_;
};

}  // namespace sirfast
