#include <cstdint>
#include <cstring>

#include "bindings/periods.hpp"
#include "core/severity/fatality.hpp"

namespace sirfast::bindings {
namespace {

using namespace pybind11::literals;

template <class Record>
constexpr Index kDoublesIn = sizeof(Record) / sizeof(double);

// Records that hold only doubles, as the rows of a matrix.
template <class Record>
py::array_t<double> as_matrix(const std::vector<Record>& records) {
  py::array_t<double> matrix({Index{std::ssize(records)}, kDoublesIn<Record>});
  if (!records.empty()) {
    std::memcpy(matrix.mutable_data(), records.data(), records.size() * sizeof(Record));
  }
  return matrix;
}

py::array_t<double> delay_fits(const Array<std::int32_t>& series, const Array<std::int32_t>& delay,
                               const Array<std::int32_t>& wait, const Array<double>& at_risk,
                               Index series_count, std::uint8_t family, double normal_quantile,
                               int threads) {
  const severity::DelayedCases cases{to_span(series), to_span(delay), to_span(wait),
                                     to_span(at_risk)};
  if (delay.size() != series.size() || wait.size() != series.size()) {
    throw py::value_error("each case needs a series, a delay and a wait");
  }
  std::vector<severity::DelayFit> fits(series_count);
  run_released(threads, [&](const Workers& workers) {
    severity::fit_delays(cases, severity::Family{family}, normal_quantile, fits, workers);
  });
  return as_matrix(fits);
}

py::array_t<double> delay_shares(std::uint8_t family, double log_mean, double log_shape,
                                 Index most_days) {
  return to_array(severity::WholeDays(true).cumulative(severity::Family{family},
                                                       {log_mean, log_shape}, most_days));
}

// A row for each series and a last for all together, and with `by_period` a row for each period.
py::tuple fatalities(const HeldPeriodPanel& held, const Array<double>& deaths,
                     const Array<double>& undated_deaths, Index last_day_seen,
                     const Array<double>& known_shares, const Array<double>& ranges,
                     std::uint8_t family, double range_quantile, double normal_quantile,
                     const Array<bool>& is_total, bool by_period, int threads) {
  const periods::PeriodPanel& panel = held.panel();
  const Index rows = std::ssize(panel.values);
  std::vector<severity::DelayRange> delays(known_shares.size() > 0 ? 0 : panel.size());
  if (deaths.size() != rows || (undated_deaths.size() != rows && undated_deaths.size() > 0) ||
      is_total.size() != panel.size() ||
      ranges.size() != std::ssize(delays) * kDoublesIn<severity::DelayRange>) {
    throw py::value_error("the deaths and the delays must match the panel");
  }
  const double* next = ranges.data();
  for (severity::DelayRange& range : delays) {
    for (auto* own : {&range.best, &range.shorter, &range.longer, &range.wider, &range.narrower}) {
      *own = {next[0], next[1]};
      next += 2;
    }
  }
  const severity::FatalityInput input{panel,
                                      to_span(deaths),
                                      to_span(undated_deaths),
                                      last_day_seen,
                                      to_span(known_shares),
                                      delays,
                                      severity::Family{family},
                                      range_quantile,
                                      normal_quantile,
                                      to_span(is_total)};
  std::vector<severity::Fatality> latest(panel.size()), periods(by_period ? rows : 0);
  const severity::Fatality overall = run_released(threads, [&](const Workers& workers) {
    return severity::estimate_fatality(input, latest, periods, workers);
  });
  latest.push_back(overall);
  return py::make_tuple(as_matrix(latest), as_matrix(periods));
}

}  // namespace

void bind_severity(py::module_& module) {
  module.def("delays", delay_fits, "series"_a, "delay"_a, "wait"_a, "at_risk"_a, "series_count"_a,
             "family"_a, "normal_quantile"_a, "threads"_a);
  module.def("delay_shares", delay_shares, "family"_a, "log_mean"_a, "log_shape"_a, "most_days"_a);
  module.def("fatality", fatalities, "cases"_a, "deaths"_a, "undated_deaths"_a, "last_day_seen"_a,
             "known_shares"_a, "ranges"_a, "family"_a, "range_quantile"_a, "normal_quantile"_a,
             "is_total"_a, "by_period"_a, "threads"_a);
}

}  // namespace sirfast::bindings
