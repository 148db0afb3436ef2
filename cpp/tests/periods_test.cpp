#include <map>
#include <random>

#include "core/periods/cells.hpp"
#include "core/periods/incidence.hpp"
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

TEST(periods_keep_every_new_count) {
  using periods::Period;
  std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  for (const Period own : {Period::day, Period::week, Period::month}) {
    for (const Period period : {own, Period::month}) {
      std::vector<std::int64_t> seconds{-86'400'000};
      while (seconds.size() < 200)
        seconds.push_back(seconds.back() + 1 + static_cast<Index>(random() % 2'000'000));
      const periods::Reports reports{seconds, own};
      const periods::Calendar calendar = reports.calendar(period, 3);
      const Index size = reports.number(calendar, 199) - reports.number(calendar, 0) + 1;
      std::vector<double> counts(size);
      std::vector<std::int32_t> days(size);
      add_by_period(reports, calendar, std::vector<double>(200, 2), false, counts, days);
      double total = 0;
      for (const double count : counts) total += std::isnan(count) ? 0 : count;
      CHECK(total == 400);
    }
  }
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
    return are_plain_names(names.view(), 2, {"World"}, {"total"});
  };
  CHECK(are_plain({"Peru", "Chad"}));
  for (const char* other : {"PERU.", "world", "Total, all", "C\xc3\xb4te"})
    CHECK(!are_plain({"Peru", other}));
}

}  // namespace
}  // namespace sirfast::tests
