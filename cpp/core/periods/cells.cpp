#include "core/periods/cells.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace sirfast::periods {
namespace {

constexpr Index kUndated = std::numeric_limits<std::int64_t>::min();

constexpr Index kSeconds = 86'400;

struct Rows {
  std::span<const std::int32_t> codes;
  std::span<const std::int64_t> ticks;
  Index ticks_per_day;

  Index size() const { return std::ssize(codes); }
  Index day(Index row) const {
    const Index tick = ticks[row];
    if (tick == kUndated || ticks_per_day == 1) return tick;
    // Division by a constant is several times as fast, and these are the units of pandas and Arrow.
    if (ticks_per_day == kSeconds * 1'000'000) return floor_divide(tick, kSeconds * 1'000'000);
    if (ticks_per_day == kSeconds) return floor_divide(tick, kSeconds);
    if (ticks_per_day == kSeconds * 1'000'000'000)
      return floor_divide(tick, kSeconds * 1'000'000'000);
    return floor_divide(tick, ticks_per_day);
  }
};

// A code's slots in a table of all days from its first to its last, after one for undated rows.
struct Span {
  Index first = std::numeric_limits<Index>::max();
  Index last = kUndated;
  Index slot = 0;
};

Cells by_sorting(const Rows& rows, std::int32_t* cell_of_row) {
  const auto key = [&](Index row) { return std::pair(rows.codes[row], rows.day(row)); };
  std::vector<Index> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return key(a) < key(b); });
  Cells cells;
  for (const Index row : order) {
    if (cells.rows.empty() || key(cells.first_row.back()) != key(row)) {
      cells.first_row.push_back(row);
      cells.rows.push_back(0);
    }
    ++cells.rows.back();
    if (cell_of_row != nullptr) cell_of_row[row] = static_cast<std::int32_t>(cells.rows.size() - 1);
  }
  return cells;
}

// The number of slots, or -1 if the days are spread so thinly that sorting is cheaper.
Index lay_out(const Rows& rows, std::vector<Span>& spans) {
  for (Index row = 0; row < rows.size(); ++row) {
    if (rows.codes[row] < -1) throw std::invalid_argument("a code is below -1");
    const auto place = static_cast<std::size_t>(Index{rows.codes[row]} + 1);
    if (place >= spans.size()) spans.resize(place + 1);
    const Index tick = rows.ticks[row];
    if (tick == kUndated) continue;
    spans[place].first = std::min(spans[place].first, tick);
    spans[place].last = std::max(spans[place].last, tick);
  }
  const auto most =
      static_cast<double>(std::min(8 * rows.size() + (Index{1} << 22), Index{1} << 30));
  Index slots = 0;
  for (Span& span : spans) {
    span.slot = slots++;
    if (span.last == kUndated) continue;
    const Index ends[] = {span.first, span.last};
    const Rows bounds{{}, ends, rows.ticks_per_day};
    span.first = bounds.day(0);
    span.last = bounds.day(1);
    const double days = static_cast<double>(span.last) - static_cast<double>(span.first);
    if (static_cast<double>(slots) + days > most) return -1;
    slots += span.last - span.first + 1;
  }
  return slots;
}

}  // namespace

Cells find_cells(std::span<const std::int32_t> codes, std::span<const std::int64_t> ticks,
                 Index ticks_per_day, std::int32_t* cell_of_row) {
  if (codes.size() != ticks.size() || ticks_per_day < 1 ||
      codes.size() > std::numeric_limits<std::int32_t>::max()) {
    throw std::invalid_argument("each of at most 2^31 rows needs a code and a time");
  }
  const Rows rows{codes, ticks, ticks_per_day};
  std::vector<Span> spans;
  const Index size = lay_out(rows, spans);
  if (size < 0) return by_sorting(rows, cell_of_row);

  struct Slot {
    std::int32_t rows = 0;
    std::int32_t first_row = 0;  // and afterwards the cell's number
  };
  std::vector<Slot> slots(size);
  for (Index row = rows.size() - 1; row >= 0; --row) {
    const Span& span = spans[Index{codes[row]} + 1];
    const Index day = rows.day(row);
    const Index place = span.slot + (day == kUndated ? 0 : day - span.first + 1);
    ++slots[place].rows;
    slots[place].first_row = static_cast<std::int32_t>(row);
    if (cell_of_row != nullptr) cell_of_row[row] = static_cast<std::int32_t>(place);
  }
  Cells cells;
  const auto used = std::ranges::count_if(slots, [](const Slot& slot) { return slot.rows > 0; });
  cells.first_row.reserve(used);
  cells.rows.reserve(used);
  for (Slot& slot : slots) {
    if (slot.rows == 0) continue;
    cells.first_row.push_back(
        std::exchange(slot.first_row, static_cast<std::int32_t>(cells.rows.size())));
    cells.rows.push_back(slot.rows);
  }
  for (Index row = 0; cell_of_row != nullptr && row < rows.size(); ++row)
    cell_of_row[row] = slots[cell_of_row[row]].first_row;
  return cells;
}

}  // namespace sirfast::periods
