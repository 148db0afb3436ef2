#include "core/trend/reports.hpp"

#include <algorithm>
#include <chrono>

namespace sirfast {
namespace {

constexpr Index kLongestPeriod = 366;
// A batch after a longer silence seldom holds just the cases of that silence.
constexpr Index kLongestSilence = 35;
// A week or a period with so many cases due does not pass without one by chance.
constexpr double kSurelySome = 5;
// In a table of new counts a 0 is itself a report, so zeros that no batch follows take more.
constexpr double kSurelySomeReported = 20;
// A smaller count after a silence is no batch of held-back cases.
constexpr double kSmallestBatch = 10;
// So many cases in a week do not grow from none: they had been there, unreported.
constexpr double kSuddenStart = 100;
// More than any real count, and little enough for single precision.
constexpr double kLargestCount = 1e12;

// The days of the period that ends on `day`. Months, quarters and years follow the calendar.
Index period_ending(Index day, Index period) {
  const Index months = (period + 15) / 30;
  constexpr Index kCalendarDays = 10'000'000;  // either side of 1970
  if (months == 0 || std::abs(12 * period - 365 * months) > 30 || std::abs(day) > kCalendarDays)
    return period;
  const std::chrono::sys_days next{std::chrono::days{day + 1}};
  const std::chrono::year_month_day date{next};
  if (date.day() != std::chrono::day{1}) return period;
  return (next - std::chrono::sys_days{date - std::chrono::months{months}}).count();
}

// The cases of a week or a period at the rate before a silence: the lower of the rates of the
// latest week and of the latest four.
double cases_due(std::span<const Report> earlier, Index period) {
  const Index span = std::max(kWeek, period);
  double cases = 0;
  double latest_rate = kInfinity;
  Index days = 0;
  for (auto report = earlier.rbegin(); report != earlier.rend() && days < 4 * span; ++report) {
    cases += report->cases;
    days += report->days();
    if (latest_rate == kInfinity && 10 * days >= 9 * span)
      latest_rate = cases / static_cast<double>(days);
  }
  if (days == 0) return 0;
  return std::min(latest_rate, cases / static_cast<double>(days)) * static_cast<double>(span);
}

bool is_silent(const Report& report) { return report.cases == 0 && report.completeness == 1; }

bool follows(const Report& earlier, const Report& later) {
  return earlier.last_day + 1 == later.first_day;
}

bool is_usable(const Report& report) { return report.cases >= 0 && report.cases < kLargestCount; }

// Rewrites a list of reports in place, which never grows.
class Settler {
 public:
  Settler(std::vector<Report>& reports, Index period, bool counts_were_new)
      : reports_(reports), period_(period), counts_were_new_(counts_were_new) {}

  Tally run() {
    const Index count = std::ssize(reports_);
    for (Index at = 0; at < count;) {
      if (!is_silent(reports_[at])) {
        if (is_usable(reports_[at])) reports_[kept_++] = reports_[at];
        ++at;
        continue;
      }
      Index end = at + 1;
      const auto continues = [&] {
        return end < count && follows(reports_[end - 1], reports_[end]);
      };
      while (continues() && is_silent(reports_[end])) ++end;
      at = continues() && is_usable(reports_[end]) ? settle_before_report(at, end)
                                                   : settle_open_ended(at, end);
    }
    reports_.resize(kept_);
    widen_first_batch();
    return dropped_;
  }

 private:
  // A daily table may start between two weekly batches, the next of which reaches back before it.
  void widen_first_batch() {
    if (kept_ < 3 || reports_[0].days() >= kWeek || reports_[0].cases < kSmallestBatch) return;
    const auto is_weekly = [](const Report& r) { return r.days() == kWeek && r.cases > 0; };
    if (is_weekly(reports_[1]) && is_weekly(reports_[2]))
      reports_[0].first_day = reports_[0].last_day - kWeek + 1;
  }

  bool were_cases_due(double least) const {
    return cases_due(std::span(reports_).first(kept_), period_) >= least;
  }

  // Each of these settles the zeros from `first` up to `end`, and returns the next report to take.
  Index settle_open_ended(Index first, Index end) {
    const bool is_long =
        reports_[end - 1].last_day - reports_[first].first_day >= kWeek || period_ >= kWeek;
    if (!were_cases_due(counts_were_new_ && is_long ? kSurelySomeReported : kSurelySome)) {
      keep_zeros(first, end);
    } else if (is_long) {
      drop(first, end);  // a shorter silence is only the wait for a weekly report
    }
    return end;
  }

  Index settle_before_report(Index first, Index end) {
    Report& next = reports_[end];
    const Index silence = next.first_day - reports_[first].first_day;
    if (next.leapt && silence >= kWeek) {
      settle_open_ended(first, end);
      return end;
    }
    const bool is_long = silence > std::max(kLongestSilence, 2 * period_ + 2);
    const double weeks = std::max(1.0, static_cast<double>(period_) / kWeek);
    // The batch that started the reporting was dropped, but it shows that cases are due.
    const bool is_second_batch = kept_ == 0 && dropped_.rows > 0;
    const bool starts_reporting =
        (is_long || (kept_ == 0 && !is_second_batch)) && next.cases >= kSuddenStart * weeks;
    const auto is_batch = [&] {
      return next.cases >= kSmallestBatch && (is_second_batch || were_cases_due(kSurelySome));
    };
    if (silence >= kWeek && !starts_reporting && !is_batch()) {
      // The zeros are true, though the last few may be the days of a weekly report.
      Index joined = end;
      while (next.last_day - reports_[joined - 1].first_day < kWeek) --joined;
      next.first_day = reports_[joined].first_day;
      keep_zeros(first, joined);
    } else if (is_long || (starts_reporting && silence >= kWeek)) {
      drop(first, end + 1);
      return end + 1;
    } else {
      next.first_day = reports_[first].first_day;
    }
    reports_[kept_++] = next;
    return end + 1;
  }

  // A week at a time, so that they say nothing of weekdays.
  void keep_zeros(Index first, Index end) {
    for (Index at = first; at < end; ++at) {
      if (at > first && reports_[kept_ - 1].days() < kWeek) {
        reports_[kept_ - 1].last_day = reports_[at].last_day;
      } else {
        reports_[kept_++] = reports_[at];
      }
    }
  }

  void drop(Index first, Index end) {
    for (Index at = first; at < end; ++at)
      dropped_.add(static_cast<double>(reports_[at].last_day) * kDay);
  }

  std::vector<Report>& reports_;
  Index period_;
  bool counts_were_new_;
  Index kept_ = 0;
  Tally dropped_;
};

// The lower quartile of the steps, which neither absent rows nor a stray date can move far.
Index usual_period(const std::vector<Index>& day) {
  const Index steps = std::ssize(day) - 1;
  Index daily = 0;
  for (Index row = 1; row <= steps; ++row) daily += day[row] - day[row - 1] <= 1 ? 1 : 0;
  if (4 * daily >= steps) return 1;
  std::vector<Index> lengths(steps);
  for (Index row = 1; row <= steps; ++row) lengths[row - 1] = day[row] - day[row - 1];
  const auto quartile = lengths.begin() + (steps - 1) / 4;
  std::ranges::nth_element(lengths, quartile);
  return std::min(*quartile, kLongestPeriod);
}

}  // namespace

void Calendar::assign(const Series& series) {
  constexpr auto kSeconds = static_cast<Index>(kDay);
  day.resize(series.size());
  for (Index row = 0; row < series.size(); ++row) {
    const auto time = static_cast<Index>(series.time[row]);
    day[row] = (time - (time < 0 ? kSeconds - 1 : 0)) / kSeconds;
  }
  period = usual_period(day);
  const bool are_new = series.counts_were_new();
  days_covered.resize(series.size());
  days_covered[0] = are_new || series.starts_from_zero
                        ? static_cast<double>(period_ending(day[0], period))
                        : kNaN;
  for (Index row = 1; row < series.size(); ++row) {
    const Index step = day[row] - day[row - 1];
    // A step of under one and a half periods leaves no room for an absent row.
    const bool is_whole = !are_new || 2 * step < 3 * period;
    days_covered[row] = static_cast<double>(is_whole ? step : period_ending(day[row], period));
  }
}

void list_reports(const Series& series, const Calendar& calendar, bool has_imported,
                  std::span<const IncompleteRow> incomplete, std::vector<Report>& reports) {
  reports.resize(series.size());
  Index count = 0;
  auto pending = incomplete.begin();
  for (Index row = 0; row < series.size(); ++row) {
    const double days = calendar.days_covered[row];
    if (std::isnan(days)) continue;
    const Index day = calendar.day[row];
    if (days > 0) {
      reports[count++] = {day + 1 - static_cast<Index>(days), day, 0};
    } else if (count == 0) {
      continue;  // the rest of a first day, whose beginning is unknown
    }
    Report& report = reports[count - 1];
    report.cases += series.new_cases(row);
    if (has_imported) report.imported += series.new_imported(row);
    while (pending != incomplete.end() && pending->time < series.time[row]) ++pending;
    if (pending != incomplete.end() && pending->time == series.time[row]) {
      report.completeness = static_cast<float>(pending->completeness);
      report.log_variance = static_cast<float>(pending->log_variance);
    }
  }
  reports.resize(count);
}

Tally settle_silences(std::vector<Report>& reports, Index period, bool counts_were_new) {
  return Settler(reports, period, counts_were_new).run();
}

Ending ending_of(std::span<const Report> reports, Index period) {
  if (reports.empty() || reports.back().completeness != 1) return {};
  const Report& last = reports.back();
  LastCounts latest;
  latest.fill(kNaN);
  for (auto report = reports.rbegin(); report != reports.rend(); ++report) {
    const Index back = (last.last_day - report->last_day + period / 2) / period;
    if (back >= std::ssize(latest)) break;
    latest[back] =
        report->cases * static_cast<double>(period) / static_cast<double>(report->days());
  }
  return judge_ending(latest, period == 1);
}

}  // namespace sirfast
