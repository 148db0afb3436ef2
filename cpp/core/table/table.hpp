// A batch of the tidy table, as chunks in which every column is one view.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "core/table/columns.hpp"
#include "core/table/tile.hpp"

namespace sirfast {

// A measure is any column of numbers, under its tidy name. Only a Panel reads it.
template <class Column>
struct NamedColumn {
  std::string name;
  Column cells;
};

struct Chunk {
  Index rows = 0;
  std::vector<KeyColumn> keys;
  Dates dates;
  std::array<Numbers, kInputFields> numbers;  // by Field
  std::vector<NamedColumn<Numbers>> measures = {};

  // The cells of a measure, or null if the table has none of that name.
  const Numbers* measure(std::string_view name) const;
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
            const std::vector<NamedColumn<Chunked<Numbers>>>& measures = {});

}  // namespace sirfast
