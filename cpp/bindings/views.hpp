// Views of NumPy and Arrow columns.
#pragma once

#include "bindings/bindings.hpp"
#include "core/table/table.hpp"

namespace sirfast::bindings {

// Each column is a list of parts, and a part is a NumPy or an Arrow array. A key's part may also be
// a pair: NumPy codes and the Arrow array that they index. `numbers` has a column for each input
// field, with no parts where it is absent, and `measures` has columns by name. What the views need
// alive is appended to `owners`.
Table view_table(const py::list& keys, const py::list& dates, Index ticks_per_day,
                 const py::list& numbers, const py::dict& measures, py::list& owners);

// Arrow strings such as 2020-12-31 as days since 1970, or None if any is something else.
py::object iso_days(const py::list& parts, int threads);

// `are_plain_names` of an Arrow array of strings.
bool names_are_plain(py::handle names, const py::list& watched, const py::list& beginnings,
                     int threads);

}  // namespace sirfast::bindings
