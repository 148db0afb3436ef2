#include "core/seasons/seasons.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/seasons/calendar.hpp"
#include "core/seasons/thresholds.hpp"

namespace sirfast::seasons {
namespace {

constexpr Index kMostWeeks = 53;
constexpr Index kMostSeasons = 10, kLeastSeasons = 2;
// A complete season has this share of the series' usual number of weeks, and at least so many.
constexpr double kLeastCoverage = 0.75;
constexpr Index kLeastWeeks = 15;
constexpr Index kGapThatHidesAPeak = 3;  // weeks

struct Season {
  int year = 0;
  int first_day = 0;  // the last day of its first week
  std::array<double, kMostWeeks> values{};

  double day(Index week) const { return first_day + 7 * static_cast<double>(week); }
  bool is_known(Index week) const { return !std::isnan(values[week]); }

  Index known_weeks() const {
    return std::ranges::count_if(values, [](double value) { return !std::isnan(value); });
  }

  double total() const {
    double sum = 0;
    for (const double value : values) sum += std::isnan(value) ? 0 : value;
    return sum;
  }

  // The first of the highest weeks.
  Index peak() const {
    const auto height = [](double value) { return std::isnan(value) ? -1 : value; };
    return std::ranges::max_element(values, {}, height) - values.begin();
  }
};

// The weeks [first, end) in which a series is ever reported, and how many a season usually has.
struct Watch {
  Index first = kMostWeeks, end = 0, usual_weeks = 0;
};

std::vector<Season> split_into_seasons(const periods::PeriodSeries& series, int start_week,
                                       std::int32_t* seasons, std::int32_t* weeks) {
  std::vector<Season> found;
  for (Index row = 0; row < series.size(); ++row) {
    const auto [year, week] = season_week(series.last_day[row], start_week);
    seasons[row] = year;
    weeks[row] = week;
    const double value = weekly_value(series, row);
    if (std::isnan(value)) continue;
    if (found.empty() || found.back().year != year) {
      found.push_back({year, series.last_day[row] - 7 * (week - 1)});
      found.back().values.fill(kNaN);
    }
    found.back().values[week - 1] = value;
  }
  return found;
}

Watch watch_of(std::span<const Season> seasons) {
  Watch watch;
  std::vector<Index> counts;
  for (const Season& season : seasons) {
    counts.push_back(season.known_weeks());
    for (Index week = 0; week < kMostWeeks; ++week) {
      if (!season.is_known(week)) continue;
      watch.first = std::min(watch.first, week);
      watch.end = std::max(watch.end, week + 1);
    }
  }
  std::ranges::sort(counts);
  if (!counts.empty()) watch.usual_weeks = counts[counts.size() / 2];
  return watch;
}

bool is_complete(const Season& season, const Watch& watch) {
  const Index known = season.known_weeks(), peak = season.peak();
  const auto is_gap = [&](Index first) {
    const Index end = first + kGapThatHidesAPeak;
    if (first < watch.first || end > watch.end) return false;
    return std::all_of(season.values.begin() + first, season.values.begin() + end,
                       [](double value) { return std::isnan(value); });
  };
  return known >= kLeastWeeks &&
         static_cast<double>(known) >= kLeastCoverage * static_cast<double>(watch.usual_weeks) &&
         (season.values[peak] == 0 || !(is_gap(peak + 1) || is_gap(peak - kGapThatHidesAPeak)));
}

Season without_excluded(Season season, std::span<const std::int32_t> excluded) {
  for (Index i = 0; i + 1 < std::ssize(excluded); i += 2) {
    for (Index week = 0; week < kMostWeeks; ++week) {
      if (season.day(week) >= excluded[i] && season.day(week) <= excluded[i + 1])
        season.values[week] = kNaN;
    }
  }
  return season;
}

TimedSeason timed(const Season& season, const Watch& watch) {
  TimedSeason own{{season.values.begin() + watch.first, season.values.begin() + watch.end}, {}};
  own.epidemic = find_epidemic(own.values);
  return own;
}

PastSeason describe_past(const Season& season, const Watch& watch) {
  PastSeason past{.season = static_cast<double>(season.year),
                  .peak_value = season.values[season.peak()],
                  .total = season.total(),
                  .weeks = static_cast<double>(season.known_weeks()),
                  .is_complete = is_complete(season, watch) ? 1.0 : 0.0};
  if (past.total > 0) past.peak = season.day(season.peak());
  if (past.total > 0 && past.is_complete > 0) {
    const Epidemic epidemic = timed(season, watch).epidemic;
    past.onset = season.day(watch.first + epidemic.first);
    past.end = season.day(watch.first + epidemic.end - 1);
  }
  return past;
}

void describe_current(const Season& season, CurrentSeason& current) {
  const Index peak = season.peak();
  current.season = season.year;
  current.peak_value = season.values[peak];
  if (current.peak_value > 0) current.peak = season.day(peak);
  double last_high_day = kNaN;
  for (Index week = 0; week < kMostWeeks; ++week) {
    if (!season.is_known(week)) continue;
    current.date = season.day(week);
    current.value = season.values[week];
    const bool is_epidemic = current.value > current.onset_threshold;
    if (is_epidemic && std::isnan(current.onset)) current.onset = current.date;
    const bool goes_on = last_high_day >= current.date - 7 && current.value > current.end_threshold;
    if (is_epidemic || goes_on) last_high_day = current.date;
  }
  if (last_high_day < current.date) current.end = last_high_day;
}

double least_above_zero(std::span<const TimedSeason> seasons) {
  double least = kNaN;
  for (const TimedSeason& season : seasons) {
    for (const double value : season.values) least = value > 0 ? std::fmin(least, value) : least;
  }
  return least;
}

void judge_seasons(std::span<const Season> seasons, const Settings& settings, Seasons& found) {
  const std::span<const Season> past = seasons.first(seasons.size() - 1);
  const Watch watch = watch_of(past);
  CurrentSeason& current = found.current;
  found.past.resize(past.size());
  std::vector<TimedSeason> used;
  for (Index i = std::ssize(past) - 1; i >= 0; --i) {
    found.past[i] = describe_past(past[i], watch);
    const Season kept = without_excluded(past[i], settings.excluded);
    if (!is_complete(kept, watch)) continue;
    ++current.seasons_complete;
    if (kept.total() == 0 || std::ssize(used) == kMostSeasons) continue;
    used.push_back(timed(kept, watch));
    found.past[i].is_used = 1;
  }
  current.seasons_used = static_cast<double>(used.size());
  if (std::ssize(used) >= kLeastSeasons) {
    const Thresholds limits =
        find_thresholds(used, settings.are_counts ? 1 : least_above_zero(used));
    current.onset_threshold = limits.onset;
    current.end_threshold = limits.end;
    current.medium_threshold = limits.medium;
    current.high_threshold = limits.high;
    current.very_high_threshold = limits.very_high;
  }
  describe_current(seasons.back(), current);
}

}  // namespace

std::vector<Seasons> find_seasons(const periods::PeriodPanel& panel, const Settings& settings,
                                  std::int32_t* seasons, std::int32_t* weeks,
                                  const Workers& workers) {
  const std::vector<int> starts = settings.start_week > 0
                                      ? std::vector<int>(panel.size(), settings.start_week)
                                      : usual_start_weeks(panel, workers);
  std::vector<Seasons> found(panel.size());
  panel.for_each(workers, [&](const periods::PeriodSeries& series, int) {
    const int start_week = starts[series.position];
    const std::vector<Season> own = split_into_seasons(
        series, start_week, seasons + series.first_row, weeks + series.first_row);
    found[series.position].current.start_week = start_week;
    if (!own.empty()) judge_seasons(own, settings, found[series.position]);
  });
  return found;
}

}  // namespace sirfast::seasons
