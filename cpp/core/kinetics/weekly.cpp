#include "core/kinetics/weekly.hpp"

#include <algorithm>
#include <cmath>

#include "core/scan/panel.hpp"

namespace sirfast {
namespace {

constexpr Index kMostSpread = 7;   // a report's own day, and six before it
constexpr Index kLongestGap = 35;  // monthly reports are the sparsest that say anything of a week
constexpr Index kFirstMonday = 4;  // 5 January 1970

Index day_of(double time) {
  const auto seconds = static_cast<Index>(time);
  constexpr auto kSeconds = static_cast<Index>(kDay);
  return seconds / kSeconds - (seconds % kSeconds < 0 ? 1 : 0);
}

Week summarise_week(Index monday, const double* days) {
  double product = 1, cases = 0;
  int positive = 0;
  for (int day = 0; day < 7; ++day) {
    cases += days[day];
    product *= days[day] > 0 ? days[day] : 1;
    positive += days[day] > 0 ? 1 : 0;
  }
  if (positive == 0) return {static_cast<double>(monday), kNaN, 0};
  // One logarithm serves the whole week, unless the product has left the range of a double.
  double logs = std::log(product);
  if (!std::isnormal(product)) {
    logs = 0;
    for (int day = 0; day < 7; ++day) logs += days[day] > 0 ? std::log(days[day]) : 0;
  }
  return {static_cast<double>(monday), std::exp(logs / positive) * (positive / kWeekDays), cases};
}

// The fewest days between two days with rows, or more than kLongestGap.
Index days_per_report(std::span<const double> time) {
  Index fewest = kLongestGap + 1;
  for (Index row = 1; row < std::ssize(time) && fewest > 1; ++row) {
    const Index days = day_of(time[row]) - day_of(time[row - 1]);
    if (days > 0) fewest = std::min(fewest, days);
  }
  return fewest;
}

// Cases on consecutive days.
class Stretch {
 public:
  explicit Stretch(Index rows) { cases_.reserve(rows); }

  void restart(Index first_day) {
    first_day_ = first_day;
    zeros_ = 0;
    cases_.clear();
  }

  // A report that comes `days` after the one before.
  void add(double cases, Index days) {
    if (days == 1 && zeros_ == 0 && cases > 0) {
      cases_.push_back(cases);
      return;
    }
    cases_.resize(cases_.size() + days, 0.0);
    zeros_ += days;
    if (cases <= 0) return;
    const Index spread = std::max(days, std::min(zeros_, kMostSpread));
    std::fill(cases_.end() - spread, cases_.end(), cases / static_cast<double>(spread));
    zeros_ = 0;
  }

  void append_weeks(Index from_day, Index delay, std::vector<Week>& weeks,
                    std::vector<WeekOfDays>* days) const {
    // The last few silent days are probably waiting for their report, and would look like a fall.
    const Index end = first_day_ + std::ssize(cases_) - (zeros_ < kMostSpread ? zeros_ : 0);
    Index day = std::max(first_day_, from_day);
    day += ((kFirstMonday + delay - day) % 7 + 7) % 7;
    for (; day + 7 <= end; day += 7) {
      const double* week = &cases_[day - first_day_];
      weeks.push_back(summarise_week(day - delay, week));
      if (days != nullptr) std::copy_n(week, 7, days->emplace_back().begin());
    }
  }

 private:
  Index first_day_ = 0;
  Index zeros_ = 0;  // days without cases, at the end
  std::vector<double> cases_;
};

}  // namespace

std::vector<Week> gather_weeks(const Series& series, double delay, std::vector<WeekOfDays>* days) {
  std::vector<Week> weeks;
  const Index rows = series.size();
  if (series.first_shown >= rows) return weeks;
  weeks.reserve(rows / 7);
  Index from_day = day_of(series.time[series.first_shown]);
  const auto shift = static_cast<Index>(delay);

  Stretch stretch(rows);
  bool begun = false;
  Index last_day = 0, next_day = day_of(series.time[0]);
  double last_count = 0;
  if (series.starts_from_zero) {
    // As if there had been a report of 0, one period before the first.
    begun = true;
    last_day = next_day - days_per_report(series.time);
    stretch.restart(last_day + 1);
    if (static_cast<double>(last_day + 1) * kDay >= series.start) from_day = last_day + 1;
  }
  for (Index row = 0; row < rows; ++row) {
    const Index day = next_day;
    if (row + 1 < rows) {
      next_day = day_of(series.time[row + 1]);
      if (next_day == day) continue;  // a day's last row has its count
    }
    if (begun && day - last_day <= kLongestGap) {
      stretch.add(series.confirmed[row] - last_count, day - last_day);
    } else {
      stretch.append_weeks(from_day, shift, weeks, days);
      stretch.restart(day + 1);
    }
    begun = true;
    last_day = day;
    last_count = series.confirmed[row];
  }
  stretch.append_weeks(from_day, shift, weeks, days);
  return weeks;
}

}  // namespace sirfast
