// New counts must give the bits that their totals give, on every path through the scan.
#include <map>
#include <memory>
#include <utility>

#include "core/scan/scan_worker.hpp"
#include "tests/check.hpp"
#include "tests/records.hpp"

namespace sirfast::tests {
namespace {

using Records = std::vector<Record>;

// The reference: what a publisher of cumulative counts would have written.
Records as_totals(Records records, FieldSet fields) {
  for (int field = 0; field < kCountFields; ++field) {
    if (!contains(fields, field)) continue;
    std::map<Index, std::map<double, double>> cells;  // by region and time
    for (const auto& [region, cell] : records) cells[region][cell[kTime]] = cell[field];
    for (auto& [region, by_time] : cells) {
      double total = 0;
      for (auto& [time, cell] : by_time) {
        if (std::isfinite(cell)) cell = total += cell;
      }
    }
    for (auto& [region, cell] : records) cell[field] = cells[region][cell[kTime]];
  }
  return records;
}

struct Shape {
  Index regions, dates;
  bool integers;
  Index rows_per_fault;
};

// By date. The counts in `fields` are new, and the others are their totals.
Records make_records(Dice& dice, const Shape& shape, FieldSet fields) {
  const double unit = shape.integers ? 1 : 0.937;
  const double faults[] = {-30,
                           -1e5,
                           0x1p51,
                           -0x1p54,
                           shape.integers ? 0 : kInfinity,
                           shape.integers ? -1 : kNaN,
                           shape.integers ? 9e4 : kNaN};
  Records records;
  for (Index date = 0; date < shape.dates; ++date) {
    for (Index region = 0; region < shape.regions; ++region) {
      Cell cell{unit * (50 + dice.upto(400)),
                unit * dice.upto(9),
                unit * dice.upto(60),
                unit * dice.upto(900),
                1e9,
                static_cast<double>(date) * kDay};
      if (dice.one_in(shape.rows_per_fault)) cell[dice.below(kCountFields)] = faults[dice.below(7)];
      records.push_back({region, cell});
      if (dice.one_in(8 * shape.rows_per_fault)) records.push_back({region, cell});
    }
  }
  return as_totals(records, static_cast<FieldSet>(~fields));
}

Scan scan_in_batches(const Records& records, bool integers, const Rules& rules, Recovery recovery,
                     Index cut) {
  Scan scan(1, rules, recovery);
  const Workers workers{2};
  const std::span all(records);
  for (const auto part : {all.first(cut), all.subspan(cut)}) {
    const Batch batch(part, integers);
    scan.feed(Layout(batch.table(rules, recovery), scan.regions(), workers), {}, workers);
  }
  const Batch whole(records, integers);
  scan.feed_sorted(Layout(whole.table(rules, recovery), scan.regions(), workers), workers);
  return scan;
}

void check_against_totals(Dice& dice, const Records& records, const Shape& shape, Rules rules) {
  const auto recovery = static_cast<Recovery>(1 + dice.below(3));
  const Index cut = 1 + dice.below(std::ssize(records) - 1);
  const Scan actual = scan_in_batches(records, shape.integers, rules, recovery, cut);
  const Records totals = as_totals(records, std::exchange(rules.new_fields, 0));
  const Scan expected = scan_in_batches(totals, shape.integers, rules, recovery, cut);
  for (RegionId region = 0; region < shape.regions; ++region) {
    CHECK(actual.primary(region).cleaner.halt() == Halt::none);
    CHECK(agree(actual.primary(region), expected.primary(region)));
    CHECK(agree(actual.chosen(region), expected.chosen(region)));
  }
}

TEST(new_counts_give_the_bits_of_their_totals_in_any_order_and_batches) {
  for (unsigned seed = 0; seed < 45; ++seed) {
    Dice dice(seed);
    const Index rows_per_fault[] = {10, 3000, 1'000'000};
    const Shape shape{1 + dice.below(24), 2 + dice.below(700), dice.one_in(2),
                      rows_per_fault[seed % 3]};
    Rules rules{.lag = kDay * (1 + dice.upto(20)),
                .has_population = true,
                .has_vaccinated = dice.one_in(2),
                .new_fields = static_cast<FieldSet>(dice.one_in(2) ? 15 : 1 + dice.below(15))};
    if (dice.one_in(3)) rules.start = dice.upto(shape.dates) * kDay;
    if (dice.one_in(4)) rules.end = dice.upto(shape.dates) * kDay;

    Records records = make_records(dice, shape, rules.new_fields);
    check_against_totals(dice, records, shape, rules);
    std::ranges::stable_sort(records, {}, &Record::region);
    check_against_totals(dice, records, shape, rules);
    std::ranges::shuffle(records, std::mt19937(seed));
    check_against_totals(dice, records, shape, rules);
  }
}

TEST(a_long_region_of_new_counts_gives_the_bits_of_its_totals) {
  Dice dice(3);
  const Shape shape{1, 4 * kStretchRows + 9, false, 1'000'000'000};
  const Rules rules{.lag = 14 * kDay, .has_population = true, .new_fields = 15};
  Records records = make_records(dice, shape, rules.new_fields);
  for (Index row = 5; row < shape.dates; row += 1000) records[row].cell[row % 3] = kNaN;
  check_against_totals(dice, records, shape, rules);
}

// Region 0 has a duplicate, 1 to 3 a conflict, 4 a blank, and 5 nothing amiss.
Scan scan_with_repeats() {
  const double cases[][3] = {{5, 7, 7},    {5, 7, 8},    {5, kNaN, 0},
                             {1e17, 1, 2}, {5, kNaN, 7}, {1, 2, 3}};
  Records records;
  for (Index region = 0; region < 6; ++region) {
    for (int row = 0; row < 3; ++row) {
      const double day = row == 2 && region < 4 ? 1 : row;
      records.push_back({region, {cases[region][row], 0, 0, 0, 0, day * kDay}});
    }
  }
  return scan_in_batches(records, false, {.new_fields = only(kConfirmed)}, Recovery::none, 2);
}

TEST(equal_rows_of_new_counts_count_once_and_different_ones_conflict) {
  const Scan scan = scan_with_repeats();
  CHECK(scan.halted(Halt::conflicting_rows) == std::vector<RegionId>{1, 2, 3});
  for (const RegionId region : {0, 4}) {
    const auto& [cleaner, history] = scan.primary(region);
    CHECK(history.rows == 2 && cleaner.edge().row.counts[kConfirmed] == 12);
    CHECK(history.repairs.duplicate.rows == (region == 0 ? 1 : 0));
    CHECK(history.repairs.missing.rows == (region == 4 ? 1 : 0));
  }
}

TEST(regions_that_are_left_out_leave_no_trace) {
  Scan scan = scan_with_repeats();
  scan.leave_out(scan.halted(Halt::conflicting_rows));
  CHECK(scan.halted(Halt::conflicting_rows).empty() && scan.saw_duplicate());
  scan.leave_out(std::array<RegionId, 1>{0});
  scan.finish();
  CHECK(scan.order() == std::vector<RegionId>{4, 5} && !scan.saw_duplicate());
}

TEST(running_totals_of_one_column_match_the_reference_in_any_order) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    Records records = make_records(dice, {5, 80, false, 5}, only(kConfirmed));
    if (seed % 2 == 0) std::ranges::shuffle(records, std::mt19937(seed));
    const Index spread = seed % 3 == 0 ? 400'000'000 : 1;
    // The first row is undated, and the times are too large for a double to tell apart.
    std::vector<std::int32_t> groups{-1};
    std::vector<std::int64_t> times{std::numeric_limits<std::int64_t>::min()};
    std::vector<double> cases{9}, expected{kNaN};
    for (const auto& [region, cell] : records) {
      groups.push_back(static_cast<std::int32_t>(region * spread - 1));
      times.push_back((Index{1} << 62) + static_cast<Index>(cell[kTime] / kDay));
      cases.push_back(cell[kConfirmed]);
    }
    for (const Record& record : as_totals(records, only(kConfirmed)))
      expected.push_back(record.cell[kConfirmed]);
    std::vector<double> actual(cases.size());
    write_running_totals(groups, times, cases, actual.data());
    CHECK(std::ranges::equal(actual, expected, [](double a, double b) { return same(a, b); }));
  }
}

}  // namespace
}  // namespace sirfast::tests
