#include <atomic>
#include <stdexcept>

#include "core/table/grouping.hpp"
#include "tests/check.hpp"
#include "tests/sample.hpp"
#include "tests/wild_table.hpp"

namespace sirfast::tests {
namespace {

void check_region(const History& history, Index region, Index days) {
  long double tau = 0, n = 0, sx = 0, sy = 0, sxx = 0, sxy = 0;
  for (Index day = 1; day < days; ++day) {
    const auto infected = [&](Index at) {
      return confirmed_at(region, at) - removed_at(region, at);
    };
    tau += static_cast<long double>(infected(day - 1) + infected(day)) / 2;
    const long double removed = removed_at(region, day);
    const long double x = infected(day) / removed;
    const long double y =
        -kPeople / removed * std::log1p(-1.0L * confirmed_at(region, day) / kPeople);
    n += 1, sx += x, sy += y, sxx += x * x, sxy += x * y;
  }
  CHECK(history.rows == days);
  CHECK(history.tau() == tau);
  CHECK(close(history.moments.fit()[0], (n * sxy - sx * sy) / (n * sxx - sx * sx), 1e-11));
}

TEST(every_order_and_shape_matches_a_direct_sum) {
  for (const auto& [regions, days] : {std::pair{1, 3}, {3, 257}, {37, 700}, {2000, 4}}) {
    for (const Order order : kOrders) {
      const Sample sample(regions, days, order);
      const Scanned done(sample, 3);
      CHECK(std::ssize(done.scan.order()) == regions);
      for (Index region = 0; region < regions; ++region) {
        check_region(done.scan.chosen(done.scan.order()[region]).history, region, days);
      }
    }
  }
}

TEST(a_long_region_is_the_same_to_the_bit_on_any_threads) {
  const Sample sample(1, 600'000, Order::by_region);
  const Scanned one(sample, 1);
  const Scanned four(sample, 4);
  check_region(one.scan.chosen(0).history, 0, 600'000);
  CHECK(one.scan.chosen(0).history.moments.fit() == four.scan.chosen(0).history.moments.fit());
}

TEST(the_panel_gives_each_region_its_rows_in_order) {
  for (const Order order : kOrders) {
    const Sample sample(150, 300, order);
    const Scanned done(sample, 3);
    std::atomic<Index> right{0};
    Panel(done.scan, done.layout).for_each(done.workers, [&](const Series& series) {
      for (Index day = 0; day < series.size(); ++day) {
        right += series.confirmed[day] == static_cast<double>(confirmed_at(series.position, day));
      }
    });
    CHECK(right == Index{150} * 300);
  }
}

TEST(both_real_orders_store_nothing_for_each_row) {
  for (const Order order : {Order::by_region, Order::by_date}) {
    const Sample sample(30, 100, order);
    const Grouping grouping = group_rows(sample.table()[0].keys, {7, nullptr, 1, 2900, 0});
    CHECK(grouping.groups.size() == 30);
    CHECK(grouping.picks.empty());
  }
}

TEST(tables_of_any_shape_are_grouped_as_a_map_would) {
  for (unsigned seed = 0; seed < 150; ++seed) {
    std::mt19937 random(seed);
    std::vector<std::uint8_t> bytes(seed * 3 % 200);
    for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random());
    CHECK(survives_wild_table(bytes));
  }
}

TEST(a_failure_in_a_worker_reaches_the_caller) {
  bool caught = false;
  try {
    Workers{4}.run(1000, [](Index task, int) {
      if (task % 100 == 99) throw std::domain_error("failed");
    });
  } catch (const std::domain_error&) {
    caught = true;
  }
  CHECK(caught);
}

TEST(beta_keeps_its_digits_from_one_case_to_nearly_everyone) {
  const double population = 1e12, removed = 1, tau = 1;
  for (Index step = 0; step < 2763; ++step) {
    const double confirmed = std::floor(std::exp(static_cast<double>(step) / 100));
    double values[kStateColumns];
    std::int8_t regime = 0;
    StateOutputs out{{}, &regime};
    for (int i = 0; i < kStateColumns; ++i) out.columns[i] = &values[i];
    kernels().derive_state({&confirmed, &removed, nullptr, &tau, &population, true}, 1, out);
    const long double ratio = 1.0L * confirmed / (population - confirmed);
    CHECK(close(values[kBeta], population * std::log1p(ratio), 1e-15));
  }
}

}  // namespace
}  // namespace sirfast::tests
