#include "core/sir/exact.hpp"

#include <algorithm>
#include <cmath>

#include "core/basics.hpp"

namespace sirfast {
namespace {

// t = ∫ dτ/I diverges at the final τ. In u = −ln(1 − τ/τ_final) the integrand tends to a constant,
// and both τ and what is left of it keep all their digits.
class Epidemic {
 public:
  explicit Epidemic(const SirStart& start)
      : start_(start),
        susceptible_(std::max(start.population - start.infected - start.removed, 0.0)),
        contact_(start.beta / start.population),
        final_tau_(find_final_tau()) {}

  SirState state(double u, double day) const {
    const double tau = -final_tau_ * std::expm1(-u);
    const double infected = u < 1 ? infected_at(tau) : final_tau_ * std::exp(-u) / pace(u);
    return {day, tau, susceptible_at(tau), infected, start_.removed + start_.gamma * tau};
  }

  // dt/du.
  double pace(double u) const {
    const double tau = -final_tau_ * std::expm1(-u), left = final_tau_ * std::exp(-u);
    if (u < 1) return left / infected_at(tau);
    // Counted back from the end, I is no longer a difference of numbers as large as the population.
    const double exposure = contact_ * left;
    const double share = exposure > 0 ? -std::expm1(-exposure) / exposure : 1;
    return 1 / (start_.gamma - contact_ * susceptible_at(tau) * share);
  }

  // Five-point Gauss-Legendre.
  double days_between(double from, double to) const {
    constexpr double kNodes[] = {0.5384693101056831, 0.9061798459386640};
    constexpr double kWeights[] = {0.4786286704993665, 0.2369268850561891};
    const double half = (to - from) / 2, middle = from + half;
    double sum = 128.0 / 225 * pace(middle);
    for (int i = 0; i < 2; ++i)
      sum += kWeights[i] * (pace(middle - half * kNodes[i]) + pace(middle + half * kNodes[i]));
    return sum * half;
  }

  // The u over which the integrand can first change much.
  double first_scale() const {
    const double tau = std::min(start_.infected / (start_.beta + start_.gamma), final_tau_);
    return std::max(1e-300, tau / final_tau_);
  }

  double peak() const {
    const double reproduction = contact_ * susceptible_ / start_.gamma;
    return reproduction > 1 ? -std::log1p(-std::log(reproduction) / contact_ / final_tau_) : 0;
  }

 private:
  double susceptible_at(double tau) const { return susceptible_ * std::exp(-contact_ * tau); }
  double infected_at(double tau) const {
    return start_.infected - susceptible_ * std::expm1(-contact_ * tau) - start_.gamma * tau;
  }

  // I is concave in τ and starts above 0, so it has one root, which bisection finds to the bit.
  double find_final_tau() const {
    double low = start_.infected / start_.gamma;
    double high = (start_.infected + susceptible_) / start_.gamma;
    while (true) {
      const double middle = low + (high - low) / 2;
      if (!(low < middle && middle < high)) return high;
      (infected_at(middle) > 0 ? low : high) = middle;
    }
  }

  SirStart start_;
  double susceptible_, contact_, final_tau_;
};

// The days at the edges of panels. Each is a tenth as wide as its distance from the integrand's
// pole just before the start, which makes the quadrature exact to rounding.
class Timetable {
 public:
  Timetable(const Epidemic& epidemic, double last_u, double last_day) : epidemic_(epidemic) {
    const double scale = epidemic.first_scale();
    do {
      const double next = edges_.back() + 0.1 * (edges_.back() + scale);
      days_.push_back(days_.back() + epidemic.days_between(edges_.back(), next));
      edges_.push_back(next);
    } while ((edges_.back() <= last_u || days_.back() <= last_day) && edges_.back() < 1e300);
  }

  double day_at(double u) const {
    const std::size_t panel = panel_of(edges_, u);
    return days_[panel] + epidemic_.days_between(edges_[panel], u);
  }

  double u_at(double day) const {
    const std::size_t panel = panel_of(days_, day);
    double u = edges_[panel];
    for (int step = 0; step < 20; ++step) {
      const double late = days_[panel] + epidemic_.days_between(edges_[panel], u) - day;
      const double change = late / epidemic_.pace(u);
      u -= change;
      if (!(std::fabs(change) > 1e-9 * u)) break;  // Newton's next step would square this
    }
    return u;
  }

 private:
  static std::size_t panel_of(const std::vector<double>& edges, double value) {
    const auto is_passed = [value](double edge) { return edge <= value; };
    return std::partition_point(edges.begin() + 1, edges.end() - 1, is_passed) - edges.begin() - 1;
  }

  const Epidemic& epidemic_;
  std::vector<double> edges_{0}, days_{0};
};

}  // namespace

SirSolution solve_sir(const SirStart& start, std::span<const double> days) {
  const Epidemic epidemic(start);
  const double peak = epidemic.peak();
  const Timetable times(epidemic, peak,
                        days.empty() ? 0 : *std::max_element(days.begin(), days.end()));
  SirSolution solution{
      {}, epidemic.state(peak, times.day_at(peak)), epidemic.state(kInfinity, kInfinity)};
  solution.path.reserve(days.size());
  for (const double day : days) solution.path.push_back(epidemic.state(times.u_at(day), day));
  return solution;
}

}  // namespace sirfast
