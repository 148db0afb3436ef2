#include "core/forecast/days.hpp"

#include "core/fitting/weekdays.hpp"
#include "core/forecast/surge.hpp"

namespace sirfast {
namespace {

constexpr Index kPatternWeeks = 8;  // that the weekday pattern is learnt from
// Student's t with 5 degrees of freedom has a variance of 5/3 times the square of its scale.
constexpr double kScaleSquaredPerVariance = 0.6;

// Weekday 0 is that of the first day to come.
struct WeekdayPattern {
  WeekdayFactors factors;
  std::array<double, 7> log_variances{};  // of a day's count about its share of the week
};

WeekdayPattern learn_pattern(const CountMatrix& days, Index row) {
  const Index size = 7 * std::min(kPatternWeeks, days.periods / 7);
  std::array<double, 7 * kPatternWeeks> counts{}, means{};
  for (Index day = 0; day < size; ++day)
    counts[day] = std::max(days.exact_sum(row, days.periods - size + day, 1), 0.0);

  // Each day is compared with the week that has it at its middle, so growth is no weekday's.
  WeekdayPattern pattern;
  for (int day = 3; day + 3 < size; ++day) {
    means[day] = std::accumulate(counts.begin() + day - 3, counts.begin() + day + 4, 0.0) / 7;
    if (!std::isnan(means[day])) pattern.factors.add(day % 7, counts[day], means[day]);
  }
  pattern.factors.update();

  std::array<double, 7> squares{}, compared{};
  for (int day = 3; day + 3 < size; ++day) {
    if (std::isnan(means[day])) continue;
    const double error = std::log((1 + counts[day]) / (1 + means[day] * pattern.factors[day % 7]));
    squares[day % 7] += error * error;
    ++compared[day % 7];
  }
  // The factors took a week's degrees of freedom, and each day is a seventh of its own mean.
  for (int day = 0; day < 7; ++day) squares[day] *= 7 / (6 * std::max(compared[day] - 1, 1.0));
  const double mean_square = std::accumulate(squares.begin(), squares.end(), 0.0) / 7;
  for (int day = 0; day < 7; ++day) pattern.log_variances[day] = (squares[day] + mean_square) / 2;
  return pattern;
}

// The week with a day at its middle ends three days later, between the ends of two forecast weeks.
// This is the horizon of the earlier; the first days are extrapolated from weeks 1 and 2.
int earlier_week(int days_ahead) { return std::max((days_ahead + 3) / 7, 1); }

Outlook outlook_of_day(std::span<const Outlook> weeks, const WeekdayPattern& pattern, int ahead) {
  const int week = earlier_week(ahead), weekday = (ahead - 1) % 7;
  const double weeks_ahead = (ahead + 3) / 7.0;
  const Outlook &earlier = weeks[week - 1], &later = weeks[week];
  const auto between = [&](double from, double to) {
    return from + (to - from) * (weeks_ahead - week);
  };
  const double mean = std::expm1(std::max(between(earlier.centre, later.centre), 0.0)) *
                      pattern.factors[weekday] / 7;
  const double least_scale = earlier.scale * std::sqrt(std::min(weeks_ahead, 1.0));
  // An error of the week's logarithm moves log(1 + count) by less where the count is small.
  const double scale =
      std::max(between(earlier.scale, later.scale), least_scale) * (mean + 0.5) / (mean + 1);
  const double poisson = mean / ((mean + 1) * (mean + 1));
  const double variance = std::max(pattern.log_variances[weekday], poisson);
  return {std::log1p(mean), std::sqrt(scale * scale + kScaleSquaredPerVariance * variance),
          between(earlier.skew, later.skew)};
}

struct WeekCells {
  std::vector<double> counts, covered;
};

// The result is a view of `cells`.
CountMatrix in_weeks(const CountMatrix& days, WeekCells& cells) {
  cells.counts.resize(days.series * days.weeks());
  cells.covered.resize(cells.counts.size());
  sum_weeks(days, {cells.counts, cells.covered});
  return {days.series, days.weeks(), 7, cells.counts, cells.covered, days.log_variance};
}

}  // namespace

void forecast_days(const CountMatrix& days, const CountMatrix* lead, const Pools& pools,
                   int horizon, const Forecasts& out, const Workers& workers) {
  WeekCells own_cells, lead_cells;
  const CountMatrix weeks = in_weeks(days, own_cells);
  const CountMatrix lead_weeks = lead == nullptr ? CountMatrix{} : in_weeks(*lead, lead_cells);
  const std::vector<Index> origins(pools.size(), weeks.periods - 1);
  const int weeks_ahead = earlier_week(horizon) + 1;
  std::vector<Outlook> weekly(days.series * weeks_ahead);
  forecast({weeks, lead == nullptr ? nullptr : &lead_weeks, pools, 1, origins, weeks_ahead},
           {weekly, out.statuses}, workers);

  for_each_block(days.series, &workers, [&](Index, Index first, Index last) {
    for (Index row = first; row < last; ++row) {
      const WeekdayPattern pattern = learn_pattern(days, row);
      const auto own = std::span(weekly).subspan(row * weeks_ahead, weeks_ahead);
      const bool is_made =
          out.statuses[row] == ForecastStatus::kOk || out.statuses[row] == ForecastStatus::kSurge;
      for (int day = 0; day < horizon; ++day)
        out.outlooks[row * horizon + day] =
            is_made ? outlook_of_day(own, pattern, day + 1) : Outlook{};
      if (const Surge surge = surge_at(days, row, days.periods - 1); is_made && surge.is_on()) {
        allow_for(surge, out.outlooks.subspan(row * horizon, horizon));
        out.statuses[row] = ForecastStatus::kSurge;
      }
    }
  });
}

}  // namespace sirfast
