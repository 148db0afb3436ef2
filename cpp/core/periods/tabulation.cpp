#include "core/periods/tabulation.hpp"

#include <algorithm>
#include <stdexcept>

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

struct alignas(64) Tallier {
  StepTallies steps = {};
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
    dates_[position] = {first, first + step * (history.rows - 1), weekday_of(first), step, true};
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

}  // namespace sirfast::periods
