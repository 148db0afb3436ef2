// A quick look at regions' names, which nearly always spares Python a careful one.
#pragma once

#include <string>
#include <vector>

#include "core/table/columns.hpp"
#include "core/workers.hpp"

namespace sirfast {

// Whether distinct names are all ASCII and, going by their letters and digits in lower case, differ
// from each other and from the `watched` words, and start with none of the `beginnings`.
bool are_plain_names(const Strings& names, Index count, const std::vector<std::string>& watched,
                     const std::vector<std::string>& beginnings, const Workers& workers);

}  // namespace sirfast
