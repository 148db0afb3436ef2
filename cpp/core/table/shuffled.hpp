// Puts shuffled rows in order of region and time, in a compact copy without their keys.
//
// Fetching a region's rows where they lie would wait for memory at every cell. Instead each column
// is read once, in order, and dealt into buckets of a few regions. A bucket fits the cache, and is
// sorted there.
#pragma once

#include "core/table/compact.hpp"
#include "core/table/grouping.hpp"
#include "core/table/table.hpp"

namespace sirfast {

// Whether a sample of the dates often goes forward and often back.
bool has_mixed_dates(const Table& table);

struct OrderedCopy {
  Chunk chunk;                         // views of the columns
  std::vector<CompactColumn> columns;  // the dates come first
};

// `groupings` cover the table in order, and their labels are used up. `entries` has the entry of
// each of their groups in turn. Entry i gets the rows from `starts[i]` up to `starts[i + 1]`. Rows
// without a date come first, and rows of one time keep their order.
OrderedCopy copy_in_order(const Table& table, std::span<Grouping> groupings,
                          std::span<const std::int32_t> entries, std::span<const Index> starts,
                          const Workers& workers);

}  // namespace sirfast
