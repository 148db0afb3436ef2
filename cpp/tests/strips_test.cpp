// A table by date is read in strips, and one by region in tiles. They must agree to the bit.
#include <array>
#include <memory>

#include "core/scan/strips.hpp"
#include "tests/check.hpp"
#include "tests/records.hpp"

namespace sirfast::tests {
namespace {

// By region and date.
using Grid = std::vector<std::vector<Cell>>;

// Counts that start late, stall, fall and leap, and reach any share of the population.
std::vector<Cell> epidemic(Dice& dice, const std::vector<double>& times, double unit) {
  std::vector<Cell> cells;
  const double population = dice.one_in(20) ? 0 : 100'000 * (2 + dice.upto(40));
  const Index first_removal = dice.below(std::ssize(times) + 40);
  const Index last_removal = dice.one_in(4) ? dice.below(std::ssize(times)) : std::ssize(times);
  Cell cell{dice.one_in(3) ? 5000 : 0.0, 0, 0, 0, population, 0};
  for (Index date = 0; date < std::ssize(times); ++date) {
    cell[kTime] = times[date];
    cell[kConfirmed] += unit * (dice.one_in(date < 30 ? 20 : 60) ? 3000 : dice.upto(400));
    const double active = cell[kConfirmed] - cell[kDeaths] - cell[kRecovered];
    if (date >= first_removal && date < last_removal && active > 900) {
      cell[kDeaths] += unit * dice.upto(9);
      cell[kRecovered] += unit * dice.upto(500);
    }
    cell[kVaccinated] += unit * dice.upto(900);
    if (dice.one_in(150) && active > 2000) {
      double& count = cell[dice.below(kCountFields)];
      count = std::max(0.0, count - 1000);
    }
    cells.push_back(cell);
  }
  return cells;
}

Grid make_grid(Dice& dice, bool integers) {
  std::vector<double> times{-50 * kDay};
  const bool uneven = dice.one_in(3);
  for (Index left = dice.below(700); left > 0; --left)
    times.push_back(times.back() + kDay * (uneven && dice.one_in(9) ? 2 + dice.upto(20) : 1));
  Grid grid(kMinStripWidth + dice.below(dice.one_in(12) ? 300 : 30));
  for (auto& cells : grid) cells = epidemic(dice, times, integers ? 1 : 0.937);

  for (Index left = dice.one_in(2) ? 0 : dice.below(12); left > 0; --left) {
    const double faults[] = {-1, -0x1p62, 0x1p52, 0x1p62, 0, 7 * kDay, integers ? -5 : kNaN};
    Cell& cell = grid[dice.below(std::ssize(grid))][dice.below(std::ssize(times))];
    const Index field = dice.one_in(6) ? kPopulation + dice.below(2) : dice.below(kCountFields);
    cell[field] = field == kTime ? cell[kTime] - kDay * dice.upto(3) : faults[dice.below(7)];
  }
  return grid;
}

// Some dates of a grid.
std::vector<Record> records_of(const Grid& grid, Index first, Index end, bool by_date) {
  std::vector<Record> records;
  const Index regions = std::ssize(grid), dates = end - first;
  for (Index row = 0; row < regions * dates; ++row) {
    const Index region = by_date ? row % regions : row / dates;
    records.push_back({region, grid[region][first + (by_date ? row / regions : row % dates)]});
  }
  return records;
}

TEST(a_table_by_date_gives_the_bits_of_the_same_table_by_region) {
  for (unsigned seed = 0; seed < 50; ++seed) {
    Dice dice(seed);
    const bool integers = dice.one_in(2);
    const Grid grid = make_grid(dice, integers);
    const Index dates = std::ssize(grid[0]);
    Rules rules{.lag = kDay / 2 * (1 + dice.upto(dice.one_in(4) ? 900 : 40)),
                .has_population = !dice.one_in(6),
                .has_vaccinated = dice.one_in(2)};
    if (dice.one_in(3)) rules.start = dice.upto(dates) * kDay;
    if (dice.one_in(4)) rules.end = dice.upto(dates) * kDay;
    const auto recovery = static_cast<Recovery>(1 + dice.below(3));
    const Index cuts[] = {0, dice.one_in(2) ? 0 : dice.below(dates), dates};

    Scan scans[] = {{1, rules, recovery}, {1, rules, recovery}};
    for (const bool by_date : {false, true}) {
      Scan& scan = scans[by_date ? 1 : 0];
      const Workers workers{1 + static_cast<int>(dice.below(3))};
      for (int part = cuts[1] == 0 ? 1 : 0; part < 2; ++part) {
        const Batch batch(records_of(grid, cuts[part], cuts[part + 1], by_date), integers);
        scan.feed(Layout(batch.table(rules, recovery), scan.regions(), workers), {}, workers);
      }
    }
    for (RegionId region = 0; region < std::ssize(grid); ++region) {
      CHECK(agree(scans[0].primary(region), scans[1].primary(region)));
      CHECK(agree(scans[0].chosen(region), scans[1].chosen(region)));
    }
  }
}

TEST(a_strip_takes_all_regions_but_one_that_needs_cleaning) {
  Dice dice(1);
  std::vector<double> times(100);
  for (Index date = 1; date < 100; ++date) times[date] = times[date - 1] + kDay;
  Grid grid(21, epidemic(dice, times, 1));
  grid[19][60][kDeaths] = -1;
  const Rules rules{.has_population = true};
  const Batch batch(records_of(grid, 0, 100, true), true);
  const Table table = batch.table(rules, Recovery::reported);
  Reader reader(table, true);
  const Rows first_region[] = {{0, nullptr, 21, 100, 0}};
  std::vector<Track> tracks(21);
  std::array<Track*, 21> pointers{};
  for (int region = 0; region < 21; ++region) pointers[region] = &tracks[region];
  std::array<bool, 21> taken{};

  const auto taker = std::make_unique<StripTaker>();
  CHECK(taker->open(reader, first_region, 21, rules) && taker->add_to(pointers, rules, taken));
  for (int region = 0; region < 21; ++region) {
    CHECK(taken[region] == (region != 19));
    CHECK(tracks[region].history.rows == (region != 19 ? 100 : 0));
  }
}

}  // namespace
}  // namespace sirfast::tests
