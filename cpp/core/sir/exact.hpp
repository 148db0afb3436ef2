// The SIR model's exact solution in τ = ∫ I dt (Kuriyan 2021), mapped back to days.
#pragma once

#include <span>
#include <vector>

namespace sirfast {

struct SirStart {
  double population;
  double beta, gamma;  // per day; gamma is above 0
  double infected;     // above 0
  double removed;
};

struct SirState {
  double day;
  double tau;
  double susceptible, infected, removed;
};

struct SirSolution {
  std::vector<SirState> path;
  SirState peak;  // the start, if the infected only fall
  SirState end;   // the limit
};

// `days` are 0 or more, in any order.
SirSolution solve_sir(const SirStart& start, std::span<const double> days);

}  // namespace sirfast
