// Dates written as 2020-12-31, which is how most text holds them.
#pragma once

#include "core/table/columns.hpp"

namespace sirfast {

// Writes the days since 1970 of the rows from `first` up to `last`. Returns false, leaving the rest
// unwritten, at the first that is null, written in any other way, or not in the calendar.
bool parse_iso_dates(const Strings& column, Index first, Index last, std::int32_t* days);

}  // namespace sirfast
