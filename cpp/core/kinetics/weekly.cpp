#include "core/kinetics/weekly.hpp"

#include <algorithm>
#include <bit>

#include "core/scan/panel.hpp"
#include "simd/series/kernels.hpp"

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
    cases_.resize(cases_.size() + days, 0.0);
    zeros_ += days;
    if (cases <= 0) return;
    const Index spread = std::max(days, std::min(zeros_, kMostSpread));
    std::fill(cases_.end() - spread, cases_.end(), cases / static_cast<double>(spread));
    zeros_ = 0;
  }

  // The same for the rise of `totals` after its first, on consecutive days.
  void add_days(std::span<const double> totals) {
    const Index days = std::ssize(totals) - 1;
    cases_.resize(cases_.size() + days);
    double* out = cases_.data() + cases_.size() - days;
    for (Index first = 0; first < days; first += 64, out += 64) {
      const Index count = std::min<Index>(64, days - first);
      const std::uint64_t rose = kernels().series->take_rises(&totals[first], count, out);
      // Only a report that follows a silent day is spread. Branches on the days would be guesswork.
      std::uint64_t late = rose & ~(rose << 1 | (zeros_ == 0 ? 1 : 0));
      for (; late != 0; late &= late - 1) {
        const int day = std::countr_zero(late);
        const std::uint64_t earlier = rose & ((std::uint64_t{1} << day) - 1);
        const Index silent =
            day - static_cast<Index>(std::bit_width(earlier)) + (earlier == 0 ? zeros_ : 0);
        const Index spread = std::min(silent + 1, kMostSpread);
        const double share = out[day] / static_cast<double>(spread);
        for (Index back = 0; back < kMostSpread; ++back)
          out[day - std::min(back, spread - 1)] = share;
      }
      zeros_ = count - static_cast<Index>(std::bit_width(rose)) + (rose == 0 ? zeros_ : 0);
    }
  }

  void append_weeks(Index from_day, Index delay, std::vector<Week>& weeks,
                    std::vector<WeekOfDays>* days) const {
    // The last few silent days are probably waiting for their report, and would look like a fall.
    const Index end = first_day_ + std::ssize(cases_) - (zeros_ < kMostSpread ? zeros_ : 0);
    Index day = std::max(first_day_, from_day);
    day += ((kFirstMonday + delay - day) % 7 + 7) % 7;
    constexpr Index kBlock = 64;
    double cases[kBlock], levels[kBlock], log_levels[kBlock];
    while (day + 7 <= end) {
      const Index count = std::min(kBlock, (end - day) / 7);
      kernels().series->weekly_levels(&cases_[day - first_day_], count,
                                      {cases, levels, log_levels});
      weeks.resize(weeks.size() + count);
      for (Index k = 0; Week& week : std::span(weeks).last(count)) {
        week = {static_cast<double>(day - delay), levels[k], cases[k], log_levels[k]};
        if (days != nullptr)
          std::copy_n(&cases_[day - first_day_], 7, days->emplace_back().begin());
        day += 7, ++k;
      }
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
    if (next_day == day + 1) {
      // A row that comes a day before the next is the last of its own day.
      const Index end =
          row + 1 + kernels().series->count_daily_steps(&series.time[row + 1], rows - row - 1);
      stretch.add_days(series.confirmed.subspan(row, end - row));
      last_day += end - row - 1;
      next_day = last_day + 1;
      row = end - 1;
    }
    last_count = series.confirmed[row];
  }
  stretch.append_weeks(from_day, shift, weeks, days);
  return weeks;
}

}  // namespace sirfast
