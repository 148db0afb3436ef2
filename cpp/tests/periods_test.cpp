#include <map>
#include <numeric>
#include <random>

#include "core/periods/cells.hpp"
#include "core/periods/incidence.hpp"
#include "core/periods/panel.hpp"
#include "core/table/iso_dates.hpp"
#include "core/table/names.hpp"
#include "tests/check.hpp"

namespace sirfast::tests {
namespace {

TEST(cells_are_those_of_a_map_however_thinly_the_days_are_spread) {
  std::mt19937_64 random(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  for (const Index spread : {Index{1000}, Index{1} << 40, std::numeric_limits<Index>::max()}) {
    std::vector<std::int32_t> codes(500), cell_of_row(500);
    std::vector<std::int64_t> ticks(500);
    std::map<std::pair<std::int32_t, Index>, std::vector<Index>> expected;
    for (Index row = 0; row < 500; ++row) {
      constexpr Index kUndated = std::numeric_limits<Index>::min();
      codes[row] = static_cast<std::int32_t>(random() % 5) - 1;
      ticks[row] = row % 50 == 0 ? kUndated : static_cast<Index>(random()) % spread;
      const Index day = row % 50 == 0 ? kUndated : periods::floor_divide(ticks[row], 24);
      expected[{codes[row], day}].push_back(row);
    }
    const periods::Cells cells = periods::find_cells(codes, ticks, 24, cell_of_row.data());
    CHECK(cells.rows.size() == expected.size());
    Index cell = 0;
    for (const auto& [key, rows] : expected) {
      CHECK(cells.first_row[cell] == rows.front() && cells.rows[cell] == std::ssize(rows));
      CHECK(cell_of_row[rows.back()] == cell++);
    }
  }
}

// The figures of one measure, from the first row's period to the last row's.
std::vector<double> by_period(periods::Kind kind, const std::vector<double>& time,
                              const std::vector<double>& cells, periods::Extent extent) {
  const auto number = [&](double own) {
    return extent.calendar.number(periods::day_of(own) - extent.days_late());
  };
  extent.first = number(time.front());
  extent.size = number(time.back()) - extent.first + 1;
  periods::Counter counter;
  counter.assign(time, extent);
  std::vector<double> figures(extent.size);
  std::vector<std::int32_t> days(extent.size);
  counter.count(kind, cells, {}, figures.data(), days.data());
  return figures;
}

TEST(periods_keep_every_count_and_never_add_up_a_level) {
  using periods::Kind, periods::Period;
  std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  const auto sum = [](const std::vector<double>& figures) {
    double total = 0;
    for (const double figure : figures) total += std::isnan(figure) ? 0 : figure;
    return total;
  };
  for (const Period own : {Period::day, Period::week, Period::month}) {
    for (const Period period : {own, Period::month}) {
      std::vector<double> time{-86'400'000}, totals{5};
      while (time.size() < 200) {
        time.push_back(time.back() + 1 + static_cast<double>(random() % 2'000'000));
        totals.push_back(totals.back() + 2);
      }
      const std::vector<double> twos(200, 2);
      const periods::Extent extent{{period, 3}, own};
      CHECK(sum(by_period(Kind::count, time, twos, extent)) == 400);
      CHECK(sum(by_period(Kind::total, time, totals, extent)) == 398);
      for (const double mean : by_period(Kind::level, time, twos, extent))
        CHECK(std::isnan(mean) || mean == 2);
    }
  }
}

TEST(a_panel_of_periods_gives_each_series_once_alone_or_in_its_pool) {
  const std::vector<Index> starts{0, 2, 2, 5}, pool_starts{0, 2, 3}, members{2, 0, 1};
  const std::vector<std::int32_t> days(5, 7);
  const std::vector<double> values{1, 2, 10, 20, 30};
  const periods::PeriodPanel panel{starts, days, days, days, values};
  const Workers workers{2};
  const auto sum = [](const periods::PeriodSeries& series) {
    return std::accumulate(series.values.begin(), series.values.end(), 0.0);
  };
  std::vector<double> alone(3), pooled(2);
  panel.for_each(
      workers, [&](const auto& series, int) { alone[series.position] += sum(series); }, 1);
  panel.for_each_pool({pool_starts, members}, workers, [&](Index pool, auto own, const Workers*) {
    for (const periods::PeriodSeries& series : own) pooled[pool] += sum(series);
  });
  CHECK(alone == std::vector<double>({3, 0, 60}));
  CHECK(pooled == std::vector<double>({63, 0}));
}

// Texts in buffers no larger than they must be.
class Texts {
 public:
  Texts(std::initializer_list<std::string_view> texts) {
    for (const std::string_view text : texts) {
      letters_.insert(letters_.end(), text.begin(), text.end());
      offsets_.push_back(std::ssize(letters_));
    }
    letters_.shrink_to_fit();
    first_letter_ = letters_.data();
  }
  Strings view() const {
    const auto* slots = reinterpret_cast<const std::byte*>(offsets_.data());
    return {Strings::Form::offsets64, slots, &first_letter_, {}};
  }

 private:
  std::vector<char> letters_;
  std::vector<std::int64_t> offsets_{0};
  const void* first_letter_ = nullptr;
};

TEST(only_days_of_the_calendar_are_iso_dates) {
  std::int32_t days[2] = {};
  CHECK(parse_iso_dates(Texts{"1970-01-02", "2000-02-29"}.view(), 0, 2, days));
  CHECK(days[0] == 1 && days[1] == 11'016);
  for (const char* wrong : {"1900-02-29", "2020-1-1", "", "2020-01-\xff\xff", "0000-01-01"})
    CHECK(!parse_iso_dates(Texts{wrong}.view(), 0, 1, days));
}

TEST(names_are_plain_unless_they_may_be_one_or_a_total) {
  const auto are_plain = [](const Texts& names) {
    return are_plain_names(names.view(), 2, {"World"}, {"total"}, {});
  };
  CHECK(are_plain({"Peru", "Chad"}));
  for (const char* other : {"PERU.", "world", "Total, all", "C\xc3\xb4te"})
    CHECK(!are_plain({"Peru", other}));
}

}  // namespace
}  // namespace sirfast::tests
