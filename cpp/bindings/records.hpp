// Turns what an analysis found for each region, as rows of doubles, into columns.
#pragma once

#include <cmath>
#include <initializer_list>
#include <span>
#include <type_traits>

#include "bindings/bindings.hpp"
#include "core/scan/panel.hpp"

namespace sirfast::bindings {

enum class Kind : std::uint8_t { number, count, date };

template <class Row>
struct Member {
  const char* name;
  double Row::* value;
  Kind kind = Kind::number;
};

// The nearest whole day as datetime64[us], or NaT if that cannot hold it.
inline std::int64_t date_of_day(double day) {
  return to_microseconds(std::fabs(day) < 1e8 ? std::floor(day + 0.5) * kDay : kNaN);
}

// The members of `part` of every result. If that is a vector of rows and not one row, a `position`
// column says whose each is.
template <class Row, class Result, class Part>
py::dict to_columns(const std::vector<Result>& results, Part Result::* part,
                    std::initializer_list<Member<Row>> members) {
  const auto rows_of = [part](const Result& result) -> std::span<const Row> {
    if constexpr (std::is_same_v<Part, Row>) {
      return {&(result.*part), 1};
    } else {
      return result.*part;
    }
  };
  Index rows = 0;
  for (const Result& result : results) rows += std::ssize(rows_of(result));
  py::dict columns;
  if constexpr (!std::is_same_v<Part, Row>) {
    auto* out = add_column<std::int32_t>(columns, "position", rows);
    for (std::size_t i = 0; i < results.size(); ++i)
      out = std::fill_n(out, rows_of(results[i]).size(), static_cast<std::int32_t>(i));
  }
  for (const Member<Row>& member : members) {
    const auto fill = [&](auto* out, auto convert) {
      for (const Result& result : results) {
        for (const Row& row : rows_of(result)) *out++ = convert(row.*member.value);
      }
    };
    if (member.kind == Kind::date) {
      fill(add_dates(columns, member.name, rows), [](double day) { return date_of_day(day); });
    } else if (member.kind == Kind::count) {
      fill(add_column<std::int64_t>(columns, member.name, rows),
           [](double value) { return static_cast<std::int64_t>(value); });
    } else {
      fill(add_column<double>(columns, member.name, rows), [](double value) { return value; });
    }
  }
  return columns;
}

// analyse(series) for every region, without the GIL.
template <class Analyse>
auto for_regions(const Panel& panel, int threads, Index rows_per_task, const Analyse& analyse) {
  std::vector<std::invoke_result_t<Analyse, const Series&>> results(panel.size());
  run_released(threads, [&](const Workers& workers) {
    panel.for_each(
        workers, [&](const Series& series) { results[series.position] = analyse(series); },
        rows_per_task);
  });
  return results;
}

// The rows of a matrix, as structs of doubles.
template <class Row>
std::span<const Row> as_rows(const Array<double>& matrix) {
  constexpr Index kWidth = sizeof(Row) / sizeof(double);
  if (matrix.ndim() != 2 || matrix.shape(1) != kWidth) throw py::value_error("not such rows");
  return {reinterpret_cast<const Row*>(matrix.data()), static_cast<std::size_t>(matrix.shape(0))};
}

// Rows of numbers for each region, such as the dates of its lockdowns. Python gives a tuple: the
// rows, and for each region where its own begin and end.
template <class Row>
class RowsByRegion {
 public:
  RowsByRegion(const py::tuple& given, Index regions) {
    const auto matrix = given[0].cast<Array<double>>();
    const auto ranges = given[1].cast<Array<Index>>();
    if (ranges.size() != 2 * regions) throw py::value_error("not a range for each region");
    const std::span<const Row> rows = as_rows<Row>(matrix);
    rows_.assign(rows.begin(), rows.end());
    for (Index i = 0; i < regions; ++i) {
      const Index first = ranges.data()[2 * i], last = ranges.data()[2 * i + 1];
      if (first < 0 || last < first || last > std::ssize(rows_))
        throw py::index_error("no such rows");
      ranges_.emplace_back(first, last - first);
    }
  }

  std::span<const Row> of(const Series& series) const {
    const auto [first, count] = ranges_[series.position];
    return std::span(rows_).subspan(first, count);
  }

 private:
  std::vector<Row> rows_;
  std::vector<std::pair<Index, Index>> ranges_;
};

}  // namespace sirfast::bindings
