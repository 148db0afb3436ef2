#include <random>

#include "core/kinetics/kinetics.hpp"
#include "core/lockdown/fit.hpp"
#include "core/scan/panel.hpp"
#include "core/sir/exact.hpp"
#include "core/waves/waves.hpp"
#include "tests/check.hpp"

namespace sirfast::tests {
namespace {

// Rosenbrock's valley, whose lowest point is at (1, 1).
class Valley final : public SumOfSquares {
 public:
  double value(const Vector& at) override {
    x_ = at[0], across_ = 10 * (at[0] * at[0] - at[1]), along_ = 1 - at[0];
    return across_ * across_ + along_ * along_;
  }
  void linearise(Vector& normal, Vector& gradient) override {
    normal = {400 * x_ * x_ + 1, 0, -200 * x_, 100};
    gradient = {along_ - 20 * x_ * across_, 10 * across_};
  }

 private:
  double x_ = 0, across_ = 0, along_ = 0;
};

TEST(the_minimiser_follows_a_curved_valley_as_far_as_its_bounds_allow) {
  for (const double limit : {5.0, 0.5}) {
    Valley valley;
    Vector at{-1.2, 1};
    minimise(valley, {{-5, -5}, {limit, 5}}, {200, 1e-14}, at);
    const double x = std::min(limit, 1.0);
    CHECK(close(at[0], x, 1e-6) && close(at[1], x * x, 1e-6));
  }
}

TEST(the_derivatives_of_logistics_match_differences) {
  const Vector at{12, 1.8, 5, 20, 2.2, 6};
  for (const auto scale : {Logistics::Scale::plain, Logistics::Scale::root}) {
    Logistics errors(Vector(30, 10.0), scale, 0.4);
    Vector normal(36), gradient(6);
    errors.value(at);
    errors.linearise(normal, gradient);
    for (std::size_t i = 0; i < at.size(); ++i) {
      Vector above = at, below = at;
      above[i] += 1e-6, below[i] -= 1e-6;
      CHECK(close(gradient[i], (errors.value(below) - errors.value(above)) / 4e-6, 1e-4));
    }
  }
}

TEST(the_exact_solution_keeps_everyone) {
  const Vector days{0, 1e-9, 3, 80, 400, 1e12};
  for (const double beta : {0.0, 0.05, 0.1, 0.3, 200.0}) {
    for (const SirState& state : solve_sir({1e7, beta, 0.1, 2, 50}, days).path)
      CHECK(close(state.susceptible + state.infected + state.removed, 1e7, 1e-12));
  }
}

// Mainly for the sanitizers.
TEST(wild_series_give_tables_of_the_right_shape) {
  constexpr double kSteps[] = {1, 1, 7, 7, 7, 7, 0.25, 30, 400'000};
  constexpr double kCases[] = {0, 1, 50, 4000, -60, 1e9, 1e-300, 1e305};
  for (unsigned rows = 0; rows < 150; ++rows) {
    std::mt19937 random(rows);
    Vector time, confirmed;
    double day = -700'000, count = 0;
    for (unsigned row = 0; row < rows; ++row) {
      time.push_back((day += kSteps[random() % (7 + rows % 3)]) * kDay);
      confirmed.push_back(count = std::max(0.0, count + kCases[random() % (4 + rows % 5)]));
    }
    const Series series{0, 0, 1e6, rows % 4 == 0 ? rows / 2 : 0, time, confirmed, {}, confirmed};
    const Period period{-699'950, -699'900};
    const std::span<const Period> lockdowns(&period, rows % 2);
    const Efficacy efficacy{kNaN, 0.7};

    const Kinetics kinetics = kinetics_of(series, 10, lockdowns);
    for (const WeeklyLevel& week : kinetics.weeks) CHECK(std::fmod(week.monday - 4, 7) == 0);
    for (const Phase& leg : kinetics.phases)
      CHECK(leg.start < leg.fit_end && leg.fit_end <= leg.end);
    if (rows % 11 == 0) {
      const LockdownFit fit = fit_lockdown(gather_weeks(series, 10), lockdowns, {&efficacy, 1});
      CHECK(fit.weeks.empty() == (fit.summary.status != 0));
    }
    const Waves waves = fit_waves(series, rows % 4, {3, 0, rows % 2 == 0});
    CHECK(static_cast<double>(waves.waves.size()) == std::max(waves.outline.waves, 1.0));
  }
}

}  // namespace
}  // namespace sirfast::tests
