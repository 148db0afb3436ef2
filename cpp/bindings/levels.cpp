#include "bindings/periods.hpp"
#include "core/levels/level_trend.hpp"

namespace sirfast::bindings {
namespace {

py::dict level_trend_of(const HeldPeriodPanel& held, const Array<double>& tests, double most,
                        double normal_quantile, int threads) {
  const Index rows = std::ssize(held.panel().values);
  if (tests.size() != 0 && tests.size() != rows) throw py::value_error("tests must be by period");
  constexpr std::array<const char*, levels::kLevelFigures> kNames{
      "expected",     "expected_lower", "expected_upper", "growth_rate",
      "growth_lower", "growth_upper",   "p_growing"};
  py::dict columns;
  levels::LevelColumns out{};
  for (std::size_t at = 0; at < kNames.size(); ++at)
    out.figures[at] = add_column<double>(columns, kNames[at], rows);
  out.status = add_column<std::int8_t>(columns, "status", rows);
  out.is_outlier = add_column<bool>(columns, "is_outlier", rows);
  const levels::LevelSettings settings{most, normal_quantile, to_span(tests)};
  run_released(threads, [&](const Workers& workers) {
    levels::write_level_trend(held.panel(), settings, out, workers);
  });
  return columns;
}

}  // namespace

void bind_levels(py::module_& module) {
  using namespace py::literals;
  module.def("level_trend", level_trend_of, "panel"_a, "tests"_a, "most"_a, "normal_quantile"_a,
             "threads"_a);
}

}  // namespace sirfast::bindings
