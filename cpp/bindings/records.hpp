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
  if (!(std::fabs(day) < 1e8)) return to_microseconds(kNaN);
  // Without SSE4, std::floor is a call.
  const double later = day + 0.5;
  const auto truncated = static_cast<std::int64_t>(later);
  return (truncated - (static_cast<double>(truncated) > later ? 1 : 0)) * 86'400'000'000;
}

// The members of `part` of every result. If that is a vector of rows and not one row, a `position`
// column says whose each is.
template <class Row, class Result, class Part>
py::dict to_columns(const std::vector<Result>& results, Part Result::* part,
                    std::initializer_list<Member<Row>> members, int threads = 1) {
  const auto rows_of = [part](const Result& result) -> std::span<const Row> {
    if constexpr (std::is_same_v<Part, Row>) {
      return {&(result.*part), 1};
    } else {
      return result.*part;
    }
  };
  std::vector<Index> starts{0};
  for (const Result& result : results)
    starts.push_back(starts.back() + std::ssize(rows_of(result)));
  const Index rows = starts.back();
  py::dict columns;
  std::int32_t* positions = nullptr;
  if constexpr (!std::is_same_v<Part, Row>)
    positions = add_column<std::int32_t>(columns, "position", rows);
  std::vector<void*> targets;
  for (const Member<Row>& member : members) {
    if (member.kind == Kind::date) {
      targets.push_back(add_dates(columns, member.name, rows));
    } else if (member.kind == Kind::count) {
      targets.push_back(add_column<std::int64_t>(columns, member.name, rows));
    } else {
      targets.push_back(add_column<double>(columns, member.name, rows));
    }
  }

  // A task's rows stay in the cache from one member to the next.
  constexpr Index kTaskBytes = Index{1} << 19;
  const std::vector<Index> cuts = cut_by_rows(std::ssize(results), kTaskBytes / Index{sizeof(Row)},
                                              [&](Index i) { return starts[i + 1] - starts[i]; });
  const auto write = [&](Index task, int) {
    const Index first = cuts[task], end = cuts[task + 1];
    for (Index i = first; i < end && positions != nullptr; ++i)
      std::fill(positions + starts[i], positions + starts[i + 1], static_cast<std::int32_t>(i));
    for (auto target = targets.begin(); const Member<Row>& member : members) {
      const auto fill = [&, value = member.value](auto convert) {
        auto* out = static_cast<decltype(convert(0.0))*>(*target++) + starts[first];
        for (Index i = first; i < end; ++i) {
          for (const Row& row : rows_of(results[i])) *out++ = convert(row.*value);
        }
      };
      if (member.kind == Kind::date) {
        fill([](double day) { return date_of_day(day); });
      } else if (member.kind == Kind::count) {
        fill([](double value) { return static_cast<std::int64_t>(value); });
      } else {
        fill([](double value) { return value; });
      }
    }
  };
  run_released(threads, [&](const Workers& workers) { workers.run(std::ssize(cuts) - 1, write); });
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
