#include "core/table/run_reader.hpp"

#include "core/table/cells.hpp"
#include "simd/kernels.hpp"

namespace sirfast {
namespace {

bool is_packed(const Numbers& column) {
  return column.stride == size_of(column.type) && column.validity.bits == nullptr;
}

bool has_plain_cells(const Numbers& column) {
  return (column.type == NumberType::i64 || column.type == NumberType::f64) && is_packed(column);
}

const std::byte* address_of(const Numbers& column, Index row) {
  return column.data + row * column.stride;
}

RunCells cells_from(const Numbers& column, Index row) {
  return {address_of(column, row), column.type == NumberType::i64 ? kIntegerBias : 0.0};
}

// Points the run to the tile's copy of a column.
void use_tile(Run& run, const Tile& tile, int field) {
  const double* values = column(tile, field);
  if (field == kTime) {
    run.time = values;
    run.step = kernels().even_step(values, run.rows);
    run.ticks = kZeroCells;
    run.tick_step = 0;
  } else if (field == kPopulation) {
    run.population = values[0];
    run.populations = as_cells(values).first;
  } else {
    run.counts[field] = as_cells(values);
  }
}

}  // namespace

Run run_of(const Tile& tile, Index rows) {
  Run run{};
  run.rows = rows;
  for (int field = 0; field <= kTime; ++field) use_tile(run, tile, field);
  return run;
}

bool RunReader::take_rows(Cursor& cursor) {
  pieces_.clear();
  for (run_.rows = 0; run_.rows < kTileRows && !cursor.at_end(); run_.rows += pieces_.back().count)
    pieces_.push_back(cursor.next(kTileRows - run_.rows));
  return run_.rows > 0;
}

void RunReader::open(int first_lane, int lanes) {
  width_ = std::min(kOpenWidth, lanes - first_lane);
  if (first_lane > 0) {
    for (Rows& rows : pieces_) rows.first += kOpenWidth;
  }
  runs_read_ += width_;
  if (runs_read_ % 256 < width_) checkpoint();
  loaded_ = 0;
  for (RunCells& cells : run_.counts) cells = {kZeroCells, 0};
  run_.population = 0;
  run_.ticks = run_.populations = kZeroCells;
  run_.tick_step = 0;
  run_.time = time_;

  const Rows& rows = pieces_.front();
  const Chunk& chunk = tiles_.table()[rows.chunk];
  if (first_lane == 0) {
    share_times_ = lanes > 1 && share_times(lanes);
    keep_populations_ = lanes > 1 && keep_populations(lanes);
  }
  if (lanes == 1) {
    look_ahead(rows.first + kTileRows + kTileMargin);
  } else {
    const bool is_last = first_lane + width_ == lanes;
    look_ahead(is_last ? rows.first - first_lane + run_.rows * rows.step : rows.first + width_);
  }
  if (width_ > 1) return open_side_by_side(first_lane);
  if (pieces_.size() == 1 && rows.picks == nullptr && rows.step == 1 &&
      rows.first + rows.count + kTileMargin <= chunk.rows) {
    return open_in_place();
  }
  for (int field = 0; field <= kTime; ++field) load(static_cast<Field>(field));
}

void RunReader::open_in_place() {
  const Rows& rows = pieces_.front();
  const Chunk& chunk = tiles_.table()[rows.chunk];
  for (int field = 0; field < kInputFields; ++field) {
    const Numbers& numbers = chunk.numbers[field];
    if (numbers.data == nullptr) continue;
    if (!has_plain_cells(numbers)) {
      load(static_cast<Field>(field));
    } else if (field == kPopulation) {
      run_.population = number_at(cells_from(numbers, rows.first), 0);
      run_.populations = address_of(numbers, rows.first);
    } else {
      run_.counts[field] = cells_from(numbers, rows.first);
    }
  }
  const Numbers& ticks = chunk.dates.ticks;
  const Index days = has_plain_cells(ticks) ? tiles_.guess_times(rows, time_) : 0;
  if (days == 0) return load(kTime);
  run_.step = static_cast<double>(days) * kDay;
  run_.ticks = address_of(ticks, rows.first);
  run_.tick_step =
      static_cast<std::uint64_t>(days) * static_cast<std::uint64_t>(chunk.dates.ticks_per_day);
}

// The counts are transposed. Times and populations nearly always repeat, and are only compared.
void RunReader::open_side_by_side(int first_lane) {
  for (int field = 0; field < kCountFields; ++field) load(static_cast<Field>(field));
  if (share_times_ || share_times(width_)) {
    if (first_lane == 0 || !share_times_) {
      tiles_.load(kTime, pieces_, 1, time_);
      run_.step = kernels().even_step(time_, run_.rows);
    }
  } else {
    load(kTime);
  }
  const Rows& first = pieces_.front();
  if (tiles_.table()[first.chunk].numbers[kPopulation].data == nullptr) return;
  if (keep_populations_ || keep_populations(width_)) {
    const Rows first_date{first.first, nullptr, 1, width_, first.chunk};
    tiles_.load(kPopulation, {&first_date, 1}, 1, populations_);
  } else {
    load(kPopulation);
  }
}

bool RunReader::share_times(int width) const {
  return std::ranges::all_of(pieces_, [&](const Rows& rows) {
    const Numbers& ticks = tiles_.table()[rows.chunk].dates.ticks;
    const Index step = rows.step * ticks.stride;
    return is_packed(ticks) && kernels().stripes_match({address_of(ticks, rows.first + 1), step},
                                                       {address_of(ticks, rows.first), step},
                                                       rows.count, (width - 1) * ticks.stride);
  });
}

bool RunReader::keep_populations(int width) const {
  const Numbers& first = tiles_.table()[pieces_.front().chunk].numbers[kPopulation];
  return std::ranges::all_of(pieces_, [&](const Rows& rows) {
    const Numbers& own = tiles_.table()[rows.chunk].numbers[kPopulation];
    return is_packed(own) && own.type == first.type &&
           kernels().stripes_match({address_of(own, rows.first), rows.step * own.stride},
                                   {address_of(first, pieces_.front().first), 0}, rows.count,
                                   width * own.stride);
  });
}

// `row` is the first of those that will probably be opened next.
void RunReader::look_ahead(Index row) {
  const Rows& rows = pieces_.front();
  const Chunk& chunk = tiles_.table()[rows.chunk];
  const bool is_full_bundle = width_ == kOpenWidth;
  Ahead& ahead = run_.ahead;
  ahead.columns = 0;
  if (rows.picks != nullptr || (rows.step > 1 && !is_full_bundle)) return;
  // A bundle's first line on each date is the last of the bundle before, unless they are aligned.
  const auto offset = static_cast<std::uintptr_t>(row * 8 + (is_full_bundle ? 56 : 0));
  const auto add = [&](const Numbers& column) {
    if (column.stride == 8)
      ahead.first[ahead.columns++] = reinterpret_cast<std::uintptr_t>(column.data) + offset;
  };
  if (!share_times_) add(chunk.dates.ticks);
  for (int field = 0; field < kCountFields; ++field) add(chunk.numbers[field]);
  if (!keep_populations_) add(chunk.numbers[kPopulation]);
  ahead.lines = kOpenWidth / 8;
  ahead.skip = is_full_bundle ? static_cast<std::uintptr_t>(rows.step - width_) * 8 : 0;
}

const Run& RunReader::current_run() {
  if (width_ > 1) {
    run_.population = populations_[lane_];
    // Each region asks for its share of the dates.
    const auto share = [&](Index lane) { return lane * run_.rows / width_; };
    const Index dates = lane_ == 0 ? 0 : share(lane_) - share(lane_ - 1);
    for (int i = 0; i < run_.ahead.columns; ++i)
      run_.ahead.first[i] += static_cast<std::uintptr_t>(dates * pieces_.front().step * 8);
  }
  for (int field = 0; loaded_ >> field != 0; ++field) {
    if (contains(loaded_, field)) use_tile(run_, tiles_.tile(lane_), field);
  }
  return run_;
}

void RunReader::load(Field field) {
  if (contains(loaded_, field)) return;
  tiles_.load(field, pieces_, width_);
  loaded_ |= only(field);
}

Tile& RunReader::as_tile() {
  if (width_ == 1) {
    for (int field = 0; field <= kTime; ++field) load(static_cast<Field>(field));
    return tiles_.tile(0);
  }
  Tile& tile = tiles_.tile(lane_);
  if (!contains(loaded_, kTime)) std::copy_n(time_, run_.rows, column(tile, kTime));
  if (!contains(loaded_, kPopulation))
    std::fill_n(column(tile, kPopulation), run_.rows, run_.population);
  return tile;
}

}  // namespace sirfast
