// Runs numbered tasks on several threads.
#pragma once

#include <functional>
#include <vector>

#include "core/basics.hpp"

namespace sirfast {

// Threads live for one `run` only, so nothing is left to go wrong across a fork.
struct Workers {
  int threads = 1;
  // Called often on the calling thread, with the share of tasks done, or NaN outside a run. It may
  // throw to stop the work.
  std::function<void(double)> poll = nullptr;

  // Calls task(number, worker) for each number below `count`. Workers claim the next number, and
  // the caller is worker 0. The first exception stops the rest and is thrown again here.
  void run(Index count, const std::function<void(Index, int)>& task,
           Index most_threads = std::numeric_limits<Index>::max()) const;
};

// For a long task to call now and then. Throws if its run is to stop.
void checkpoint();

// Enough to repay the claiming of a task, where a row takes a few nanoseconds.
inline constexpr Index kRowsPerTask = Index{1} << 15;

// Cuts items 0..count into tasks of about `rows_per_task` rows. Task i is items [cuts[i],
// cuts[i+1]).
template <class RowsOf>
std::vector<Index> cut_by_rows(Index count, Index rows_per_task, const RowsOf& rows_of) {
  constexpr Index kRowsWorthAnItem = 32;  // even an empty item has a cost
  std::vector<Index> cuts{0};
  Index rows = 0;
  for (Index item = 0; item < count; ++item) {
    rows += rows_of(item) + kRowsWorthAnItem;
    if (rows >= rows_per_task || item + 1 == count) {
      cuts.push_back(item + 1);
      rows = 0;
    }
  }
  return cuts;
}

}  // namespace sirfast
