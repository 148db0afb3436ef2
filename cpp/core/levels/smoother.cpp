#include "core/levels/smoother.hpp"

#include <cmath>

namespace sirfast::levels {
namespace {

constexpr double kDailyDamping = 0.97;  // as in the trend of counts
constexpr double kFirstLevelVariance = 25, kFirstGrowthVariance = 0.01;

// The covariance after a passage, without its shocks.
Covariance moved(const Covariance& from, double carried, double kept) {
  const double both = from.both + carried * from.growth;
  return {from.level + carried * (from.both + both), kept * both, kept * kept * from.growth};
}

State advanced(const State& state, const Passage& passage, double shock_variance) {
  const Covariance own = moved(state.covariance, passage.carried, passage.kept);
  const Covariance& shocks = passage.shocks;
  return {state.level + passage.carried * state.growth,
          passage.kept * state.growth,
          {own.level + shock_variance * shocks.level, own.both + shock_variance * shocks.both,
           own.growth + shock_variance * shocks.growth}};
}

// Calls see(predicted state, error, its precision) for each reading.
template <class See>
void filter(std::span<const Reading> readings, double shock_variance, const See& see) {
  State state{readings[0].value, 0, {kFirstLevelVariance, 0, kFirstGrowthVariance}};
  for (const Reading& reading : readings) {
    state = advanced(state, reading.since_last, shock_variance);
    const Covariance own = state.covariance;
    const double error = reading.value - state.level;
    const double precision = 1 / (own.level + reading.variance);
    see(state, error, precision);
    const double to_level = own.level * precision, to_growth = own.both * precision;
    state = {state.level + to_level * error,
             state.growth + to_growth * error,
             {own.level - to_level * own.level, own.both - to_level * own.both,
              own.growth - to_growth * own.both}};
  }
}

}  // namespace

Passage Passage::of(Index days) {
  Passage passage;
  for (Index day = 0; day < days; ++day) {
    // A day's growth is that of the day before, damped, plus a shock. The level then moves by it.
    const Covariance own = moved(passage.shocks, kDailyDamping, kDailyDamping);
    passage.shocks = {own.level + 1, own.both + 1, own.growth + 1};
    passage.kept *= kDailyDamping;
    passage.carried += passage.kept;
  }
  return passage;
}

double log_likelihood(std::span<const Reading> readings, double shock_variance) {
  double sum = 0, product = 1;  // of the precisions, whose logs would take most of the time
  filter(readings, shock_variance, [&](const State&, double error, double precision) {
    if (precision == 0) return;
    sum -= error * error * precision;
    product *= precision;
    if (product > 1e-100 && product < 1e100) return;
    sum += std::log(product);
    product = 1;
  });
  return (sum + std::log(product)) / 2;
}

// The backward recursion of Durbin and Koopman, which inverts no matrix.
void Smoother::run(std::span<const Reading> readings, double shock_variance) {
  predicted_.clear();
  filter(readings, shock_variance,
         [&](const State& state, double, double) { predicted_.push_back(state); });
  smoothed_.resize(readings.size());
  double level_score = 0, growth_score = 0;  // what the later readings say of the state
  Covariance sureness;                       // and the variance of that
  for (Index at = std::ssize(readings) - 1; at >= 0; --at) {
    const State& state = predicted_[at];
    const auto [level, both, growth] = state.covariance;
    const double precision = 1 / (level + readings[at].variance);
    const double kept = 1 - level * precision, taken = -both * precision;
    level_score =
        (readings[at].value - state.level) * precision + kept * level_score + taken * growth_score;
    const double across = kept * sureness.both + taken * sureness.growth;
    sureness.level =
        precision + kept * (kept * sureness.level + taken * sureness.both) + taken * across;
    sureness.both = across;

    const auto learnt = [&](double a, double b, double c, double d) {
      return a * (sureness.level * c + sureness.both * d) +
             b * (sureness.both * c + sureness.growth * d);
    };
    smoothed_[at] = {
        state.level + level * level_score + both * growth_score,
        state.growth + both * level_score + growth * growth_score,
        {level - learnt(level, both, level, both), both - learnt(level, both, both, growth),
         growth - learnt(both, growth, both, growth)}};

    const Passage& passage = readings[at].since_last;
    growth_score = passage.carried * level_score + passage.kept * growth_score;
    const double mixed = passage.carried * sureness.level + passage.kept * sureness.both;
    sureness.growth = passage.carried * (mixed + passage.kept * sureness.both) +
                      passage.kept * passage.kept * sureness.growth;
    sureness.both = mixed;
  }
}

}  // namespace sirfast::levels
