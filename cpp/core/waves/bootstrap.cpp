#include "core/waves/bootstrap.hpp"

#include <algorithm>

#include "core/workers.hpp"

namespace sirfast {
namespace {

constexpr double kTail = 0.025;
constexpr double kMostLeverage = 0.9;

// Random signs from SplitMix64, which gives the same sequence with every standard library.
class Signs {
 public:
  explicit Signs(std::uint64_t seed) : state_(seed) {}

  void fill(Vector& signs) {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < signs.size(); ++i, bits >>= 1) {
      if (i % 64 == 0) bits = next();
      signs[i] = static_cast<double>(static_cast<int>(bits & 1) * 2 - 1);
    }
  }

 private:
  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  std::uint64_t state_;
};

struct Influence {
  Vector noise;   // the size of each week's error
  Vector shifts;  // by parameter: how far that error moves it
};

// Empty if the fit cannot be linearised.
Influence influence_of_weeks(const Shares& shares, const Vector& parameters, Logistics& errors) {
  const Index size = std::ssize(parameters), weeks = errors.weeks();
  Vector factor(size * size), row(size);
  errors.value(parameters);
  errors.linearise(factor, row);
  // A parameter that the data leave free then gets a huge interval and does not spoil the others.
  for (Index i = 0; i < size; ++i) factor[i * size + i] += 1e-10 * factor[i * size + i] + 1e-60;
  if (!factorise(factor, size)) return {};

  Influence influence{Vector(weeks), Vector(size * weeks)};
  Vector shift;
  for (Index week = 0; week < weeks; ++week) {
    for (Index i = 0; i < size; ++i) row[i] = errors.derivative(i, week);
    shift = row;
    solve(factor, shift);
    // The fit hides part of each error (HC3), and no week is more precise than its count allows.
    const double leverage = std::min(dot(row.data(), shift.data(), size), kMostLeverage);
    influence.noise[week] = std::max(std::fabs(errors.residuals()[week]) / (1 - leverage),
                                     std::sqrt(errors.total()[week] * shares.one_case));
    for (Index i = 0; i < size; ++i)
      influence.shifts[i * weeks + week] = shift[i] * influence.noise[week];
  }
  return influence;
}

}  // namespace

Bounds bootstrap(const Shares& shares, const Vector& parameters, const Resampling& resampling) {
  const Index size = std::ssize(parameters), samples = resampling.samples;
  Bounds limits{Vector(size, kNaN), Vector(size, kNaN)};
  if (samples <= 0) return limits;
  Logistics errors(shares.weekly, Logistics::Scale::plain);
  const Influence influence = influence_of_weeks(shares, parameters, errors);
  if (influence.noise.empty()) return limits;

  const Index weeks = errors.weeks();
  const Bounds bounds = wave_bounds(shares, count_waves(parameters));
  Signs random(resampling.seed);
  Vector signs(weeks), sample, cases = shares.weekly, draws(size * samples);
  for (Index draw = 0; draw < samples; ++draw) {
    if (resampling.refit || draw % 64 == 0) checkpoint();
    random.fill(signs);
    sample = parameters;
    if (resampling.refit) {
      for (Index week = 0; week < weeks; ++week) {
        if (std::isnan(cases[week])) continue;
        cases[week] = errors.total()[week] + signs[week] * influence.noise[week];
      }
      Logistics resampled(cases, Logistics::Scale::plain);
      minimise(resampled, bounds, {30, 1e-5}, sample);
      sort_waves(sample);
    } else {
      for (Index i = 0; i < size; ++i)
        sample[i] += dot(&influence.shifts[i * weeks], signs.data(), weeks);
      bounds.clamp(sample);
    }
    for (Index i = 0; i < size; ++i) draws[i * samples + draw] = sample[i];
  }

  const Index rank = std::max<Index>(std::llround(kTail * static_cast<double>(samples)) - 1, 0);
  for (Index i = 0; i < size; ++i) {
    const auto first = draws.begin() + i * samples, last = first + samples;
    std::nth_element(first, first + rank, last);
    limits.lower[i] = std::min(first[rank], parameters[i]);
    std::nth_element(first, last - 1 - rank, last);
    limits.upper[i] = std::max(last[-1 - rank], parameters[i]);
  }
  return limits;
}

}  // namespace sirfast
