// Fills the columns that a Tabulation has laid out.
#include <algorithm>
#include <stdexcept>

#include "core/periods/tabulation.hpp"
#include "core/scan/measures.hpp"

namespace sirfast::periods {
namespace {

// The longest step between rows that leaves no room for another.
Index longest_whole_step(Period own) {
  return own == Period::day ? 1 : own == Period::week ? 10 : 31;
}

// Blank totals make a gap. A blank new count does not, since its row says that it is unknown.
Index count_gaps(std::span<const double> time, std::span<const double> cells, Kind kind,
                 Period own) {
  Index gaps = 0;
  double latest = kNaN;
  const auto longest = static_cast<double>(longest_whole_step(own));
  for (std::size_t row = 0; row < time.size(); ++row) {
    if (kind == Kind::total && !std::isfinite(cells[row])) continue;
    const auto day = static_cast<double>(day_of(time[row]));
    gaps += day - latest > longest ? 1 : 0;
    latest = day;
  }
  return gaps;
}

bool needs_only_last_rows(const Tabulated& measure) {
  return (measure.kind == Kind::total && measure.new_name.empty()) ||
         measure.kind == Kind::population;
}

}  // namespace

// One for each worker.
class alignas(64) Tabulation::Writer {
 public:
  Writer(const Tabulation& tabulation, std::span<const Tabulated> measures,
         const PeriodColumns& out)
      : tabulation_(tabulation), measures_(measures), out_(out), picked_(measures.size()) {}

  // Writes a regular region from the last row of each period. Fails if one of them has a fault.
  bool write_from_last_rows(Index position, const CellPicker& cells) {
    if (!(tabulation_.dates_[position] == picked_dates_)) choose_last_rows(position);
    for (std::size_t at = 0; at < measures_.size(); ++at) {
      cells.read(measures_[at].name, last_rows_, picked_[at]);
      const double least = measures_[at].kind == Kind::total ? 0 : 1;
      const auto is_sound = [least](double cell) { return cell >= least && cell < kInfinity; };
      // Counting has no branch, so it is quicker than stopping at the first fault.
      if (std::ranges::count_if(picked_[at], is_sound) < std::ssize(last_rows_)) return false;
    }
    write_days(position);
    for (std::size_t at = 0; at < measures_.size(); ++at)
      write_measure(position, at, measures_[at].kind, picked_[at], {});
    return true;
  }

  // The region has the cells of each measure, and then those of each that has a `new_name`.
  void write(const Measured& region) {
    picked_dates_ = {};
    counter_.assign(region.time, tabulation_.extents_[region.position]);
    write_days(region.position);
    std::size_t next_beside = measures_.size();
    for (std::size_t at = 0; at < measures_.size(); ++at) {
      Kind kind = measures_[at].kind;
      std::span<const double> cells = region.cells[at], beside;
      if (!measures_[at].new_name.empty()) beside = region.cells[next_beside++];
      if (are_running_sums(cells, beside)) {
        kind = Kind::count;
        cells = beside;
      }
      write_measure(region.position, at, kind, cells, beside);
      if (at == 0) review(region, cells, kind);
    }
  }

 private:
  // With the first row, and the last before the first period.
  void choose_last_rows(Index position) {
    const Dates& dates = picked_dates_ = tabulation_.dates_[position];
    const Extent& extent = tabulation_.extents_[position];
    last_rows_.assign(1, 0);
    for (Index number = extent.first - 1; number < extent.first + extent.size; ++number) {
      const Index day = std::min(extent.calendar.last_day(number), dates.last_day);
      const Index row = (day - dates.first_day) / dates.longest_step;
      if (row > last_rows_.back()) last_rows_.push_back(row);
    }
    picked_time_.clear();
    for (const Index row : last_rows_)
      picked_time_.push_back(static_cast<double>(dates.first_day + row * dates.longest_step) *
                             kDay);
    counter_.assign(picked_time_, extent);
  }

  void write_days(Index position) {
    const Index first = tabulation_.starts_[position];
    counter_.write_days(out_.last_day + first, out_.length + first);
    own_days_.resize(tabulation_.extents_[position].size);
  }

  void write_measure(Index position, std::size_t at, Kind kind, std::span<const double> cells,
                     std::span<const double> beside) {
    const Index first = tabulation_.starts_[position];
    double* figures = measures_[at].figures + first;
    std::int32_t* days = out_.days + first;
    counter_.count(kind, cells, beside, figures, at == 0 ? days : own_days_.data());
    if (at == 0 || (kind != Kind::total && kind != Kind::count)) return;
    const std::int32_t* length = out_.length + first;
    for (std::size_t period = 0; period < own_days_.size(); ++period) {
      if (own_days_[period] < std::min(days[period], length[period])) figures[period] = kNaN;
    }
  }

  void review(const Measured& region, std::span<const double> cells, Kind kind) const {
    const Index position = region.position;
    const Period own = tabulation_.extents_[position].own;
    const Dates& dates = tabulation_.dates_[position];
    if (!dates.is_regular || dates.longest_step > longest_whole_step(own)) {
      Index* gaps = kind == Kind::total ? out_.bridged_gaps : out_.unknown_gaps;
      gaps[position] = count_gaps(region.time, cells, kind, own);
    }
    if (kind == Kind::count) out_.has_zero[position] = std::ranges::find(cells, 0.0) != cells.end();
  }

  const Tabulation& tabulation_;
  std::span<const Tabulated> measures_;
  PeriodColumns out_;
  Counter counter_;
  std::vector<std::int32_t> own_days_;
  // Most regions have the dates of the one before, and so the same last rows.
  Dates picked_dates_;
  std::vector<Index> last_rows_;
  std::vector<double> picked_time_;
  std::vector<std::vector<double>> picked_;
};

void Tabulation::write(std::span<const Tabulated> measures, bool as_reported,
                       const PeriodColumns& out, const Workers& workers) const {
  if (measures.empty() || extents_.size() != dates_.size())
    throw std::invalid_argument("the periods must be laid out, and a measure given");
  std::fill_n(out.bridged_gaps, panel_.size(), 0);
  std::fill_n(out.unknown_gaps, panel_.size(), 0);
  std::fill_n(out.has_zero, panel_.size(), false);
  std::vector<Writer> writers(workers.threads, Writer(*this, measures, out));
  std::vector<std::uint8_t> is_written(panel_.size());
  const auto is_left = [&](Index at) { return extents_[at].size > 0 && is_written[at] == 0; };

  const bool last_rows_suffice = std::ranges::all_of(measures, needs_only_last_rows);
  const auto has_rows_to_spare = [&](Index at) {
    const Extent& extent = extents_[at];
    return last_rows_suffice && is_left(at) && dates_[at].is_regular &&
           extent.own < extent.calendar.period &&
           dates_[at].longest_step <= longest_whole_step(extent.own);
  };
  panel_.for_each_unread(has_rows_to_spare, workers,
                         [&](Index at, int worker, const CellPicker& cells) {
                           is_written[at] = writers[worker].write_from_last_rows(at, cells) ? 1 : 0;
                         });

  std::vector<std::string> names;
  for (const Tabulated& measure : measures) names.push_back(measure.name);
  for (const Tabulated& measure : measures) {
    if (!measure.new_name.empty()) names.push_back(measure.new_name);
  }
  panel_.for_each_measured(names, as_reported, is_left, workers,
                           [&](const Measured& region) { writers[region.worker].write(region); });
}

}  // namespace sirfast::periods
