#include "core/scan/measures.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/table/cells.hpp"

namespace sirfast {
namespace {

double start_of_day(double time) { return std::floor(time / kDay) * kDay; }

std::string name_of_region(const Regions& regions, RegionId region) {
  std::string name;
  for (std::size_t column = 0; column < regions.key_columns(); ++column) {
    const KeyCell cell = regions.cell(column, region);
    if (cell.blank) continue;
    name += name.empty() ? "" : ", ";
    name += cell.text.empty() ? std::to_string(cell.integer) : std::string(cell.text);
  }
  return name.empty() ? "The table" : "Region '" + name + "'";
}

std::string name_of_day(double time) {
  const std::chrono::year_month_day date{
      std::chrono::sys_days{std::chrono::days{static_cast<Index>(start_of_day(time) / kDay)}}};
  const auto part = [](unsigned number) {
    return (number < 10 ? "-0" : "-") + std::to_string(number);
  };
  return std::to_string(static_cast<int>(date.year())) + part(static_cast<unsigned>(date.month())) +
         part(static_cast<unsigned>(date.day()));
}

}  // namespace

bool is_faultless(const Scan& scan, RegionId region) {
  return !scan.was_sorted(region) && scan.rows_of(region) == scan.chosen(region).history.rows;
}

bool are_running_sums(std::span<const double> totals, std::span<const double> new_counts) {
  double sum = 0;
  for (std::size_t row = 0; row < new_counts.size(); ++row) {
    if (!std::isfinite(totals[row]) && !std::isfinite(new_counts[row])) continue;
    sum += new_counts[row];
    if (!(std::abs(totals[row] - sum) <= 1e-12 * std::abs(sum))) return false;
  }
  return !new_counts.empty();
}

void CellPicker::read(std::string_view name, std::span<const Index> rows,
                      std::vector<double>& cells) const {
  cells.resize(rows.size());
  std::uint32_t picks[kTileRows];
  std::size_t done = 0;
  Index before = 0;  // the rows of earlier pieces
  for (const Rows& piece : pieces_) {
    const Numbers* column = table_[piece.chunk].measure(name);
    if (column == nullptr) throw std::invalid_argument("no such measure: " + std::string(name));
    const std::size_t end = std::ranges::lower_bound(rows, before + piece.count) - rows.begin();
    while (done < end) {
      const auto count = static_cast<std::int32_t>(std::min<std::size_t>(end - done, kTileRows));
      for (Index k = 0; k < count; ++k)
        picks[k] = static_cast<std::uint32_t>(row_of(piece, rows[done + k] - before) - piece.first);
      const Rows some{piece.first, picks, 1, count, piece.chunk};
      kernels().load_numbers(*column, some, {cells.data() + done, 1});
      for (Index k = 0; column->validity.bits != nullptr && k < some.count; ++k) {
        if (is_null(column->validity, row_of(some, k))) cells[done + k] = kNaN;
      }
      done += some.count;
    }
    before += piece.count;
  }
  if (done < rows.size()) throw TableChanged();
}

MeasureReader::MeasureReader(const Scan& scan, const Layout& layout,
                             std::span<const std::string> names)
    : scan_(scan), layout_(layout) {
  if (layout.table().empty()) return;
  const auto& all = layout.table().front().measures;
  for (const std::string& name : names) {
    const auto found = std::ranges::find(all, name, &NamedColumn<Numbers>::name);
    if (found == all.end()) throw std::invalid_argument("no such measure: " + name);
    measures_.push_back(found - all.begin());
  }
}

// load(chunk, rows, target) returns the column's validity, and place(lane) is where its rows go.
template <class Load, class Place>
void MeasureReader::load_column(const Bundle& bundle, const Load& load, const Place& place) {
  const Pieces pieces = layout_.pieces(bundle.first);
  const Index size = count_rows(pieces);
  for (int lane = 0; lane < bundle.width; ++lane) place(lane).resize(size + kTileMargin);
  Index done = 0;
  for (Cursor cursor(pieces); !cursor.at_end();) {
    const Rows rows = cursor.next(kTileRows);
    double* first = bundle.width == 1 ? place(0).data() + done : column(tiles_[0], 0);
    const Validity validity = load(layout_.table()[rows.chunk], rows, Target{first, bundle.width});
    for (int lane = 0; lane < bundle.width; ++lane) {
      double* out = place(lane).data() + done;
      if (bundle.width > 1) std::copy_n(column(tiles_[lane], 0), rows.count, out);
      for (Index k = 0; validity.bits != nullptr && k < rows.count; ++k) {
        if (is_null(validity, row_of(rows, k) + lane)) out[k] = kNaN;
      }
    }
    done += rows.count;
  }
  for (int lane = 0; lane < bundle.width; ++lane) place(lane).resize(size);
}

void MeasureReader::read(const Bundle& bundle) {
  checkpoint();
  if (std::ssize(lanes_) < bundle.width) {
    lanes_.resize(bundle.width, {{}, std::vector<std::vector<double>>(measures_.size())});
    tiles_.resize(bundle.width);
  }
  const auto region = [&](int lane) { return layout_.region(bundle.first + lane); };
  const Index size = count_rows(layout_.pieces(bundle.first));
  bool are_faultless = true, are_even = true;
  for (int lane = 0; lane < bundle.width; ++lane) {
    if (size != scan_.rows_of(region(lane))) throw TableChanged();
    are_faultless &= is_faultless(scan_, region(lane));
    are_even &= scan_.chosen(region(lane)).history.spacing.is_even();
  }

  if (are_faultless && are_even) {
    for (int lane = 0; lane < bundle.width; ++lane) {
      const History& history = scan_.chosen(region(lane)).history;
      const double first = history.first_time, step = size > 1 ? history.spacing.shortest() : 0;
      std::vector<double>& time = lanes_[lane].time;
      // Most regions have the dates of the one before.
      const bool is_there =
          std::ssize(time) == size && even_steps_[lane] == step && time[0] == first;
      if (is_there) continue;
      time.resize(size);
      for (Index row = 0; row < size; ++row) time[row] = first + static_cast<double>(row) * step;
      even_steps_[lane] = step;
    }
  } else {
    even_steps_.fill(kNaN);
    const auto load_times = [](const Chunk& chunk, const Rows& rows, const Target& target) {
      kernels().load_times(chunk.dates, rows, false, target);
      return chunk.dates.ticks.validity;
    };
    load_column(bundle, load_times, [&](int lane) -> auto& { return lanes_[lane].time; });
  }
  for (std::size_t at = 0; at < measures_.size(); ++at) {
    const auto load_cells = [&](const Chunk& chunk, const Rows& rows, const Target& target) {
      const Numbers& cells = chunk.measures[measures_[at]].cells;
      kernels().load_numbers(cells, rows, target);
      return cells.validity;
    };
    load_column(bundle, load_cells, [&](int lane) -> auto& { return lanes_[lane].cells[at]; });
  }
  for (int lane = 0; !(are_faultless && are_even) && lane < bundle.width; ++lane)
    put_in_order(region(lane), lanes_[lane]);
}

// Of a day's rows that the scan took as one, the latest is kept.
void MeasureReader::put_in_order(RegionId region, MeasuredRows& rows) {
  const Rules& rules = scan_.rules();
  std::vector<double>& time = rows.time;
  const auto scanned = [&](Index row) {
    return rules.whole_days ? start_of_day(time[row]) : time[row];
  };
  order_.clear();
  for (Index row = 0; row < std::ssize(time); ++row) {
    if (time[row] <= rules.end) order_.push_back(row);
  }
  const auto time_of = [&](Index row) { return time[row]; };
  if (!std::ranges::is_sorted(order_, {}, time_of)) std::ranges::stable_sort(order_, {}, time_of);

  std::size_t kept = 0;
  for (const Index row : order_) {
    if (kept > 0 && scanned(order_[kept - 1]) == scanned(row)) {
      const Index before = order_[--kept];
      const auto differs = [&](const auto& cells) { return !same(cells[before], cells[row]); };
      if (time[before] == time[row] && std::ranges::any_of(rows.cells, differs)) {
        throw ConflictingMeasure(
            name_of_region(scan_.regions(), region) +
            " has duplicate rows with different counts on " + name_of_day(time[row]) +
            ". If another column tells them apart, add it to the key with by=; to add them up, "
            "pass sum_over=True; otherwise drop one of the rows.");
      }
    }
    order_[kept++] = row;
  }
  const auto rearrange = [&](std::vector<double>& values, const auto& value_of) {
    spare_.resize(kept);
    for (std::size_t at = 0; at < kept; ++at) spare_[at] = value_of(order_[at]);
    values.swap(spare_);
  };
  rearrange(time, scanned);
  for (auto& cells : rows.cells) rearrange(cells, [&](Index row) { return cells[row]; });
}

}  // namespace sirfast
