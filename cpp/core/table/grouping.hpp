// Finds the rows of each key in one slice of a chunk.
//
// When a key comes again, the keys after it nearly always repeat those that followed it last time:
// from one row back in a table ordered by region, from one day back in one ordered by date. So one
// hash look-up is followed by a comparison of whole blocks of memory, and in both orders a key's
// rows come out as an arithmetic progression, with nothing stored for each row.
#pragma once

#include <vector>

#include "core/large_vector.hpp"
#include "core/table/keys.hpp"

namespace sirfast {

struct Group {
  Rows rows;
  std::uint32_t hash = 0;
};

// Where the rows are irregular they have `labels`, and a group tells only its first row and count.
struct Grouping {
  Rows slice;
  LargeVector<Group> groups;          // in order of first appearance
  LargeVector<std::uint32_t> labels;  // each row's group
  LargeVector<std::uint32_t> picks;

  // Gives regular rows their labels too.
  void label_rows();
  // Turns any labels into `picks`, which the groups' rows then point into.
  void list_rows();
};

// `slice` is a run of consecutive rows.
Grouping group_rows(Keys keys, const Rows& slice);

}  // namespace sirfast
