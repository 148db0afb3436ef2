// Groups rows by a code and a day: the first step of adding up strata, or of counting cases.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/basics.hpp"

namespace sirfast::periods {

inline Index floor_divide(Index a, Index b) { return a / b - (a % b < 0 ? 1 : 0); }

// The distinct pairs of code and day, in order of code and then day.
struct Cells {
  std::vector<Index> first_row;
  std::vector<Index> rows;
};

// Codes are -1 or more. A day is `ticks_per_day` ticks, and the lowest tick, which stands for no
// date, is a day of its own. `cell_of_row` receives each row's cell, unless it is null.
Cells find_cells(std::span<const std::int32_t> codes, std::span<const std::int64_t> ticks,
                 Index ticks_per_day, std::int32_t* cell_of_row);

}  // namespace sirfast::periods
