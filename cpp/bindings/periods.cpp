#include "bindings/bindings.hpp"
#include "core/periods/cells.hpp"
#include "core/periods/incidence.hpp"

namespace sirfast::bindings {
namespace {

using namespace pybind11::literals;

py::tuple cells_of(const Array<std::int32_t>& codes, const Array<std::int64_t>& ticks,
                   Index ticks_per_day, bool by_row) {
  py::array_t<std::int32_t> cell_of_row(by_row ? codes.size() : 0);
  std::int32_t* out = by_row ? cell_of_row.mutable_data() : nullptr;
  const periods::Cells cells = run_released(1, [&](const Workers&) {
    return periods::find_cells(to_span(codes), to_span(ticks), ticks_per_day, out);
  });
  return py::make_tuple(cell_of_row, to_array(cells.first_row), to_array(cells.rows));
}

// Several series' rows, one after another, and the periods that each series spans.
class Periods {
 public:
  Periods(const Array<Index>& row_starts, const Array<std::int64_t>& seconds, int own, int period,
          Index week_end)
      : seconds_(seconds) {
    constexpr Index kFurthest = Index{3'000'000} * 86'400;  // about the year 10,000
    for (Index i = 0; i + 1 < row_starts.size(); ++i) {
      const Index first = row_starts.data()[i], last = row_starts.data()[i + 1];
      if (first < 0 || last <= first || last > seconds.size())
        throw py::index_error("no such rows");
      const periods::Reports reports{to_span(seconds_).subspan(first, last - first),
                                     periods::Period(own)};
      if (!std::ranges::is_sorted(reports.seconds) || reports.seconds.front() < -kFurthest ||
          reports.seconds.back() > kFurthest) {
        throw py::value_error("the times must be in order, and within the calendar");
      }
      const periods::Calendar calendar = reports.calendar(periods::Period(period), week_end);
      const Index number = reports.number(calendar, 0);
      series_.push_back({reports, calendar, first, number});
      starts_.push_back(starts_.back() + reports.number(calendar, last - first - 1) - number + 1);
    }
  }

  py::array starts() const { return to_array(starts_); }

  // Each period's last day and its length.
  py::tuple days() const {
    py::array_t<std::int32_t> last_days(starts_.back()), lengths(starts_.back());
    std::int32_t *last_day = last_days.mutable_data(), *length = lengths.mutable_data();
    for (std::size_t i = 0; i < series_.size(); ++i) {
      for (Index place = starts_[i]; place < starts_[i + 1]; ++place) {
        const Index number = series_[i].first_number + place - starts_[i];
        last_day[place] = static_cast<std::int32_t>(series_[i].calendar.last_day(number));
        length[place] = static_cast<std::int32_t>(series_[i].calendar.length(number));
      }
    }
    return py::make_tuple(last_days, lengths);
  }

  py::tuple add(const Array<double>& values, bool is_cumulative) const {
    if (values.size() != seconds_.size()) throw py::value_error("each row needs a value");
    py::array_t<double> counts(starts_.back());
    py::array_t<std::int32_t> days(starts_.back());
    const std::span all_counts(counts.mutable_data(), starts_.back());
    const std::span all_days(days.mutable_data(), starts_.back());
    run_released(1, [&](const Workers&) {
      for (std::size_t i = 0; i < series_.size(); ++i) {
        const One& one = series_[i];
        const Index size = starts_[i + 1] - starts_[i];
        add_by_period(one.reports, one.calendar,
                      to_span(values).subspan(one.first_row, one.reports.seconds.size()),
                      is_cumulative, all_counts.subspan(starts_[i], size),
                      all_days.subspan(starts_[i], size));
      }
    });
    return py::make_tuple(counts, days);
  }

 private:
  struct One {
    periods::Reports reports;
    periods::Calendar calendar;
    Index first_row;
    Index first_number;
  };
  Array<std::int64_t> seconds_;
  std::vector<One> series_;
  std::vector<Index> starts_{0};
};

}  // namespace

void bind_periods(py::module_& module) {
  module.def("cells", cells_of, "codes"_a, "ticks"_a, "ticks_per_day"_a, "by_row"_a);
  py::class_<Periods>(module, "Periods", py::is_final())
      .def(py::init<const Array<Index>&, const Array<std::int64_t>&, int, int, Index>(),
           "row_starts"_a, "seconds"_a, "own"_a, "period"_a, "week_end"_a)
      .def("starts", &Periods::starts)
      .def("days", &Periods::days)
      .def("add", &Periods::add, "values"_a, "is_cumulative"_a);
}

}  // namespace sirfast::bindings
