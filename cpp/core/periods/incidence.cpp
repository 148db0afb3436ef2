#include "core/periods/incidence.hpp"

#include <algorithm>

namespace sirfast::periods {
namespace {

bool is_possible_total(double cell) { return cell >= 0 && cell < kInfinity; }
bool is_possible_population(double cell) { return cell > 0 && cell < kInfinity; }

// The last row from `first` up to `end` whose cell passes the test, or -1.
template <class Test>
Index last_row_with(const Test& test, std::span<const double> cells, Index first, Index end) {
  while (end > first) {
    if (test(cells[--end])) return end;
  }
  return -1;
}

}  // namespace

void Counter::assign(std::span<const double> time, const Extent& extent) {
  time_ = time;
  extent_ = extent;
  last_days_.resize(extent.size + 1);
  end_rows_.resize(extent.size + 1);
  last_row_days_.resize(extent.size + 1);
  const Index rows = std::ssize(time);
  Index row = 0, usual = 0;
  for (Index at = 0; at <= extent.size; ++at) {
    last_days_[at] = extent.calendar.last_day(extent.first + at - 1);
    const double end = static_cast<double>(last_days_[at] + 1 + extent.days_late()) * kDay;
    // Most periods have as many rows as the one before.
    const Index first = row;
    if (usual > 0 && row + usual <= rows && time[row + usual - 1] < end) row += usual;
    while (row < rows && time[row] < end) ++row;
    usual = row - first;
    end_rows_[at] = row;
    last_row_days_[at] = row > 0 ? day_of(time[row - 1]) : 0;
  }
}

void Counter::write_days(std::int32_t* last_days, std::int32_t* lengths) const {
  for (Index at = 0; at < extent_.size; ++at) {
    last_days[at] = static_cast<std::int32_t>(last_days_[at + 1]);
    lengths[at] = static_cast<std::int32_t>(last_days_[at + 1] - last_days_[at]);
  }
}

void Counter::count(Kind kind, std::span<const double> cells, std::span<const double> new_cells,
                    double* figures, std::int32_t* days) const {
  if (kind == Kind::total) return count_rises(cells, new_cells, figures, days);
  if (kind != Kind::population) return count_rows(kind == Kind::count, cells, figures, days);
  carry(cells, figures);
  std::fill_n(days, extent_.size, 0);
}

Index Counter::own_days(Index day) const {
  if (extent_.own != Period::month) return extent_.own == Period::day ? 1 : 7;
  const Calendar months{Period::month};
  return months.length(months.number(day));
}

void Counter::count_rises(std::span<const double> cells, std::span<const double> new_cells,
                          double* figures, std::int32_t* days) const {
  Index first = last_row_with(is_possible_total, cells, 0, end_rows_[0]);
  bool starts_from_zero = false;
  if (first < 0) {
    first = std::ranges::find_if(cells, is_possible_total) - cells.begin();
    starts_from_zero = first < std::ssize(new_cells) && new_cells[first] == cells[first];
  }
  // The total that the next rise starts from, and its day.
  double total = 0;
  Index day = 0;
  if (first < std::ssize(cells)) {
    total = starts_from_zero ? 0 : cells[first];
    day = day_of(time_[first]);
    if (starts_from_zero) day -= own_days(day);
  }
  const Index first_rise = starts_from_zero ? first : first + 1;
  for (Index at = 0; at < extent_.size; ++at) {
    const Index row = last_row_with(is_possible_total, cells, std::max(first_rise, end_rows_[at]),
                                    end_rows_[at + 1]);
    if (row < 0) {
      figures[at] = kNaN;
      days[at] = 0;
      continue;
    }
    const Index today = row + 1 == end_rows_[at + 1] ? last_row_days_[at + 1] : day_of(time_[row]);
    figures[at] = cells[row] - total;
    days[at] = static_cast<std::int32_t>(today - day);
    total = cells[row];
    day = today;
  }
}

void Counter::count_rows(bool adds_up, std::span<const double> cells, double* figures,
                         std::int32_t* days) const {
  for (Index at = 0; at < extent_.size; ++at) {
    double sum = 0;
    Index known = 0, covered = 0, latest_day = std::numeric_limits<Index>::min();
    for (Index row = end_rows_[at]; row < end_rows_[at + 1]; ++row) {
      if (!std::isfinite(cells[row]) || (!adds_up && cells[row] < 0)) continue;
      sum += cells[row];
      ++known;
      const Index day = day_of(time_[row]);
      if (day != latest_day) covered += own_days(day);
      latest_day = day;
    }
    figures[at] = known == 0 ? kNaN : adds_up ? sum : sum / static_cast<double>(known);
    days[at] = static_cast<std::int32_t>(covered);
  }
}

void Counter::carry(std::span<const double> cells, double* figures) const {
  const auto first = std::ranges::find_if(cells, is_possible_population);
  double latest = first == cells.end() ? kNaN : *first;
  for (Index at = 0; at < extent_.size; ++at) {
    const Index row = last_row_with(is_possible_population, cells, at == 0 ? 0 : end_rows_[at],
                                    end_rows_[at + 1]);
    if (row >= 0) latest = cells[row];
    figures[at] = latest;
  }
}

}  // namespace sirfast::periods
