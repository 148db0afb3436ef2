#include "core/table/reader.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "simd/kernels.hpp"

namespace sirfast {
namespace {

void blank_nulls(const Validity& validity, const Rows& rows, const Target& target) {
  if (validity.bits == nullptr) return;
  for (Index k = 0; k < rows.count; ++k) {
    const Index row = row_of(rows, k);
    for (int lane = 0; lane < target.width; ++lane) {
      if (is_null(validity, row + lane)) target.out[lane * kTileDoubles + k] = kNaN;
    }
  }
}

// Fills `order` with the rows in order of time. NaN times come first.
void order_by_time(const std::vector<double>& times, std::vector<Index>& order) {
  const auto key = [&](Index row) { return std::isnan(times[row]) ? -kInfinity : times[row]; };
  const auto [first, last] = std::minmax_element(times.begin(), times.end());
  const Index count = std::ssize(times);

  // A daily series with no day missing or repeated needs no comparisons.
  if (*last - *first == static_cast<double>(count - 1) * kDay) {
    order.assign(count, -1);
    Index row = 0;
    for (; row < count; ++row) {
      const double day = (times[row] - *first) / kDay;
      if (!(day >= 0 && day < static_cast<double>(count))) break;
      const auto place = static_cast<Index>(day);
      if (static_cast<double>(place) != day || order[place] >= 0) break;
      order[place] = row;
    }
    if (row == count) return;
  }
  order.resize(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return key(a) < key(b); });
}

}  // namespace

Index Reader::fill(Cursor& cursor, int width) {
  if (++tiles_read_ % 256 == 0) checkpoint();
  Index filled = 0;
  while (filled < kTileRows && !cursor.at_end()) {
    const Rows rows = cursor.next(kTileRows - filled);
    load(rows, width, filled);
    filled += rows.count;
  }
  return filled;
}

void Reader::load_column(int field, const Rows& rows, int width, double* out) {
  const Chunk& chunk = table_[rows.chunk];
  const Numbers& numbers = field == kTime ? chunk.dates.ticks : chunk.numbers[field];
  if (numbers.data == nullptr) return;
  const Target target{out, width};
  if (field == kTime) {
    saw_time_of_day_ |= kernels().load_times(chunk.dates, rows, whole_days_, target);
  } else {
    kernels().load_numbers(numbers, rows, target);
  }
  blank_nulls(numbers.validity, rows, target);
}

void Reader::load(const Rows& rows, int width, Index at) {
  for (int field = 0; field <= kTime; ++field)
    load_column(field, rows, width, column(tiles_[0], field) + at);
}

void Reader::load(Field field, Pieces pieces, int width, double* out) {
  if (std::ssize(tiles_) < width) tiles_.resize(width);
  if (out == nullptr) out = column(tiles_[0], field);
  for (const Rows& rows : pieces) {
    load_column(field, rows, width, out);
    out += rows.count;
  }
}

Index Reader::guess_times(const Rows& rows, double* out) {
  return kernels().guess_times(table_[rows.chunk].dates, rows, out);
}

bool Reader::starts_out_of_order(Pieces pieces, double end) {
  constexpr Index kRowsTried = 8;
  if (tiles_.empty()) tiles_.resize(1);
  const Rows rows = Cursor(pieces).next(kRowsTried);
  load(rows, 1, 0);
  const double* time = column(tiles_[0], kTime);
  const auto goes_back = [end](double earlier, double later) {
    return later < earlier && earlier <= end;
  };
  return std::adjacent_find(time, time + rows.count, goes_back) != time + rows.count;
}

void Reader::gather(Pieces pieces) {
  for (std::vector<double>& values : gathered_) values.clear();
  read(pieces, 1, [this](int, const Tile& tile, Index rows) {
    for (int field = 0; field <= kTime; ++field) {
      const double* values = column(tile, field);
      gathered_[field].insert(gathered_[field].end(), values, values + rows);
    }
    return true;
  });
  order_by_time(gathered_[kTime], order_);
}

Index Reader::fill_gathered(Index first) {
  const Index rows = std::min<Index>(kTileRows, std::ssize(order_) - first);
  for (int field = 0; field <= kTime; ++field) {
    double* values = column(tiles_[0], field);
    for (Index k = 0; k < rows; ++k) values[k] = gathered_[field][order_[first + k]];
  }
  return rows;
}

}  // namespace sirfast
