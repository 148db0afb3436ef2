// The models that are solved from parameters, with no table.
#include "bindings/bindings.hpp"
#include "core/lockdown/model.hpp"
#include "core/sir/exact.hpp"

namespace sirfast::bindings {
namespace {

using py::literals::operator""_a;

// About a second of work.
constexpr Index kMostLockdownSteps = 5'000'000;

template <class Row>
py::array_t<double> rows_as_matrix(const std::vector<Row>& rows) {
  py::array_t<double> matrix({std::ssize(rows), py::ssize_t{sizeof(Row) / sizeof(double)}});
  std::copy(rows.begin(), rows.end(), reinterpret_cast<Row*>(matrix.mutable_data()));
  return matrix;
}

// A row for each day, then the peak, then the limit.
py::array_t<double> exact_sir_rows(double population, double beta, double gamma, double infected,
                                   double removed, const Array<double>& days) {
  SirSolution solution{};
  {
    const py::gil_scoped_release released;
    solution = solve_sir({population, beta, gamma, infected, removed}, to_span(days));
  }
  solution.path.insert(solution.path.end(), {solution.peak, solution.end});
  return rows_as_matrix(solution.path);
}

py::array_t<double> lockdown_model_rows(double sigma, double beta, double delta, double production,
                                        double clearance, double susceptible, double infected,
                                        double virus, const Array<double>& triples,
                                        const Array<double>& weeks) {
  std::vector<Intervention> interventions;
  for (Index i = 0; i + 2 < triples.size(); i += 3)
    interventions.push_back({triples.data()[i], triples.data()[i + 1], triples.data()[i + 2]});
  std::vector<Compartments> path;
  {
    const py::gil_scoped_release released;
    path = simulate({sigma, beta, delta, production, clearance}, {susceptible, infected, virus},
                    interventions, to_span(weeks), kMostLockdownSteps + weeks.size());
  }
  return rows_as_matrix(path);
}

}  // namespace

void bind_models(py::module_& module) {
  module.def("solve_sir", exact_sir_rows, "population"_a, "beta"_a, "gamma"_a, "infected"_a,
             "removed"_a, "days"_a);
  module.def("simulate_lockdown", lockdown_model_rows, "sigma"_a, "beta"_a, "delta"_a,
             "production"_a, "clearance"_a, "susceptible"_a, "infected"_a, "virus"_a,
             "interventions"_a, "weeks"_a);
}

}  // namespace sirfast::bindings
