#include "core/levels/curve.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/leaps.hpp"

namespace sirfast::levels {
namespace {

// The normal priors of the logs of two SDs: of the daily shocks (0.004), and of the noise (0.1).
constexpr double kUsualShock = -5.5, kShockSpread = 1.2;
constexpr double kUsualNoise = -2.3, kNoiseSpread = 2;
constexpr double kLeastNoise = -7, kLeastShock = -9;
// The steps in those logs, in each round of Fisher scoring.
constexpr std::array kSearchSteps{0.8, 0.4, 0.2, 0.1};
// An outlier is beyond both its neighbours by so many SDs, and by this much on the curve's scale.
constexpr double kOutlierSds = 4, kLeastOutlier = 0.5;
// With so many figures, the last is judged by the roughness of the others.
constexpr Index kEnoughWithoutLast = 8;
constexpr Index kLongestPassage = 1000;  // days, after which nothing of the growth is left
constexpr double kSdPerMedianSize = 1.48;

double middle_of(std::vector<double>& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

double squared(double value) { return value * value; }

Index weekday_number(Index day) { return (day % 7 + 7) % 7; }

}  // namespace

double Curve::mean_at(double level) const {
  return is_bounded_ ? 1 / (1 + std::exp(-level)) : std::exp(level);
}

double Curve::link(double mean) const {
  mean = std::clamp(mean, floor_, ceiling_);
  return std::log(is_bounded_ ? mean / (1 - mean) : mean);
}

void Curve::fit(std::span<const Figure> figures, bool are_daily) {
  figures_ = figures;
  start(are_daily);
  const Index size = std::ssize(figures), learnt_from = size - (size >= kEnoughWithoutLast);
  // How far the noise grows as that of counts does, rather than in proportion to the mean.
  double like_counts = std::isfinite(figures[0].tests) ? 1 : 0.5;
  for (const double step : kSearchSteps) {
    linearise(like_counts);
    mark_outliers();
    double best = climb(step, learnt_from);
    if (step == kSearchSteps[1] && size >= 2 * kEnoughWithoutLast) {
      for (const double other : {0.0, 0.5, 1.0}) {
        const Roughness before = roughness_;
        linearise(other);
        if (const double found = climb(step, learnt_from); found > best) {
          best = found;
          like_counts = other;
        } else {
          roughness_ = before;
        }
      }
      linearise(like_counts);
    }
    set_variances(roughness_.noise);
    smoother_.run(readings_, std::exp(2 * roughness_.shock));
    for (Index at = 0; at < size; ++at) {
      double& level = points_[at].level;
      level = std::clamp(smoother_.smoothed()[at].level, level - 1, level + 1);
    }
  }
  judge_last();
  linearise(like_counts);
  average();
}

void Curve::start(bool are_daily) {
  const Index size = std::ssize(figures_);
  double least = kInfinity, nearest = 0.5;
  for (const Figure& figure : figures_) {
    if (figure.value > 0) least = std::min(least, figure.value);
    if (figure.value < 1) nearest = std::min(nearest, 1 - figure.value);
  }
  floor_ = std::min(least, 0.5) / 2;
  // Figures that are often 0 are as noisy as counts in units of the least of them, or more.
  const Index zeros = std::ranges::count(figures_, 0.0, &Figure::value);
  grain_ = zeros >= std::max<Index>(3, size / 20) ? std::min(least, 1.0) : 0;
  ceiling_ = is_bounded_ ? 1 - std::max(nearest / 2, 1e-9) : kInfinity;
  points_.assign(size, {});
  readings_.assign(size, {});
  for (Index at = 0, days = 0; at < size; ++at) {
    const Index before = std::max<Index>(at - 1, 0), after = std::min(at + 1, size - 1);
    points_[at].linked = link(figures_[at].value);
    points_[at].level =
        link((figures_[before].value + figures_[at].value + figures_[after].value) / 3);
    const Index step = std::min(figures_[at].day - figures_[before].day, kLongestPassage);
    readings_[at].since_last = step == days ? readings_[before].since_last : Passage::of(step);
    days = step;
  }
  if (are_daily) learn_weekdays();
  scratch_.clear();
  const auto plain = [&](Index at) { return points_[at].linked - points_[at].weekday; };
  for (Index at = 2; at < size; ++at)
    scratch_.push_back(std::abs(plain(at) - 2 * plain(at - 1) + plain(at - 2)));
  const double noise = kSdPerMedianSize * middle_of(scratch_) / std::sqrt(6);
  roughness_ = {kUsualShock, std::log(std::max(noise, 0.01))};
}

// Each weekday's median departure from the week around it, shrunk by how much of that is noise.
void Curve::learn_weekdays() {
  std::array<std::vector<double>, 7> departures;
  for (Index at = 0; at < std::ssize(points_); ++at) {
    double sum = 0, count = 0;
    const Index end = std::min(at + 4, std::ssize(points_));
    for (Index near = std::max<Index>(at - 3, 0); near < end; ++near) {
      if (std::abs(figures_[near].day - figures_[at].day) > 3) continue;
      sum += points_[near].linked;
      ++count;
    }
    if (count >= 5)
      departures[weekday_number(figures_[at].day)].push_back(points_[at].linked - sum / count);
  }
  std::array<double, 7> effects{};
  double weekdays = 0;
  scratch_.clear();
  for (int day = 0; day < 7; ++day) {
    if (departures[day].size() < 3) continue;
    effects[day] = middle_of(departures[day]);
    for (const double own : departures[day]) scratch_.push_back(own - effects[day]);
    ++weekdays;
  }
  if (weekdays < 5) return;
  const auto mean_square = [](const auto& values, double count) {
    return std::inner_product(values.begin(), values.end(), values.begin(), 0.0) / count;
  };
  const auto count = static_cast<double>(scratch_.size());
  // A median has π/2 times the variance of a mean.
  const double chance = 1.57 * mean_square(scratch_, count) * weekdays / count;
  const double kept = std::max(1 - chance / (mean_square(effects, weekdays) + 1e-12), 0.0);
  const double mean = std::accumulate(effects.begin(), effects.end(), 0.0) / weekdays;
  for (Index at = 0; at < std::ssize(points_); ++at)
    points_[at].weekday = kept * (effects[weekday_number(figures_[at].day)] - mean);
}

// Makes each figure a normal reading of the curve, as it is to first order near the curve so far.
void Curve::linearise(double like_counts) {
  double usual_slope = 0;
  for (Index at = 0; at < std::ssize(points_); ++at) {
    Point& point = points_[at];
    point.level = std::clamp(point.level, link(0) - 3, link(kInfinity) + 3);
    const double mean = mean_at(point.level + point.weekday), own_slope = slope(mean);
    readings_[at].value = point.level + (figures_[at].value - mean) / own_slope;
    point.sampling = (std::isinf(figures_[at].tests) ? grain_ : 1 / figures_[at].tests) / own_slope;
    point.scatter = 1 / own_slope;
    usual_slope += own_slope / static_cast<double>(points_.size());
  }
  // With tests, noise that is wholly like that of counts is the beta-binomial's.
  for (Index at = 0; at < std::ssize(points_); ++at) {
    double& scatter = points_[at].scatter;
    scatter = like_counts * usual_slope * scatter + 1 - like_counts;
    scatter *= std::max(1 - 1 / figures_[at].tests, 0.0);
  }
}

// The last figure is never one: it may be the start of an outbreak.
void Curve::mark_outliers() {
  const double noise = std::exp(2 * roughness_.noise);
  for (Index at = 1; at + 1 < std::ssize(points_); ++at) {
    Point& point = points_[at];
    const auto above = [&](const Point& other) {
      return point.linked - point.weekday - other.linked + other.weekday;
    };
    const auto [least, most] = std::minmax({above(points_[at - 1]), above(points_[at + 1])});
    const double beyond = std::max(least, -most);
    const double variance = 2 * (point.sampling + noise * point.scatter);
    point.is_outlier = beyond > std::max(kLeastOutlier, kOutlierSds * std::sqrt(variance));
  }
}

void Curve::set_variances(double noise) {
  const double variance = std::exp(2 * noise);
  for (Index at = 0; at < std::ssize(points_); ++at) {
    const Point& point = points_[at];
    readings_[at].variance =
        point.is_outlier ? kInfinity : point.sampling + variance * point.scatter;
  }
}

// Given so many of the first readings.
double Curve::log_posterior(const Roughness& roughness, Index readings) {
  if (roughness.noise < kLeastNoise || roughness.shock < kLeastShock) return -kInfinity;
  set_variances(roughness.noise);
  const double strangeness = squared((roughness.shock - kUsualShock) / kShockSpread) +
                             squared((roughness.noise - kUsualNoise) / kNoiseSpread);
  return log_likelihood(std::span(readings_).first(readings), std::exp(2 * roughness.shock)) -
         strangeness / 2;
}

// Moves each of the two SDs by steps while that helps, and returns the log posterior there.
double Curve::climb(double step, Index readings) {
  double best = log_posterior(roughness_, readings);
  for (double Roughness::* own : {&Roughness::shock, &Roughness::noise}) {
    for (const double signed_step : {step, -step}) {
      const double before = best;
      for (Roughness tried = roughness_;;) {
        tried.*own += signed_step;
        const double found = log_posterior(tried, readings);
        if (!(found > best)) break;
        best = found;
        roughness_ = tried;
      }
      if (best > before) break;
    }
  }
  return best;
}

void Curve::judge_last() {
  constexpr double kLargeCount = 1e4;  // the rule is of counts, and this one has no noise of theirs
  const State& due = smoother_.predicted().back();
  const Point& last = points_.back();
  const double usual = std::max(due.level, points_[points_.size() - 2].level);
  const double ratio = figures_.back().value / mean_at(std::max(usual + last.weekday, link(0)));
  ends_in_a_leap_ =
      std::ssize(points_) >= kEnoughWithoutLast &&
      is_leap(kLargeCount * ratio, kLargeCount, due.covariance.level + readings_.back().variance);
}

// The mean and variance of the curves on a grid about the likeliest roughness, by their posterior.
void Curve::average() {
  constexpr int kSide = 5;
  const Index size = std::ssize(points_);
  const double step = std::clamp(3 / std::sqrt(static_cast<double>(size)), 0.15, 0.9);
  std::array<Roughness, std::size_t{kSide} * kSide> grid;
  std::array<double, grid.size()> weights{};
  for (int at = 0; at < kSide * kSide; ++at) {
    const int row = at / kSide - kSide / 2, column = at % kSide - kSide / 2;
    grid[at] = {roughness_.shock + step * row, roughness_.noise + step * column / 1.5};
    weights[at] = log_posterior(grid[at], size);
  }
  const double best = std::ranges::max(weights);
  for (double& weight : weights) weight = weight < best - 4 ? 0 : std::exp(weight - best);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  states_.assign(size, {});
  for (int place = 0; place < kSide * kSide; ++place) {
    if (weights[place] == 0) continue;
    const double weight = weights[place] / total;
    set_variances(grid[place].noise);
    smoother_.run(readings_, std::exp(2 * grid[place].shock));
    for (Index at = 0; at < size; ++at) {
      const State& own = smoother_.smoothed()[at];
      State& sum = states_[at];
      sum.level += weight * own.level;
      sum.growth += weight * own.growth;
      sum.covariance.level += weight * (own.covariance.level + squared(own.level));
      sum.covariance.growth += weight * (own.covariance.growth + squared(own.growth));
    }
  }
  for (State& state : states_) {
    state.covariance.level = std::max(state.covariance.level - squared(state.level), 1e-14);
    state.covariance.growth = std::max(state.covariance.growth - squared(state.growth), 1e-18);
  }
}

}  // namespace sirfast::levels
