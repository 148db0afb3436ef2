#include "core/table/compact.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <type_traits>
#include <utility>

#include "core/table/cells.hpp"
#include "core/table/hash_index.hpp"

namespace sirfast {
namespace {

// Calls use(T{}) with the C++ type of the cells.
template <class Use>
bool with_cell_type(NumberType type, const Use& use) {
  switch (type) {
    case NumberType::i8:
      return use(std::int8_t{});
    case NumberType::i16:
      return use(std::int16_t{});
    case NumberType::i32:
      return use(std::int32_t{});
    case NumberType::i64:
      return use(std::int64_t{});
    case NumberType::u8:
      return use(std::uint8_t{});
    case NumberType::u16:
      return use(std::uint16_t{});
    case NumberType::u32:
      return use(std::uint32_t{});
    case NumberType::u64:
      return use(std::uint64_t{});
    case NumberType::f32:
      return use(float{});
    default:
      return use(double{});
  }
}

// convert(value, cell) sets the cell, and says whether it could.
template <class Value, class Cell, class Convert>
bool move_cells(const Move& move, std::byte* out, Convert convert) {
  const std::byte* source = move.cells.data;
  const Index stride = move.cells.stride;
  const std::span<const std::uint32_t> places = move.places;
  for (Index row = 0; row < std::ssize(places); ++row) {
    Cell cell{};
    if (!convert(read_at<Value>(source + row * stride), cell)) return false;
    std::byte* place = out + places[row] * sizeof cell;
    std::memcpy(place, &cell, sizeof cell);
    fetch_soon(place, 64);  // there are more streams of places than the processor follows
  }
  return true;
}

// Only eight-byte cells have a value for null.
template <class Cell>
bool mark_nulls(const Move& move, std::byte* out) {
  if (move.cells.validity.bits == nullptr) return true;
  using Limits = std::numeric_limits<Cell>;
  const Cell null = Limits::has_quiet_NaN ? Limits::quiet_NaN() : Limits::min();
  for (Index row = 0; row < std::ssize(move.places); ++row) {
    if (!is_null(move.cells.validity, row)) continue;
    if (sizeof null < 8) return false;
    std::memcpy(out + move.places[row] * sizeof null, &null, sizeof null);
  }
  return true;
}

constexpr auto kWiden = [](auto value, auto& cell) {
  // NOLINTNEXTLINE(bugprone-signed-char-misuse): a one-byte count has its sign
  cell = static_cast<std::remove_reference_t<decltype(cell)>>(value);
  return true;
};

constexpr auto kNarrow = []<class Value>(Value value, std::int32_t& cell) {
  if constexpr (std::is_floating_point_v<Value>) {
    if (std::signbit(value) || !(value < Value{0x1p31})) return false;
    cell = static_cast<std::int32_t>(value);
    return static_cast<Value>(cell) == value;
  } else {
    // NOLINTNEXTLINE(bugprone-signed-char-misuse): a one-byte count has its sign
    cell = static_cast<std::int32_t>(value);
    return std::in_range<std::int32_t>(value);
  }
};

template <class Cell>
void reorder_cells(std::byte* cells, std::span<const std::uint32_t> order,
                   std::vector<std::byte>& scratch) {
  scratch.assign(cells, cells + order.size() * sizeof(Cell));
  const std::byte* before = scratch.data();
  for (std::size_t k = 0; k < order.size(); ++k)
    std::memcpy(cells + k * sizeof(Cell), before + order[k] * sizeof(Cell), sizeof(Cell));
}

}  // namespace

template <class Cell, class Convert>
bool CompactColumn::fill(NumberType type, std::span<const Move> moves, const Workers& workers,
                         const Convert& convert) {
  std::size_t rows = 0;
  for (const Move& move : moves) rows += move.places.size();
  type_ = type;
  bytes_ = LargeVector<std::byte>(rows * sizeof(Cell));
  const Index most_threads = static_cast<Index>(rows) / (4 * kRowsPerTask);
  // Every move writes all over the copy, so threads would each clear the same new page at once.
  constexpr Index kPage = Index{1} << 21;
  workers.run((std::ssize(bytes_) + kPage - 1) / kPage,
              [&](Index page, int) { bytes_[page * kPage] = std::byte{0}; }, most_threads);
  std::atomic<bool> fits = true;
  const auto run_move = [&](Index number, int) {
    const Move& move = moves[number];
    const auto copy = [&]<class Value>(Value) {
      return move_cells<Value, Cell>(move, bytes_.data(), convert);
    };
    if (fits && !(with_cell_type(move.cells.type, copy) && mark_nulls<Cell>(move, bytes_.data())))
      fits = false;
  };
  workers.run(std::ssize(moves), run_move, most_threads);
  return fits;
}

CompactColumn CompactColumn::of_numbers(std::span<const Move> moves, const Workers& workers) {
  CompactColumn column;
  if (!column.fill<std::int32_t>(NumberType::i32, moves, workers, kNarrow))
    column.fill<double>(NumberType::f64, moves, workers, kWiden);
  return column;
}

CompactColumn CompactColumn::of_dates(std::span<const Move> moves, Index ticks_per_day,
                                      const Workers& workers) {
  // A product is quicker than a quotient. It only proposes the day, which is then checked.
  const double days_per_tick = 1 / static_cast<double>(ticks_per_day);
  const auto most_days = static_cast<double>(
      std::min<Index>(Index{1} << 30, std::numeric_limits<Index>::max() / ticks_per_day - 1));
  const auto to_day = [=](auto ticks, std::int32_t& day) {
    const double days = static_cast<double>(ticks) * days_per_tick;
    if (!(std::fabs(days) < most_days)) return false;
    day = static_cast<std::int32_t>(days + std::copysign(0.5, days));
    return day * ticks_per_day == static_cast<Index>(ticks);
  };
  CompactColumn column;
  if (!column.fill<std::int32_t>(NumberType::i32, moves, workers, to_day))
    column.fill<std::int64_t>(NumberType::i64, moves, workers, kWiden);
  return column;
}

Numbers CompactColumn::view() const { return {bytes_.data(), size_of(type_), type_, {}}; }

void CompactColumn::reorder(Index first, std::span<const std::uint32_t> order,
                            std::vector<std::byte>& scratch) {
  std::byte* cells = bytes_.data() + first * size_of(type_);
  if (is_narrow()) {
    reorder_cells<std::uint32_t>(cells, order, scratch);
  } else {
    reorder_cells<std::uint64_t>(cells, order, scratch);
  }
}

}  // namespace sirfast
