// A batch of the tidy table, as chunks in which every column is one view.
#pragma once

#include <array>
#include <vector>

#include "core/table/columns.hpp"
#include "core/table/tile.hpp"

namespace sirfast {

struct Chunk {
  Index rows = 0;
  std::vector<KeyColumn> keys;
  Dates dates;
  std::array<Numbers, kInputFields> numbers;  // by Field
  Numbers new_cases = {};  // beside cumulative ones; tells only whether a region starts from zero
};

using Table = std::vector<Chunk>;

template <class View>
struct Part {
  View view;
  Index rows = 0;
};

// A column in parts. One with no parts is absent.
template <class View>
using Chunked = std::vector<Part<View>>;

// Cuts the columns wherever any of them changes part. Throws if their lengths differ.
Table align(const std::vector<Chunked<KeyColumn>>& keys, const Chunked<Dates>& dates,
            const std::array<Chunked<Numbers>, kInputFields>& numbers,
            const Chunked<Numbers>& new_cases = {});

}  // namespace sirfast
