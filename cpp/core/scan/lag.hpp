// Finds the confirmed count of a fixed time before each row.
#pragma once

#include <algorithm>
#include <vector>

#include "core/basics.hpp"

namespace sirfast {

// The first rows of a tile, whose lag reaches back beyond it.
inline Index rows_reaching_back(const double* time, Index rows, double lag) {
  Index row = 0;
  while (row < rows && time[row] - lag < time[0]) ++row;
  return row;
}

// Calls visit(row, source) from row `first` on, with the last row at or before the lag.
template <class Visit>
void for_each_source(const double* time, Index first, Index rows, double lag, const Visit& visit) {
  Index source = 0;
  for (Index row = first; row < rows; ++row) {
    while (source < row && time[source + 1] <= time[row] - lag) ++source;
    visit(row, source);
  }
}

// The rows of earlier tiles that the lag can still reach.
class Recent {
 public:
  struct Row {
    double time;
    double confirmed;

    bool operator==(const Row&) const = default;
  };

  bool is_empty() const { return rows_.empty(); }
  const Row& latest() const { return rows_.back(); }
  // The count as it stood at `time`, or the first row if that is later.
  Row as_of(double time) const {
    const auto after = std::ranges::upper_bound(rows_, time, {}, &Row::time);
    return after == rows_.begin() ? *after : Row{time, after[-1].confirmed};
  }

  // Calls visit(row, confirmed) for rows that reach back. Before the first row the count is 0.
  template <class Visit>
  void recall(const double* time, Index rows, double lag, const Visit& visit) const {
    auto after = rows_.begin();
    for (Index row = 0; row < rows; ++row) {
      while (after != rows_.end() && after->time <= time[row] - lag) ++after;
      visit(row, after == rows_.begin() ? 0.0 : after[-1].confirmed);
    }
  }

  // Adds a tile, whose counts confirmed(row) gives.
  template <class Confirmed>
  void add(const double* time, Index rows, double lag, const Confirmed& confirmed) {
    const double reach = time[rows - 1] - lag;
    const Index first = std::max<Index>(std::upper_bound(time, time + rows, reach) - time - 1, 0);
    auto kept = time[first] <= reach ? rows_.end() : rows_.begin();
    while (rows_.end() - kept > 1 && kept[1].time <= reach) ++kept;
    rows_.erase(rows_.begin(), kept);
    rows_.resize(rows_.size() + (rows - first));
    auto place = rows_.end() - (rows - first);
    for (Index row = first; row < rows; ++row) *place++ = {time[row], confirmed(row)};
  }

  bool operator==(const Recent&) const = default;

 private:
  std::vector<Row> rows_;
};

}  // namespace sirfast
