// Runs are read in place, transposed or cleaned. All ways must agree to the bit.
#include <array>

#include "core/table/run_reader.hpp"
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
  Grid grid(2 + dice.below(dice.one_in(12) ? 300 : 30));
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

// The same records, each through the cleaner, as one region.
Track take_carefully(const std::vector<Cell>& cells, bool integers, const Rules& rules,
                     Recovery recovery) {
  const Batch batch(records_of({cells}, 0, std::ssize(cells), false), integers);
  const Table table = batch.table(rules, recovery);
  const Rows all[] = {{.count = static_cast<std::int32_t>(cells.size())}};
  Track track{Cleaner(kNaN, recovery == Recovery::lag), {}};
  Reader(table, true).read(all, 1, [&](int, Tile& tile, Index rows) {
    track.take(tile, rows, rules);
    return true;
  });
  return track;
}

TEST(the_quick_way_gives_the_bits_of_the_careful_way) {
  for (unsigned seed = 100; seed < 130; ++seed) {
    Dice dice(seed);
    const bool integers = dice.one_in(2);
    const Grid grid = make_grid(dice, integers);
    const Index dates = std::ssize(grid[0]);
    Rules rules{.has_population = true, .has_vaccinated = dice.one_in(2)};
    if (dice.one_in(3)) rules.start = dice.upto(dates) * kDay;
    const Recovery recovery = dice.one_in(2) ? Recovery::lag : Recovery::reported;
    const Batch batch(records_of(grid, 0, dates, false), integers);
    Scan scan(1, rules, recovery);
    scan.feed(Layout(batch.table(rules, recovery), scan.regions(), {}), {}, {});
    for (RegionId region = 0; region < std::ssize(grid); ++region)
      CHECK(agree(scan.primary(region), take_carefully(grid[region], integers, rules, recovery)));
  }
}

TEST(falls_and_leaps_stay_on_the_quick_way_and_only_a_faulty_run_leaves_it) {
  constexpr int kRegions = 41, kDates = 2 * kTileRows + 11, kFaulty = kTileRows + 60;
  Dice dice(1);
  std::vector<double> times(kDates);
  for (Index date = 1; date < kDates; ++date) times[date] = times[date - 1] + 7 * kDay;
  Grid grid(kRegions, epidemic(dice, times, 1));
  for (Cell& cell : grid[19]) cell[kPopulation] = 1e9;
  grid.assign(kRegions, std::vector(grid[19]));
  grid[19][kFaulty][kDeaths] = -1;
  grid[20][kFaulty][kPopulation] = 0;
  grid[21][kFaulty][kTime] += kDay;
  const Rules rules{.has_population = true};
  for (const bool by_date : {false, true}) {
    const Batch batch(records_of(grid, 0, kDates, by_date), true);
    Regions regions(1);
    const Layout layout(batch.table(rules, Recovery::reported), regions, {});
    RunReader reader(layout.table(), true);
    std::vector<Track> tracks(kRegions);
    std::vector<Index> refused(kRegions);
    for (const Bundle& bundle : layout.bundles([](Index) { return true; }, kWidestBundle)) {
      reader.read(layout.pieces(bundle.first), bundle.width, [&](int lane, const Run& run) {
        Track& track = tracks[bundle.first + lane];
        if (track.try_take(run, rules)) return true;
        refused[bundle.first + lane] += run.rows;
        track.take(reader.as_tile(), run.rows, rules);
        return true;
      });
    }
    for (int region = 0; region < kRegions; ++region) {
      const History& history = tracks[region].history;
      CHECK(refused[region] == (region >= 19 && region <= 21 ? kTileRows : 0));
      CHECK(history.rows == kDates - (region == 19 ? 1 : 0));
      CHECK(history.decreases.rows > 0 && history.backlogs.rows > 0);
    }
  }
}

}  // namespace
}  // namespace sirfast::tests
