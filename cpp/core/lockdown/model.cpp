#include "core/lockdown/model.hpp"

#include "core/lockdown/stepper.hpp"

namespace sirfast {

std::vector<Compartments> simulate(const LockdownModel& model, Compartments state,
                                   std::span<const Intervention> interventions,
                                   std::span<const double> times, Index steps) {
  // The reduced form follows ln I, which stays exact however deep a lockdown drives it.
  const bool reduced = std::isnan(model.clearance);
  if (reduced) state = {state[0], std::log(state[1]), 0};
  const auto size = [reduced](const Compartments& at, std::size_t i) {
    return reduced && i == 1 ? 1 : std::fabs(at[i]) + 1e-280;
  };
  Stepper<3> stepper(1e-12, steps);
  const auto piece = [&](double start, double end, double efficacy) {
    const auto slope = [&](const Compartments& at) -> Compartments {
      const double force = (1 - efficacy) * model.beta * at[0];
      if (reduced) return {model.sigma - force * std::exp(at[1]), force - model.delta, 0};
      return {model.sigma - force * at[2], force * at[2] - model.delta * at[1],
              model.production * at[1] - model.clearance * at[2]};
    };
    return stepper.advance(state, end - start, slope, size);
  };

  std::vector<Compartments> path;
  path.reserve(times.size());
  double now = 0;
  for (const double time : times) {
    if (!for_each_piece(interventions, now, time, piece)) break;
    now = time;
    path.push_back(reduced ? Compartments{state[0], std::exp(state[1]), kNaN} : state);
  }
  return path;
}

}  // namespace sirfast
