#include "core/table/table.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/table/cells.hpp"

namespace sirfast {
namespace {

template <class View>
Index add_cuts(const Chunked<View>& column, std::vector<Index>& cuts) {
  Index end = 0;
  for (const Part<View>& part : column) {
    end += part.rows;
    if (part.rows > 0) cuts.push_back(end);
  }
  return end;
}

// Gives each chunk its stretch of the column.
template <class View, class Place>
void share_out(const Chunked<View>& column, Table& table, const Place& place) {
  auto chunk = table.begin();
  for (const Part<View>& part : column) {
    for (Index row = 0; row < part.rows; row += chunk->rows, ++chunk) {
      View view = part.view;
      advance(view, row);
      place(*chunk, view);
    }
  }
}

}  // namespace

const Numbers* Chunk::measure(std::string_view name) const {
  const auto found = std::ranges::find(measures, name, &NamedColumn<Numbers>::name);
  return found == measures.end() ? nullptr : &found->cells;
}

Table align(const std::vector<Chunked<KeyColumn>>& keys, const Chunked<Dates>& dates,
            const std::array<Chunked<Numbers>, kInputFields>& numbers,
            const std::vector<NamedColumn<Chunked<Numbers>>>& measures) {
  std::vector<Index> cuts;
  const Index rows = add_cuts(dates, cuts);
  bool same_length = true;
  for (const auto& column : keys) same_length &= add_cuts(column, cuts) == rows;
  for (const auto& column : numbers)
    same_length &= column.empty() || add_cuts(column, cuts) == rows;
  for (const auto& measure : measures) same_length &= add_cuts(measure.cells, cuts) == rows;
  if (!same_length) throw std::invalid_argument("the columns differ in length");
  std::sort(cuts.begin(), cuts.end());
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());

  Table table(cuts.size());
  for (std::size_t i = 0; i < cuts.size(); ++i) table[i].rows = cuts[i] - (i > 0 ? cuts[i - 1] : 0);
  share_out(dates, table, [](Chunk& chunk, const Dates& view) { chunk.dates = view; });
  for (const auto& column : keys) {
    share_out(column, table,
              [](Chunk& chunk, const KeyColumn& view) { chunk.keys.push_back(view); });
  }
  for (int field = 0; field < kInputFields; ++field) {
    share_out(numbers[field], table,
              [field](Chunk& chunk, const Numbers& view) { chunk.numbers[field] = view; });
  }
  for (const auto& measure : measures) {
    share_out(measure.cells, table, [&](Chunk& chunk, const Numbers& view) {
      chunk.measures.push_back({measure.name, view});
    });
  }
  return table;
}

}  // namespace sirfast
