#include "core/alerts/alerts.hpp"

#include "bindings/forecast.hpp"
#include "bindings/periods.hpp"

namespace sirfast::bindings {
namespace {

// The judgements of all rows from `first_day` on. Without that day, each series' `Latest`.
py::array_t<double> judge_alerts(const HeldPeriodPanel& held, bool is_farrington,
                                 std::uint8_t period, double alpha, int years,
                                 const Array<std::int32_t>& excluded,
                                 const Array<double>& completeness,
                                 const Array<double>& log_variance, const py::object& first_day,
                                 int threads) {
  const periods::PeriodPanel& panel = held.panel();
  const Index rows = std::ssize(panel.values);
  if (period > 2 || !(alpha > 0 && alpha < 1) || years < 1 || excluded.size() % 2 != 0 ||
      log_variance.size() != completeness.size() ||
      (completeness.size() != 0 && completeness.size() != rows)) {
    throw py::value_error("the settings of the alerts do not fit the panel");
  }
  const alerts::Settings settings{
      is_farrington,         periods::Period{period}, alpha, years, to_span(excluded),
      to_span(completeness), to_span(log_variance)};
  if (first_day.is_none()) {
    const auto latest = new_records<alerts::Latest>({panel.size()});
    run_released(threads, [&](const Workers& workers) {
      alerts::judge_latest(panel, settings, latest.second, workers);
    });
    return latest.first;
  }
  const auto day = first_day.cast<Index>();
  const auto judgements = new_records<alerts::Judgement>({rows});
  run_released(threads, [&](const Workers& workers) {
    alerts::judge_all(panel, settings, day, judgements.second, workers);
  });
  return judgements.first;
}

}  // namespace

void bind_alerts(py::module_& module) { module.def("judge_alerts", judge_alerts); }

}  // namespace sirfast::bindings
