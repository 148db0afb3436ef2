#include "core/waves/search.hpp"

#include <algorithm>
#include <array>

namespace sirfast {
namespace {

// The squared error of no waves at all is 1, and a lone wave removes its share of the cases from
// it.
constexpr double kLeastGain = 0.002;
// What a fit may lose by doing without a wave that is mostly unseen: this much, and this many times
// its squared error.
constexpr double kMostLoss = 0.01, kMostLossRatio = 2;
constexpr Effort kEffort{40, 1e-3};

using Wave = std::array<double, kPerWave>;

// Weighted 1, 2, 1, with unknown weeks left out.
Vector smoothed(const Vector& values) {
  const Index count = std::ssize(values);
  Vector result(count);
  for (Index i = 0; i < count; ++i) {
    double sum = 0, weight = 0;
    for (Index j = std::max<Index>(i - 1, 0); j <= std::min(i + 1, count - 1); ++j) {
      if (std::isnan(values[j])) continue;
      sum += (j == i ? 2 : 1) * values[j];
      weight += j == i ? 2 : 1;
    }
    result[i] = weight > 0 ? sum / weight : i > 0 ? result[i - 1] : 0;
  }
  return result;
}

// The wave with the same total and quartiles as the positive values from `first` up to `last`.
Wave wave_like(const Vector& values, Index first, Index last) {
  double total = 0;
  for (Index i = first; i < last; ++i) total += values[i] > 0 ? values[i] : 0;
  const auto time_of = [&](double share) {
    double left = share * total;
    for (Index i = first; i < last; ++i) {
      if (!(values[i] > 0)) continue;
      if (values[i] >= left) return static_cast<double>(i) + left / values[i];
      left -= values[i];
    }
    return static_cast<double>(last);
  };
  // A logistic takes twice as long from 10% to 90% as from 25% to 75%.
  const double duration = std::max(2 * (time_of(0.75) - time_of(0.25)), 2.0);
  return {time_of(0.5), std::log(duration), std::log(std::max(total, 1e-9))};
}

// A wave for each peak that stands twice as high as the troughs beside it, and clear of counting
// noise. The largest come first.
std::vector<Wave> evident_waves(const Shares& shares) {
  const Vector level = smoothed(shares.weekly);
  const auto stands_over = [&](Index high, Index low) {
    return level[high] > 2 * level[low] &&
           std::sqrt(level[high]) - std::sqrt(level[low]) > 2 * std::sqrt(shares.one_case);
  };
  std::vector<Wave> waves;
  Index first = 0, extreme = 0;
  bool rising = true;
  for (Index i = 1; i < std::ssize(level); ++i) {
    if (rising ? level[i] > level[extreme] : level[i] < level[extreme]) extreme = i;
    if (!(rising ? stands_over(extreme, i) : stands_over(i, extreme))) continue;
    if (!rising) {
      waves.push_back(wave_like(shares.weekly, first, extreme));
      first = extreme;
    }
    rising = !rising;
    extreme = i;
  }
  waves.push_back(wave_like(shares.weekly, first, std::ssize(level)));
  std::sort(waves.begin(), waves.end(), [](const Wave& a, const Wave& b) {
    return a[kLogSize] != b[kLogSize] ? a[kLogSize] > b[kLogSize] : a < b;
  });
  while (waves.size() > 1 && waves.back()[kLogSize] < std::log(kLeastGain)) waves.pop_back();
  return waves;
}

// Anscombe's 3/8 evens out the variance of small counts, and keeps the root's slope finite.
Logistics root_errors(const Shares& shares) {
  return {shares.weekly, Logistics::Scale::root, std::max(0.375 * shares.one_case, 1e-9)};
}

Vector with(Vector parameters, const Wave& wave) {
  parameters.insert(parameters.end(), wave.begin(), wave.end());
  return parameters;
}

// With one more wave, where the fit falls shortest.
Vector with_shortfall(const Vector& parameters, const Shares& shares, const Logistics& errors) {
  const Vector residuals = smoothed(errors.residuals());
  Index best_first = 0, best_last = errors.weeks(), first = 0;
  double best = 0, sum = 0;
  for (Index week = 0; week < errors.weeks(); ++week) {
    sum += residuals[week] * residuals[week];
    if (!(residuals[week] > 0)) sum = 0, first = week + 1;
    if (sum > best) best = sum, best_first = first, best_last = week + 1;
  }
  Vector missing = shares.weekly;
  for (Index week = best_first; week < best_last; ++week) missing[week] -= errors.total()[week];
  return with(parameters, wave_like(missing, best_first, best_last));
}

// With the wave that fits worst cut in two.
Vector with_split(Vector parameters, const Logistics& errors) {
  Index worst = 0;
  double most = 0;
  for (Index wave = 0; wave < count_waves(parameters); ++wave) {
    double blame = 0;
    for (Index week = 0; week < errors.weeks(); ++week) {
      const double own = errors.cases_of(wave, week), residual = errors.residuals()[week];
      if (own > 0) blame += residual * residual * own / errors.total()[week];
    }
    if (blame > most) most = blame, worst = wave;
  }
  double* wave = &parameters[worst * kPerWave];
  const double apart = std::exp(wave[kLogDuration]) / 4;
  wave[kMidpoint] -= apart;
  wave[kLogDuration] += std::log(0.7);
  wave[kLogSize] += std::log(0.5);
  return with(parameters, {wave[kMidpoint] + 2 * apart, wave[kLogDuration], wave[kLogSize]});
}

// Whether one more wave lowers Schwarz's criterion, and the error by enough to matter. Weekly
// errors run in streaks, so the criterion alone would go on adding waves to real data.
bool is_worth_a_wave(const Shares& shares, double before, double after) {
  const auto weeks = static_cast<double>(shares.known);
  // The square root of a count has a variance of 1/4, which no true fit gets far below.
  const double noise = weeks * shares.one_case / 4;
  return before - after >= kLeastGain &&
         weeks * std::log(before / std::max(after, noise)) > double{kPerWave} * std::log(weeks);
}

}  // namespace

Bounds wave_bounds(const Shares& shares, Index waves) {
  const auto weeks = static_cast<double>(shares.weekly.size());
  Bounds bounds;
  for (Index wave = 0; wave < waves; ++wave) {
    // A wave that peaks further outside the data than this is a bare exponential within them.
    bounds.lower = with(bounds.lower, {-8, 0, std::log(1e-9)});
    bounds.upper = with(bounds.upper, {weeks + 8, std::log(2 * weeks), std::log(1e3)});
  }
  return bounds;
}

void sort_waves(Vector& parameters) {
  std::vector<Wave> waves;
  for (auto at = parameters.begin(); at != parameters.end(); at += kPerWave)
    waves.push_back({at[kMidpoint], at[kLogDuration], at[kLogSize]});
  std::sort(waves.begin(), waves.end());
  parameters.clear();
  for (const Wave& wave : waves) parameters.insert(parameters.end(), wave.begin(), wave.end());
}

Vector find_waves(const Shares& shares, Index wanted) {
  const Index most = wanted > 0 ? wanted : std::min(kMostWaves, shares.known / kWeeksPerWave);
  Logistics errors = root_errors(shares);
  const auto fit = [&](Vector& parameters) {
    return minimise(errors, wave_bounds(shares, count_waves(parameters)), kEffort, parameters);
  };
  Vector best;
  for (const Wave& wave : evident_waves(shares)) {
    if (count_waves(best) < most) best = with(best, wave);
  }
  double least = fit(best);
  while (count_waves(best) < most && (wanted > 0 || is_worth_a_wave(shares, least, 0))) {
    errors.value(best);
    Vector added = with_shortfall(best, shares, errors), split = with_split(best, errors);
    const double added_sum = fit(added), split_sum = fit(split);
    const double sum = std::min(added_sum, split_sum);
    if (wanted == 0 && !is_worth_a_wave(shares, least, sum)) break;
    best = added_sum <= split_sum ? added : split;
    least = sum;
  }
  sort_waves(best);
  return best;
}

std::vector<Vector> fits_without(const Shares& shares, const Vector& found, Index wave,
                                 bool may_drop) {
  Logistics errors = root_errors(shares);
  const double least = errors.value(found);
  const double most = std::min(least + kMostLoss, kMostLossRatio * least);
  std::vector<Vector> fits;
  const Index waves = count_waves(found), first = wave * kPerWave;
  if (may_drop && waves > 1) {
    Vector fewer = found;
    fewer.erase(fewer.begin() + first, fewer.begin() + first + kPerWave);
    if (minimise(errors, wave_bounds(shares, waves - 1), kEffort, fewer) <= most)
      fits.push_back(fewer);
  }
  Bounds bounds = wave_bounds(shares, waves);
  bounds.lower[first + kMidpoint] = 0;
  bounds.upper[first + kMidpoint] = static_cast<double>(errors.weeks());
  Vector within = found;
  bounds.clamp(within);
  // While cases rise, a peak that only the bound holds there is as much a guess as one beyond it.
  const Vector level = smoothed(shares.weekly);
  const bool rises = level.back() > level.end()[-3];
  if (minimise(errors, bounds, kEffort, within) <= most &&
      !(rises && bounds.touches(within, first + kMidpoint)))
    fits.push_back(within);
  return fits;
}

}  // namespace sirfast
