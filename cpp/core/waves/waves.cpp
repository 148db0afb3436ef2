#include "core/waves/waves.hpp"

#include <algorithm>

#include "core/waves/lateness.hpp"

namespace sirfast {
namespace {

constexpr double kLeastCases = 20;
constexpr double kMostErrorRatio = 2;  // that a fit may pay for having no unseen wave
constexpr double kCurveTail = 1e-3;    // the share of a wave left off each end of its curve

Waves failed(WavesStatus status) {
  Waves result;
  result.outline.status = static_cast<double>(status);
  result.waves.emplace_back();
  return result;
}

Index place_of(const Week& week, const std::vector<Week>& weeks) {
  return static_cast<Index>((week.monday - weeks[0].monday) / kWeekDays);
}

// In plain least squares a large wave's errors outweigh the whole of a small one, which would be
// dragged off to patch them. So each wave is kept near where the search found it. One that
// peaks by the week `latest` stays so.
Bounds bounds_around(const Shares& shares, const Vector& parameters, double latest) {
  Bounds bounds = wave_bounds(shares, count_waves(parameters));
  for (Index i = 0; i < std::ssize(parameters); ++i) {
    const bool is_midpoint = i % kPerWave == kMidpoint;
    const double room = is_midpoint ? std::exp(parameters[i + kLogDuration]) : std::log(4.0);
    bounds.lower[i] = std::max(bounds.lower[i], parameters[i] - room);
    bounds.upper[i] = std::min(bounds.upper[i], parameters[i] + room);
    if (is_midpoint && parameters[i] <= latest) bounds.upper[i] = std::min(bounds.upper[i], latest);
  }
  return bounds;
}

double share_seen(const double* wave, Index weeks) {
  return completed(wave, static_cast<double>(weeks)) - completed(wave, 0);
}

// What plain least squares makes of the waves that the search found.
struct Finished {
  Vector parameters;
  Bounds bounds;
  double sum;
  std::vector<Index> unseen;  // waves

  Finished(const Shares& shares, Logistics& errors, const Vector& found, double latest)
      : parameters(found),
        bounds(bounds_around(shares, found, latest)),
        sum(minimise(errors, bounds, {200, 1e-8}, parameters)) {
    for (Index wave = 0; wave < count_waves(parameters); ++wave) {
      if (share_seen(&parameters[wave * kPerWave], errors.weeks()) < kLeastSeen)
        unseen.push_back(wave);
    }
  }
};

// The foot of a huge wave can patch any shortfall in the last weeks, so others are tried first.
Finished fit_preferring_seen(const Shares& shares, Logistics& errors, Index wanted) {
  const Vector found = find_waves(shares, wanted);
  Finished fit(shares, errors, found, kInfinity);
  for (const Index wave : fit.unseen) {
    for (const Vector& other : fits_without(shares, found, wave, wanted == 0)) {
      Finished trial(shares, errors, other, static_cast<double>(errors.weeks()));
      if (trial.sum <= kMostErrorRatio * fit.sum && trial.unseen.size() < fit.unseen.size())
        return trial;
    }
  }
  return fit;
}

// A wave is credited with each week's cases in proportion to its part in the fit. Taking the other
// waves from the cumulative count instead would leave all their errors in it.
void add_curve(Index wave, const double* parameters, const Shares& shares, const Logistics& errors,
               double first_monday, std::vector<WaveWeek>& curves) {
  const double size = std::exp(parameters[kLogSize]);
  double share = completed(parameters, 0), observed = share;
  for (Index week = 0; week < errors.weeks() && share < 1 - kCurveTail; ++week) {
    const double own = errors.cases_of(wave, week), seen = shares.weekly[week];
    share += own / size;
    if (share < kCurveTail) {
      observed = share;
      continue;
    }
    const bool known = own > 0 && !std::isnan(seen);
    observed += own / size * (known ? seen / errors.total()[week] : 1);
    curves.push_back({static_cast<double>(wave + 1),
                      first_monday + static_cast<double>(week) * kWeekDays, own / shares.one_case,
                      share, known ? observed : kNaN});
  }
}

WavesOutline outline_of(const Shares& shares, Index waves, double sum) {
  const auto weeks = static_cast<double>(shares.known);
  double spread = 0;
  for (const double share : shares.weekly)
    spread += std::isnan(share) ? 0 : (share - 1 / weeks) * (share - 1 / weeks);
  return {0, static_cast<double>(waves), weeks, std::sqrt(sum / weeks) / shares.one_case,
          spread > 1e-20 ? 1 - sum / spread : kNaN};
}

}  // namespace

Waves fit_waves(const Series& series, Index wanted, const Resampling& resampling) {
  std::vector<WeekOfDays> known_days;
  const std::vector<Week> weeks = gather_weeks(series, 0, &known_days);
  if (std::ssize(weeks) < kWeeksPerWave * std::max<Index>(wanted, 1))
    return failed(WavesStatus::too_few_weeks);
  const Index span = place_of(weeks.back(), weeks) + 1;
  if (static_cast<double>(span) > kMostFittedWeeks) return failed(WavesStatus::too_many_weeks);
  double total = 0;
  for (const Week& week : weeks) total += week.cases;
  if (total < kLeastCases) return failed(WavesStatus::too_few_cases);
  if (!std::isfinite(total)) return failed(WavesStatus::not_fitted);
  Shares shares{Vector(span, kNaN), std::ssize(weeks), 1 / total};
  std::vector<WeekOfDays> days(span);
  for (std::size_t i = 0; i < weeks.size(); ++i) {
    shares.weekly[place_of(weeks[i], weeks)] = weeks[i].cases / total;
    days[place_of(weeks[i], weeks)] = known_days[i];
  }

  Logistics errors(shares.weekly, Logistics::Scale::plain);
  auto [parameters, bounds, sum, unseen] = fit_preferring_seen(shares, errors, wanted);
  if (!(sum < kInfinity)) return failed(WavesStatus::not_fitted);
  Vector held;  // the midpoints of waves that ended on a bound, to know them by after sorting
  for (Index i = 0; i < std::ssize(parameters); ++i) {
    if (bounds.touches(parameters, i)) held.push_back(parameters[i - i % kPerWave]);
  }
  sort_waves(parameters);
  errors.value(parameters);
  const Bounds limits = bootstrap(shares, parameters, resampling);

  Waves result{outline_of(shares, count_waves(parameters), sum), {}, {}, {}};
  result.weeks.reserve(weeks.size());
  for (const Week& week : weeks)
    result.weeks.push_back(
        {week.monday, week.cases, errors.total()[place_of(week, weeks)] * total});
  for (Index wave = 0; wave < count_waves(parameters); ++wave) {
    // Time 0 is the count reported on the Sunday before the first week.
    const double origin = weeks[0].monday - 1 - days_late(wave, errors, days);
    const auto day = [origin](double time) { return origin + time * kWeekDays; };
    const double* best = &parameters[wave * kPerWave];
    const double* lower = &limits.lower[wave * kPerWave];
    const double* upper = &limits.upper[wave * kPerWave];
    const bool on_bound = std::find(held.begin(), held.end(), best[kMidpoint]) != held.end();
    result.waves.push_back({static_cast<double>(wave + 1), day(best[kMidpoint]),
                            std::floor(day(lower[kMidpoint])), std::ceil(day(upper[kMidpoint])),
                            std::exp(best[kLogDuration]), std::exp(lower[kLogDuration]),
                            std::exp(upper[kLogDuration]), total * std::exp(best[kLogSize]),
                            total * std::exp(lower[kLogSize]), total * std::exp(upper[kLogSize]),
                            completed(best, static_cast<double>(span)), share_seen(best, span),
                            on_bound ? 1.0 : 0.0});
    add_curve(wave, best, shares, errors, weeks[0].monday, result.curves);
  }
  return result;
}

}  // namespace sirfast
