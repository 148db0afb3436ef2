// SIR epidemics with one start and different rates, advanced side by side.
//
// The closed form in τ knows no vaccination, and takes a search for every day. Runge-Kutta steps
// follow the same solution.
#pragma once

#include <vector>

namespace sirfast {

struct Policy {
  double beta_factor = 1;
  double gamma_factor = 1;
  double vaccinated_per_day = 0;  // susceptible people who become immune, while there are any
};

class Ensemble {
 public:
  // A step lasts at most the share `longest_step` of 1/(β + γ).
  Ensemble(double population, double confirmed, double removed, double longest_step)
      : population_(population),
        first_confirmed_(confirmed),
        first_removed_(removed),
        longest_step_(longest_step) {}

  void add(double beta, double gamma);
  void advance_a_day(const Policy& policy);

  // By epidemic. The cases are those since the start, and the removed include the vaccinated.
  const std::vector<double>& susceptible() const { return susceptible_; }
  const std::vector<double>& infected() const { return infected_; }
  const std::vector<double>& cases() const { return cases_; }
  std::vector<double> removed() const;

 private:
  double population_, first_confirmed_, first_removed_, longest_step_;
  double highest_beta_ = 0, highest_gamma_ = 0;
  std::vector<double> beta_, gamma_, susceptible_, infected_, cases_;
};

}  // namespace sirfast
