// The trend.
#include "core/trend/trend.hpp"

#include "bindings/rows.hpp"

namespace sirfast::bindings {
namespace {

using py::literals::operator""_a;

// `serial` has a row of SerialDay's values for each day, and `incomplete` one of IncompleteRow's.
TrendSettings make_trend_settings(double normal_quantile, const Array<float>& serial,
                                  bool has_imported, const Array<double>& incomplete) {
  TrendSettings settings{normal_quantile, {}, has_imported, {}};
  const auto days = serial.unchecked<2>();
  const auto rows = incomplete.unchecked<2>();
  if (days.shape(1) != 3 || rows.shape(1) != 4) throw py::value_error("wrong number of columns");
  for (Index i = 0; i < days.shape(0); ++i)
    settings.serial.push_back({days(i, 0), days(i, 1), days(i, 2)});
  for (Index i = 0; i < rows.shape(0); ++i)
    settings.incomplete.push_back(
        {static_cast<Index>(rows(i, 0)), rows(i, 1), rows(i, 2), rows(i, 3)});
  return settings;
}

py::dict review_columns(const std::vector<RegionReview>& reviews) {
  constexpr const char* kNames[kTrendProblems][2] = {{"outlier", "first_outlier"},
                                                     {"silence", "first_silence"}};
  const Index regions = std::ssize(reviews);
  py::dict columns;
  for (int problem = 0; problem < kTrendProblems; ++problem) {
    auto* rows = add_column<Index>(columns, kNames[problem][0], regions);
    auto* dates = add_dates(columns, kNames[problem][1], regions);
    for (Index i = 0; i < regions; ++i) {
      rows[i] = reviews[i].set_aside[problem].rows;
      dates[i] = to_microseconds(reviews[i].set_aside[problem].first);
    }
  }
  auto* latest = add_column<bool>(columns, "is_latest_an_outlier", regions);
  auto* fresh = add_column<Index>(columns, "days_fresh", regions);
  auto* ratios = add_column<double>(columns, "ending_ratio", regions);
  auto* scores = add_column<double>(columns, "ending_score", regions);
  auto* cases = add_column<double>(columns, "ending_cases", regions);
  for (Index i = 0; i < regions; ++i) {
    latest[i] = reviews[i].is_latest_an_outlier;
    fresh[i] = reviews[i].days_fresh;
    ratios[i] = reviews[i].ending.ratio;
    scores[i] = reviews[i].ending.score;
    cases[i] = reviews[i].ending.cases;
  }
  return columns;
}

// The columns by row, and those by region.
py::tuple trend(const Panel& panel, const TrendSettings& settings, const Array<Index>& sizes,
                int threads, py::handle progress) {
  constexpr const char* kNames[kTrendFigures] = {
      "expected",     "expected_lower", "expected_upper", "growth_rate",
      "growth_lower", "growth_upper",   "p_growing",      "rt",
      "rt_lower",     "rt_upper"};
  py::dict columns;
  const RowShares shares = add_shares(columns, panel, sizes);
  std::vector<RegionReview> reviews(panel.size());
  TrendColumns out{};
  out.reported = add_column<double>(columns, "reported", shares.rows());
  out.days = add_column<double>(columns, "days", shares.rows());
  for (int figure = 0; figure < (settings.serial.empty() ? kRt : kTrendFigures); ++figure)
    out.figures[figure] = add_column<double>(columns, kNames[figure], shares.rows());
  out.status = add_column<std::int8_t>(columns, "status", shares.rows());
  out.reviews = reviews.data();
  run_released(threads, progress, [&](const Workers& workers) {
    write_trend(panel, settings, to_span(sizes), shares, workers, out);
  });
  return py::make_tuple(columns, review_columns(reviews));
}

}  // namespace

void bind_trend(py::module_& module) {
  py::class_<TrendSettings>(module, "TrendSettings", py::is_final())
      .def(py::init(&make_trend_settings), "normal_quantile"_a, "serial"_a, "has_imported"_a,
           "incomplete"_a);
  module.def(
      "trend_sizes", [](const Panel& panel) { return to_array(trend_sizes(panel)); }, "panel"_a);
  module.def("trend", trend, "panel"_a, "settings"_a, "sizes"_a, "threads"_a, "progress"_a);
}

}  // namespace sirfast::bindings
