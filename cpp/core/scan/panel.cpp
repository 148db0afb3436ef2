#include "core/scan/panel.hpp"

#include <algorithm>
#include <array>

#include "core/scan/plain_reader.hpp"
#include "core/scan/side_counts.hpp"
#include "core/table/cells.hpp"

namespace sirfast {
namespace {

// Collects one region's usable rows.
class Collector {
 public:
  void begin(const Track& track) {
    cleaner_ = Cleaner(track.cleaner.population(), track.cleaner.lagged());
    checksum_ = 0;
    for (std::vector<double>* values :
         {&time_, &confirmed_, &removed_, &vaccinated_, &reported_new_})
      values->clear();
  }

  void take(Tile& tile, Index rows, const Rules& rules) {
    if (cleaner_.lagged()) std::fill_n(column(tile, kRecovered), rows, 0.0);
    const bool new_cases = contains(rules.new_fields, kConfirmed);
    if (new_cases) {
      tile_time_.assign(column(tile, kTime), column(tile, kTime) + rows);
      tile_cases_.assign(column(tile, kConfirmed), column(tile, kConfirmed) + rows);
    }
    Repairs counted_already;
    rows = cleaner_.clean(tile, rows, rules, counted_already);
    checksum_ += kernels().checksum(tile, rows, cleaner_.tile_rules(rules));
    const auto append = [&](std::vector<double>& values, Field field) {
      values.insert(values.end(), column(tile, field), column(tile, field) + rows);
    };
    append(time_, kTime);
    append(confirmed_, kConfirmed);
    append(removed_, kRemoved);
    if (rules.has_vaccinated) append(vaccinated_, kVaccinated);
    if (new_cases) keep_reported(column(tile, kTime), rows);
  }

  // Gives a series its times and counts.
  void fill(const History& history, const Rules& rules, Series& series) const {
    const Index shown = std::lower_bound(time_.begin(), time_.end(), rules.start) - time_.begin();
    // Analyses size their output by the scan, so a series must not differ from it.
    if (checksum_ != history.checksum || std::ssize(time_) != history.rows ||
        shown != history.rows_before_start)
      throw TableChanged();
    series.time = time_;
    series.confirmed = confirmed_;
    series.removed = removed_;
    series.vaccinated = vaccinated_;
    series.reported_new = reported_new_;
  }

 private:
  // Keeps the new cases of the tile's rows that proved usable, which have these times.
  void keep_reported(const double* time, Index rows) {
    if (rows < std::ssize(tile_time_)) {
      for (Index row = 0, source = 0; row < rows; ++row, ++source) {
        while (tile_time_[source] != time[row]) ++source;
        tile_cases_[row] = tile_cases_[source];
      }
    }
    reported_new_.insert(reported_new_.end(), tile_cases_.begin(), tile_cases_.begin() + rows);
  }

  Cleaner cleaner_;
  std::uint64_t checksum_ = 0;
  std::vector<double> time_, confirmed_, removed_, vaccinated_, reported_new_;
  std::vector<double> tile_time_, tile_cases_;  // before cleaning
};

double number_at(const Numbers& column, Index row) {
  double value = kNaN;
  if (column.data != nullptr && !is_null(column.validity, row))
    kernels().load_numbers(column, {.first = row, .count = 1}, {&value, 1});
  return value;
}

struct alignas(64) Worker {
  Reader reader;
  PlainReader plain;
  SideCounts side_counts;
  std::array<Collector, kMaxBundleWidth> lanes = {};
};

}  // namespace

void Series::integrate(double* tau) const {
  double area = 0;
  for (Index row = 0; row < size(); ++row) {
    if (row > 0) area += area_before(row);
    tau[row] = area;
  }
  for (Index row = 0; row < size(); ++row) tau[row] /= 2 * kDay;
}

Panel::Panel(const Scan& scan, const Layout& layout, Index first, Index size)
    : scan_(scan), layout_(layout), position_(scan.regions().size(), -1) {
  const std::span<const RegionId> all = scan.order();
  if (first < 0 || size < 0 || first + size > std::ssize(all))
    throw std::out_of_range("no such regions");
  order_ = all.subspan(first, size);
  for (std::int32_t position = 0; position < size; ++position)
    position_[order_[position]] = position;
  entry_.resize(size);
  Index present = 0;
  for (Index entry = 0; entry < layout.size(); ++entry) {
    const Index position = position_[layout.region(entry)];
    if (position < 0) continue;
    entry_[position] = static_cast<std::int32_t>(entry);
    ++present;
  }
  if (present != size) throw TableChanged();
}

// One cell of each region matters, so it is looked up here and costs the scan nothing.
bool Panel::starts_from_zero(Index position) const {
  const History& history = track(position).history;
  if (history.rows == 0) return false;
  const bool counts_are_new = contains(rules().new_fields, kConfirmed);
  // Only an impossible row can add cases and yet not be used.
  if (counts_are_new && history.repairs.impossible.rows == 0) return true;
  if (!counts_are_new && layout_.table().front().measure("new_cases") == nullptr) return false;

  const bool in_order = !scan_.was_sorted(order_[position]);
  double time[kTileRows + kTileMargin];
  Cursor cursor(layout_.pieces(entry_[position]));
  for (Index most = 2; !cursor.at_end(); most = std::min(2 * most, kTileRows)) {
    const Rows rows = cursor.next(most);
    const Chunk& chunk = layout_.table()[rows.chunk];
    const Numbers& cases = counts_are_new ? chunk.numbers[kConfirmed] : *chunk.measure("new_cases");
    kernels().load_times(chunk.dates, rows, rules().whole_days, {time, 1});
    for (Index k = 0; k < rows.count; ++k) {
      const Index row = row_of(rows, k);
      if (is_null(chunk.dates.ticks.validity, row) || time[k] > rules().end) continue;
      if (in_order && time[k] > history.first_time) return false;
      if (time[k] == history.first_time && number_at(cases, row) == history.first_confirmed)
        return true;
    }
  }
  return false;
}

void Panel::for_each(const Workers& workers, const std::function<void(const Series&)>& analyse,
                     Index rows_per_task) const {
  read([](Index) { return true; }, workers, analyse, rows_per_task);
}

void Panel::for_each_timeline(const Workers& workers,
                              const std::function<void(const Series&)>& analyse) const {
  const auto has_gaps = [&](Index position) { return !is_evenly_spaced(position); };
  read(has_gaps, workers, analyse, kRowsPerTask);

  const std::vector<Index> cuts =
      cut_by_rows(size(), 8 * kRowsPerTask, [&](Index i) { return track(i).history.rows; });
  workers.run(std::ssize(cuts) - 1, [&](Index task, int worker) {
    EvenTimes times;
    for (Index position = cuts[task]; position < cuts[task + 1]; ++position) {
      if (has_gaps(position)) continue;
      const auto& [cleaner, history] = track(position);
      analyse({position,
               worker,
               cleaner.population(),
               history.rows_before_start,
               times.of(history),
               {},
               {},
               {}});
    }
  });
}

bool Panel::is_faultless(Index position) const {
  return sirfast::is_faultless(scan_, order_[position]);
}

void Panel::for_each_measured(std::span<const std::string> names, bool as_reported,
                              const std::function<bool(Index)>& wanted, const Workers& workers,
                              const std::function<void(const Measured&)>& analyse) const {
  const char* scanned = contains(rules().new_fields, kConfirmed) ? "new_cases" : "confirmed";
  const Index cases = std::ranges::find(names, scanned) - names.begin();
  const auto has_skipped_rows = [&](Index position) {
    return !as_reported && cases < std::ssize(names) && wanted(position) &&
           track(position).history.repairs.impossible.rows > 0;
  };
  std::vector<std::vector<double>> usable_times(size());
  const auto keep_times = [&](const Series& series) {
    usable_times[series.position].assign(series.time.begin(), series.time.end());
  };
  read(has_skipped_rows, workers, keep_times, kRowsPerTask);

  std::vector<MeasureReader> readers(workers.threads, MeasureReader(scan_, layout_, names));
  layout_.visit(bundles_of(wanted), workers, kRowsPerTask, [&](const Bundle& bundle, int worker) {
    readers[worker].read(bundle);
    std::vector<std::span<const double>> cells;
    for (int lane = 0; lane < bundle.width; ++lane) {
      const Index position = position_[layout_.region(bundle.first + lane)];
      MeasuredRows& rows = readers[worker].rows(lane);
      if (has_skipped_rows(position)) {
        for (std::size_t row = 0; row < rows.time.size(); ++row) {
          if (!std::ranges::binary_search(usable_times[position], rows.time[row]))
            rows.cells[cases][row] = kNaN;
        }
      }
      cells.assign(rows.cells.begin(), rows.cells.end());
      analyse({position, worker, rows.time, cells});
    }
  });
}

void Panel::for_each_unread(
    const std::function<bool(Index)>& wanted, const Workers& workers,
    const std::function<void(Index, int, const CellPicker&)>& analyse) const {
  layout_.visit(bundles_of(wanted), workers, kRowsPerTask, [&](const Bundle& bundle, int worker) {
    for (Index entry = bundle.first; entry < bundle.first + bundle.width; ++entry) {
      analyse(position_[layout_.region(entry)], worker, {layout_.table(), layout_.pieces(entry)});
    }
  });
}

std::vector<Bundle> Panel::bundles_of(const std::function<bool(Index)>& wanted) const {
  return layout_.bundles([&](Index entry) {
    const Index position = position_[layout_.region(entry)];
    return position >= 0 && wanted(position);
  });
}

void Panel::read(const std::function<bool(Index)>& wanted, const Workers& workers,
                 const std::function<void(const Series&)>& analyse, Index rows_per_task) const {
  std::vector<Worker> states;
  states.reserve(workers.threads);
  for (int i = 0; i < workers.threads; ++i) {
    states.push_back({Reader(layout_.table(), rules().whole_days), PlainReader(scan_, layout_),
                      SideCounts(scan_, layout_)});
  }

  layout_.visit(bundles_of(wanted), workers, rows_per_task, [&](const Bundle& bundle, int worker) {
    Worker& state = states[worker];
    const auto region = [&](int lane) { return layout_.region(bundle.first + lane); };
    const bool is_plain = state.plain.read(bundle);
    bool any_in_order = false;
    for (int lane = 0; lane < bundle.width && !is_plain; ++lane) {
      state.lanes[lane].begin(scan_.chosen(region(lane)));
      any_in_order |= !scan_.was_sorted(region(lane));
    }
    if (any_in_order) {
      state.reader.read(layout_.pieces(bundle.first), bundle.width,
                        [&](int lane, Tile& tile, Index rows) {
                          if (!scan_.was_sorted(region(lane)))
                            state.lanes[lane].take(tile, rows, rules());
                          return true;
                        });
    }
    state.side_counts.read(bundle);
    for (int lane = 0; lane < bundle.width; ++lane) {
      Collector& collector = state.lanes[lane];
      if (scan_.was_sorted(region(lane))) {
        state.reader.gather(layout_.pieces(bundle.first + lane));
        state.reader.read_gathered([&](int, Tile& tile, Index rows) {
          collector.take(tile, rows, rules());
          return true;
        });
      }
      checkpoint();
      const Index position = position_[region(lane)];
      const auto& [cleaner, history] = track(position);
      Series series{position, worker, cleaner.population(), history.rows_before_start, {}, {},
                    {},       {}};
      series.starts_from_zero = starts_from_zero(position);
      series.start = rules().start;
      if (is_plain) {
        state.plain.fill(lane, series);
      } else {
        collector.fill(history, rules(), series);
      }
      state.side_counts.add_to(series, lane);
      analyse(series);
    }
  });
}

}  // namespace sirfast
