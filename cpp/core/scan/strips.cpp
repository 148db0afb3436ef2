#include "core/scan/strips.hpp"

#include <algorithm>

#include "core/table/cells.hpp"

namespace sirfast {
namespace {

constexpr std::array<std::byte, std::size_t{kMaxStripWidth} * 8> kZeros{};
constexpr Cells kAbsent{kZeros.data(), 0};

bool is_packed(const Numbers& column) {
  return column.data == nullptr ||
         (column.stride == size_of(column.type) && column.validity.bits == nullptr);
}

bool can_be_strip(const Chunk& chunk, const Chunk& first) {
  const auto is_cells = [](const Numbers& column) {
    return column.data == nullptr || column.type == NumberType::i64 ||
           column.type == NumberType::f64;
  };
  const auto& numbers = chunk.numbers;
  return is_packed(chunk.dates.ticks) && std::all_of(numbers.begin(), numbers.end(), is_packed) &&
         std::all_of(numbers.begin(), numbers.begin() + kCountFields, is_cells) &&
         numbers[kPopulation].type == first.numbers[kPopulation].type;
}

const std::byte* address_of(const Numbers& column, Index row) {
  return column.data == nullptr ? kZeros.data() : column.data + row * column.stride;
}

StripDate view_date(const Chunk& chunk, Index row, int width, const std::byte* populations) {
  StripDate date{};
  for (int field = 0; field < kCountFields; ++field) {
    const Numbers& column = chunk.numbers[field];
    date.counts[field] = {address_of(column, row),
                          column.type == NumberType::i64 ? kIntegerBias : 0.0};
  }
  date.confirmed_total = date.counts[kConfirmed];
  const Numbers& ticks = chunk.dates.ticks;
  date.times = {address_of(ticks, row + 1), address_of(ticks, row),
                static_cast<std::size_t>((width - 1) * ticks.stride)};
  const Numbers& population = chunk.numbers[kPopulation];
  date.populations = {address_of(population, row), populations,
                      static_cast<std::size_t>(width * population.stride)};
  return date;
}

double number_at(const Cells& cells, Index region) {
  const std::byte* cell = cells.first + region * 8;
  return cells.bias == 0 ? read_at<double>(cell) : static_cast<double>(read_at<std::int64_t>(cell));
}

}  // namespace

bool StripTaker::open(Reader& reader, Pieces pieces, int width, const Rules& rules) {
  const Table& table = reader.table();
  const Rows& first = pieces.front();
  const Numbers& populations = table[first.chunk].numbers[kPopulation];
  strip_.width = width;
  strip_.dates = 0;
  for (const Rows& rows : pieces) {
    const Chunk& chunk = table[rows.chunk];
    if (!can_be_strip(chunk, table[first.chunk])) return false;
    reader.read_times(rows, strip_.time + strip_.dates);
    for (Index k = 0; k < rows.count; ++k) {
      strip_.at[strip_.dates++] =
          view_date(chunk, row_of(rows, k), width, address_of(populations, first.first));
    }
  }

  const double* time = strip_.time;
  if (!(time[strip_.dates - 1] <= rules.end)) return false;
  for (Index date = 1; date < strip_.dates; ++date) {
    if (!(time[date] > time[date - 1])) return false;
  }
  if (contains(rules.new_fields, kConfirmed)) point_to_totals();
  spacing_ = {};
  spacing_.add(time, 1, strip_.dates);
  if (populations.data != nullptr) {
    kernels().load_numbers(populations, {first.first, nullptr, 1, width, first.chunk},
                           {populations_.data(), 1});
  }
  return true;
}

void StripTaker::point_to_totals() {
  totals_.resize(std::max<std::size_t>(totals_.size(), strip_.dates * kTotalsStride));
  strip_.totals = totals_.data();
  for (Index date = 0; date < strip_.dates; ++date) {
    strip_.at[date].confirmed_total = {
        reinterpret_cast<const std::byte*>(&totals_[date * kTotalsStride]), 0};
  }
}

Row StripTaker::last_reported(int region) const {
  Row row{strip_.time[strip_.dates - 1], {}};
  for (int field = 0; field < kCountFields; ++field)
    row.counts[field] = number_at(strip_.at[strip_.dates - 1].counts[field], region);
  return row;
}

void StripTaker::point_to_lagged(std::span<Track* const> tracks, double lag) {
  const Index width = strip_.width;
  const Index reaching = rows_reaching_back(strip_.time, strip_.dates, lag);
  recalled_.resize(reaching * width);
  for (Index region = 0; region < width; ++region) {
    tracks[region]->cleaner.recent().recall(
        strip_.time, reaching, lag,
        [&](Index date, double confirmed) { recalled_[date * width + region] = confirmed; });
  }
  for (Index date = 0; date < reaching; ++date)
    strip_.at[date].lagged = {reinterpret_cast<const std::byte*>(&recalled_[date * width]), 0};
  for_each_source(strip_.time, reaching, strip_.dates, lag, [&](Index date, Index source) {
    strip_.at[date].lagged = strip_.at[source].confirmed_total;
  });
  for (Index date = 0; date < strip_.dates; ++date) strip_.at[date].counts[kRecovered] = kAbsent;
}

bool StripTaker::add_to(std::span<Track* const> tracks, const Rules& rules, std::span<bool> taken) {
  const double* time = strip_.time;
  const Index dates = strip_.dates;
  const bool lagged = tracks.front()->cleaner.lagged();
  if (lagged) point_to_lagged(tracks, rules.lag);
  for (int region = 0; region < strip_.width; ++region) {
    auto& [cleaner, history] = *tracks[region];
    Lane& lane = lanes_[region];
    lane.sound = cleaner.can_pass(time[0], populations_[region], rules);
    lane.edge = cleaner.edge();
    lane.population = cleaner.population();
    lane.seek_onset = lane.population > 0 && std::isnan(history.onset);
  }

  const Index hidden = count_hidden(time, dates, rules);
  const StripRules strip_rules{rules.fits ? hidden : dates, rules.has_vaccinated, lagged,
                               rules.new_fields};
  if (!kernels().digest_strip(strip_, strip_rules, lanes_.data(), space_)) return false;

  for (int region = 0; region < strip_.width; ++region) {
    auto& [cleaner, history] = *tracks[region];
    Lane& lane = lanes_[region];
    if (!lane.sound) continue;
    taken[region] = true;
    if (cleaner.has_usable_row()) history.spacing.add(time[0] - lane.edge.row.time, {1, time[0]});
    history.spacing.add(spacing_);
    if (!(lane.population > 0)) lane.digest.fitted = {};
    const double before[] = {lane.edge.confirmed_before,
                             cleaner.has_usable_row() ? lane.edge.row.counts[kConfirmed] : kNaN};
    const auto total = [&](Index date) {
      return date >= 0 ? number_at(strip_.at[date].confirmed_total, region) : before[date + 2];
    };
    const Marked backlogs = cleaner.backlog_rule().take(lane.digest.leaps, time, dates, total);
    history.add(lane.digest, backlogs, time, dates, hidden);
    cleaner.pass(lane.next);
    if (rules.new_fields != 0)
      cleaner.totals().skip_to(last_reported(region), lane.next.row, rules.new_fields);
    if (lagged) cleaner.recent().add(time, dates, rules.lag, total);
  }
  return true;
}

}  // namespace sirfast
