#include "core/periods/tabulation.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/scan/measures.hpp"

namespace sirfast::periods {
namespace {

// The years 1 to 9999.
constexpr Index kFirstCalendarDay = -719'162;
constexpr Index kLastCalendarDay = 2'932'896;

Index weekday_of(Index day) { return day - 7 * floor_divide(day, 7); }

void tally_steps(StepTallies& steps, Index days, Index count) {
  steps[kSteps] += count;
  steps[kOfWholeWeeks] += days % 7 == 0 ? count : 0;
  steps[kOfOneWeek] += days == 7 ? count : 0;
  steps[kUnderFourWeeks] += days < 28 ? count : 0;
}

bool ends_a_month(Index day) {
  const Calendar months{Period::month};
  return months.last_day(months.number(day)) == day;
}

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

struct alignas(64) Tallier {
  StepTallies steps = {};
};

struct alignas(64) Tabulator {
  Counter counter;
  std::vector<std::int32_t> days;
};

}  // namespace

Period own_period(const StepTallies& steps) {
  if (steps[kSteps] == 0) return Period::day;
  if (steps[kUnderFourWeeks] == 0 && std::min(steps[kNotFirstOfMonth], steps[kNotLastOfMonth]) == 0)
    return Period::month;
  const bool is_weekly = 10 * steps[kOfWholeWeeks] >= 9 * steps[kSteps] &&
                         (steps[kSteps] > 2 || steps[kOfOneWeek] > 0);
  return is_weekly ? Period::week : Period::day;
}

Tabulation::Tabulation(const Panel& panel, const Workers& workers)
    : panel_(panel), dates_(panel.size()) {
  // The scan has told all there is to know of faultless daily and weekly regions.
  const auto must_be_read = [&](Index position) {
    const double step = panel.track(position).history.spacing.shortest();
    return !panel.is_faultless(position) || !panel.is_evenly_spaced(position) ||
           (step != kDay && step != 7 * kDay);
  };
  for (Index position = 0; position < panel.size(); ++position) {
    if (must_be_read(position)) continue;
    const History& history = panel.track(position).history;
    const Index first = day_of(history.first_time), step = day_of(history.spacing.shortest());
    dates_[position] = {first, first + step * (history.rows - 1), weekday_of(first), step};
    tally_steps(steps_, step, history.rows - 1);
  }

  std::vector<Tallier> talliers(workers.threads);
  panel.for_each_measured({}, true, must_be_read, workers, [&](const Measured& region) {
    if (region.time.empty()) return;
    StepTallies& steps = talliers[region.worker].steps;
    Dates& dates = dates_[region.position];
    dates.first_day = dates.last_day = day_of(region.time.front());
    std::array<Index, 7> uses{};
    for (const double time : region.time) {
      const Index day = day_of(time), step = day - dates.last_day;
      if (step > 0) tally_steps(steps, step, 1);
      dates.longest_step = std::max(dates.longest_step, step);
      dates.last_day = day;
      ++uses[weekday_of(day)];
      if (steps[kUnderFourWeeks] > 0 || day < kFirstCalendarDay || day > kLastCalendarDay) continue;
      steps[kNotFirstOfMonth] += ends_a_month(day - 1) ? 0 : 1;
      steps[kNotLastOfMonth] += ends_a_month(day) ? 0 : 1;
    }
    dates.usual_weekday = std::ranges::max_element(uses) - uses.begin();
  });
  for (const Tallier& tallier : talliers) {
    for (int tally = 0; tally < kStepTallies; ++tally) steps_[tally] += tallier.steps[tally];
  }
}

void Tabulation::lay_out(Period own, Period period, Index week_end) {
  extents_.clear();
  starts_.assign(1, 0);
  const double start = panel_.rules().start;
  for (const Dates& dates : dates_) {
    if (dates.first_day < kFirstCalendarDay || dates.last_day > kLastCalendarDay)
      throw std::overflow_error("a date is outside the years 1 to 9999");
    Extent extent{{period, own == Period::week ? dates.usual_weekday : week_end}, own};
    const Calendar& calendar = extent.calendar;
    extent.first = calendar.number(dates.first_day - extent.days_late());
    if (start > -kInfinity) {
      const Index day = std::clamp(day_of(start), kFirstCalendarDay, kLastCalendarDay);
      extent.first = std::max(extent.first, calendar.number(day));
    }
    const Index end = calendar.number(dates.last_day - extent.days_late()) + 1;
    extent.size = dates.last_day < dates.first_day ? 0 : std::max<Index>(end - extent.first, 0);
    extents_.push_back(extent);
    starts_.push_back(starts_.back() + extent.size);
  }
}

void Tabulation::write(std::span<const Tabulated> measures, bool as_reported,
                       const PeriodColumns& out, const Workers& workers) const {
  if (measures.empty() || extents_.size() != dates_.size())
    throw std::invalid_argument("the periods must be laid out, and a measure given");
  std::vector<std::string> names;
  std::vector<std::size_t> new_columns;  // 0 for none
  for (const Tabulated& measure : measures) names.push_back(measure.name);
  for (const Tabulated& measure : measures) {
    new_columns.push_back(measure.new_name.empty() ? 0 : names.size());
    if (!measure.new_name.empty()) names.push_back(measure.new_name);
  }
  std::fill_n(out.bridged_gaps, panel_.size(), 0);
  std::fill_n(out.unknown_gaps, panel_.size(), 0);
  std::fill_n(out.has_zero, panel_.size(), false);

  std::vector<Tabulator> tabulators(workers.threads);
  const auto is_shown = [&](Index position) { return extents_[position].size > 0; };
  panel_.for_each_measured(names, as_reported, is_shown, workers, [&](const Measured& region) {
    auto& [counter, own_days] = tabulators[region.worker];
    const Extent& extent = extents_[region.position];
    const Index first = starts_[region.position];
    const std::int32_t *days = out.days + first, *length = out.length + first;
    counter.assign(region.time, extent);
    counter.write_days(out.last_day + first, out.length + first);
    own_days.resize(extent.size);
    for (std::size_t at = 0; at < measures.size(); ++at) {
      Kind kind = measures[at].kind;
      std::span<const double> cells = region.cells[at], beside;
      if (new_columns[at] > 0) beside = region.cells[new_columns[at]];
      if (are_running_sums(cells, beside)) {
        kind = Kind::count;
        cells = beside;
      }
      double* figures = measures[at].figures + first;
      counter.count(kind, cells, beside, figures, at == 0 ? out.days + first : own_days.data());
      if (at == 0) {
        review(region, cells, kind, out);
      } else if (kind == Kind::total || kind == Kind::count) {
        for (Index period = 0; period < extent.size; ++period) {
          if (own_days[period] < std::min(days[period], length[period])) figures[period] = kNaN;
        }
      }
    }
  });
}

void Tabulation::review(const Measured& region, std::span<const double> cells, Kind kind,
                        const PeriodColumns& out) const {
  const Index position = region.position;
  const Period own = extents_[position].own;
  if (!panel_.is_faultless(position) || dates_[position].longest_step > longest_whole_step(own)) {
    Index* gaps = kind == Kind::total ? out.bridged_gaps : out.unknown_gaps;
    gaps[position] = count_gaps(region.time, cells, kind, own);
  }
  if (kind == Kind::count) out.has_zero[position] = std::ranges::find(cells, 0.0) != cells.end();
}

}  // namespace sirfast::periods
