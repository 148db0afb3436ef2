#include "core/scan/plain_reader.hpp"

#include <algorithm>

#include "core/scan/measures.hpp"

namespace sirfast {

std::span<const double> EvenTimes::of(const History& history) {
  const Index rows = history.rows;
  const double first = history.first_time, step = rows > 1 ? history.spacing.shortest() : 0;
  if (rows > 0 &&
      (std::ssize(time_) < rows || time_[0] != first || (rows > 1 && time_[1] != first + step))) {
    time_.resize(rows);
    for (Index row = 0; row < rows; ++row) time_[row] = first + static_cast<double>(row) * step;
  }
  return std::span(time_).first(rows);
}

bool PlainReader::is_plain(const Bundle& bundle) const {
  if (scan_.rules().new_fields != 0) return false;
  const History& first = scan_.chosen(layout_.region(bundle.first)).history;
  if (count_rows(layout_.pieces(bundle.first)) != first.rows) return false;
  for (Index entry = bundle.first; entry < bundle.first + bundle.width; ++entry) {
    const RegionId region = layout_.region(entry);
    const auto& [cleaner, history] = scan_.chosen(region);
    if (!is_faultless(scan_, region) || cleaner.lagged() || history.repairs.missing.rows > 0 ||
        !history.spacing.is_even() || history.rows != first.rows ||
        history.first_time != first.first_time ||
        history.spacing.shortest() != first.spacing.shortest())
      return false;
  }
  return true;
}

bool PlainReader::read(const Bundle& bundle) {
  if (!is_plain(bundle)) return false;
  const auto history = [&](int lane) -> const History& {
    return scan_.chosen(layout_.region(bundle.first + lane)).history;
  };
  time_ = times_.of(history(0));
  if (std::ssize(tiles_) < bundle.width) tiles_.resize(bundle.width), lanes_.resize(bundle.width);
  for (Lane& lane : std::span(lanes_).first(bundle.width)) {
    lane.confirmed.resize(time_.size());
    lane.removed.resize(time_.size());
    lane.vaccinated.resize(scan_.rules().has_vaccinated ? time_.size() : 0);
    lane.checksum = 0;
  }

  Cursor cursor(layout_.pieces(bundle.first));
  for (Index first = 0, tiles = 1; !cursor.at_end(); ++tiles) {
    if (tiles % 256 == 0) checkpoint();
    const Rows rows = cursor.next(kTileRows);
    for (int field = 0; field < kCountFields; ++field) {
      const Numbers& numbers = layout_.table()[rows.chunk].numbers[field];
      if (numbers.validity.bits != nullptr) return false;
      if (numbers.data != nullptr)
        kernels().load_numbers(numbers, rows, {column(tiles_[0], field), bundle.width});
    }
    for (int lane = 0; lane < bundle.width; ++lane)
      take(tiles_[lane], first, rows.count, lanes_[lane]);
    first += rows.count;
  }
  for (int lane = 0; lane < bundle.width; ++lane) {
    if (lanes_[lane].checksum != history(lane).checksum) return false;
  }
  return true;
}

// Absent counts stay at the 0 that a new tile has.
void PlainReader::take(Tile& tile, Index first, Index rows, Lane& lane) const {
  const Chunk& chunk = layout_.table().front();
  const bool has_vaccinated = scan_.rules().has_vaccinated;
  std::copy_n(&time_[first], rows, column(tile, kTime));
  std::copy_n(column(tile, kConfirmed), rows, &lane.confirmed[first]);
  if (chunk.numbers[kDeaths].data != nullptr || chunk.numbers[kRecovered].data != nullptr) {
    for (Index row = 0; row < rows; ++row)
      column(tile, kRemoved)[row] = column(tile, kDeaths)[row] + column(tile, kRecovered)[row];
    std::copy_n(column(tile, kRemoved), rows, &lane.removed[first]);
  }
  if (has_vaccinated) std::copy_n(column(tile, kVaccinated), rows, &lane.vaccinated[first]);
  lane.checksum += kernels().checksum(tile, rows, {kNaN, false, has_vaccinated});
}

void PlainReader::fill(int lane, Series& series) const {
  series.time = time_;
  series.confirmed = lanes_[lane].confirmed;
  series.removed = lanes_[lane].removed;
  series.vaccinated = lanes_[lane].vaccinated;
}

}  // namespace sirfast
