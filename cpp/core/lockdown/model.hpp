// The model of Burg and Ausubel (2023), with time in weeks:
//   dS/dt = σ − (1 − η)βVS      dI/dt = (1 − η)βVS − δI      dV/dt = pI − cV
// In the reduced form I stands in for V.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "core/basics.hpp"

namespace sirfast {

struct Intervention {
  double start;
  double end;
  double efficacy;
};

struct LockdownModel {
  double sigma;
  double beta;
  double delta;
  double production = kNaN;  // NaN in the reduced form
  double clearance = kNaN;
};

using Compartments = std::array<double, 3>;  // S, I and V

// Cuts the time from `from` to `to` wherever the efficacy changes, and calls piece(start, end,
// efficacy) for each part until one returns false. Interventions are in order and do not overlap.
template <class Piece>
bool for_each_piece(std::span<const Intervention> interventions, double from, double to,
                    const Piece& piece) {
  auto next = std::partition_point(interventions.begin(), interventions.end(),
                                   [from](const Intervention& each) { return each.end <= from; });
  for (; next != interventions.end() && next->start < to; ++next) {
    const double start = std::max(from, next->start), end = std::min(to, next->end);
    if (start > from && !piece(from, start, 0.0)) return false;
    if (end > start && !piece(start, end, next->efficacy)) return false;
    from = std::max(start, end);
  }
  return from >= to || piece(from, to, 0.0);
}

// The state at each of `times`, which rise from 0. The result stops short if the system needs more
// than `steps` steps.
std::vector<Compartments> simulate(const LockdownModel& model, Compartments state,
                                   std::span<const Intervention> interventions,
                                   std::span<const double> times, Index steps);

}  // namespace sirfast
