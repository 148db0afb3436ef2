// How many rows a table has on each day, in memory that does not grow with the days between them.
#pragma once

#include <vector>

#include "core/table/table.hpp"
#include "core/workers.hpp"

namespace sirfast {

// The days since 1970 that have rows, in order.
struct DayCounts {
  std::vector<std::int64_t> days;
  std::vector<Index> rows;
};

// Rows with a blank date are not counted.
DayCounts count_days(const Table& table, const Workers& workers);

}  // namespace sirfast
