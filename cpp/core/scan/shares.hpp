// Each region's share of the rows of a row-sized result, with the two columns that all have.
#pragma once

#include <algorithm>
#include <variant>

#include "core/scan/panel.hpp"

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
        std::fill_n(positions + first + done, std::min(kBetweenChecks, rows - done),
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
