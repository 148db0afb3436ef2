// Finds the rows of each key in one slice of a chunk.
//
// When a key comes again, the keys after it nearly always repeat those that followed it last time:
// from one row back in a table ordered by region, from one day back in one ordered by date. So one
// hash look-up is followed by a comparison of whole blocks of memory, and in both orders a key's
// rows come out as an arithmetic progression, with nothing stored for each row.
#pragma once

#include <vector>

#include "core/table/keys.hpp"

namespace sirfast {

struct Group {
  Rows rows;
  std::uint32_t hash = 0;
};

struct Grouping {
  std::vector<Group> groups;         // in order of first appearance
  std::vector<std::uint32_t> picks;  // what the groups' rows point into, where they are irregular
};

// `slice` is a run of consecutive rows.
Grouping group_rows(Keys keys, const Rows& slice);

}  // namespace sirfast
