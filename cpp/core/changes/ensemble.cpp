#include "core/changes/ensemble.hpp"

#include <algorithm>
#include <cmath>

#include "core/workers.hpp"

namespace sirfast {

void Ensemble::add(double beta, double gamma) {
  beta_.push_back(beta);
  gamma_.push_back(gamma);
  highest_beta_ = std::max(highest_beta_, beta);
  highest_gamma_ = std::max(highest_gamma_, gamma);
  susceptible_.push_back(population_ - first_confirmed_);
  infected_.push_back(first_confirmed_ - first_removed_);
  cases_.push_back(0);
}

void Ensemble::advance_a_day(const Policy& policy) {
  const double pace = highest_beta_ * policy.beta_factor + highest_gamma_ * policy.gamma_factor;
  const int steps = std::max(static_cast<int>(std::ceil(pace / longest_step_)), 1);
  const double days = 1.0 / steps, doses = policy.vaccinated_per_day * days;
  const double per_beta = policy.beta_factor * days / population_;
  const double per_gamma = policy.gamma_factor * days;
  for (int step = 0; step < steps; ++step) {
    if (step % 64 == 0) checkpoint();
    for (std::size_t k = 0; k < beta_.size(); ++k) {
      const double contact = beta_[k] * per_beta, removal = gamma_[k] * per_gamma;
      const double s = susceptible_[k], i = infected_[k], immune = std::min(doses, s);
      // The cases of a whole step, at the pace of each of the four stages.
      const double c1 = contact * s * i, i2 = i + (c1 - removal * i) / 2;
      const double c2 = contact * (s - (c1 + immune) / 2) * i2, i3 = i + (c2 - removal * i2) / 2;
      const double c3 = contact * (s - (c2 + immune) / 2) * i3, i4 = i + (c3 - removal * i3);
      const double c4 = contact * (s - (c3 + immune)) * i4;
      const double cases = (c1 + 2 * (c2 + c3) + c4) * (1.0 / 6);
      susceptible_[k] = std::max(s - cases - immune, 0.0);
      infected_[k] = i + (cases - removal * (i + 2 * (i2 + i3) + i4) * (1.0 / 6));
      cases_[k] += cases;
    }
  }
}

std::vector<double> Ensemble::removed() const {
  std::vector<double> removed(beta_.size());
  for (std::size_t k = 0; k < removed.size(); ++k)
    removed[k] = population_ - susceptible_[k] - infected_[k];
  return removed;
}

}  // namespace sirfast
