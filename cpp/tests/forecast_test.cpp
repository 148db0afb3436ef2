// Wild tables through the forecast and the nowcast, above all for the sanitizers.
#include <array>
#include <random>

#include "core/forecast/days.hpp"
#include "core/nowcast/nowcast.hpp"
#include "tests/check.hpp"

namespace sirfast::tests {
namespace {

constexpr std::array<Index, 3> kPoolStarts{0, 2, 3}, kMembers{0, 2, 1};

std::vector<double> wild_counts(Index size, std::mt19937& random) {
  constexpr std::array kCounts{0.0, 0.0, 1.0, 7.0, 300.0, 1e9, -4.0, kNaN};
  std::vector<double> counts(size);
  for (double& count : counts) count = kCounts[random() % kCounts.size()];
  return counts;
}

bool has_forecast(ForecastStatus status) {
  return status == ForecastStatus::kOk || status == ForecastStatus::kSurge;
}

template <class Distribution>
bool is_ordered(const Distribution& own) {
  return own.count_at(-3) >= 0 && own.count_at(-3) <= own.count_at(0) &&
         own.count_at(0) <= own.count_at(3) && std::isfinite(own.count_at(3));
}

TEST(wild_counts_give_ordered_forecasts_or_a_status) {
  for (int seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    const Index periods = 2 + 7 * Index{seed};
    const int horizon = 1 + seed % 15;
    const auto counts = wild_counts(3 * periods, random);
    const auto leads = wild_counts(3 * periods, random);
    const std::vector<double> covered(counts.size(), 1);
    const std::array<double, 3> log_variance{0, 0.1, 0};
    const std::array<Index, 4> origins{0, periods - 1, periods - 2, periods - 1};
    std::vector<Outlook> outlooks(6 * Index{horizon});
    std::vector<ForecastStatus> statuses(6);
    CountMatrix matrix{3, periods, seed % 3 == 0 ? 30.4 : 7, counts, covered, log_variance};
    CountMatrix lead_matrix{3, periods, matrix.period_days, leads, covered, log_variance};
    const CountMatrix* lead = seed % 2 == 0 ? nullptr : &lead_matrix;
    forecast({matrix, lead, {kPoolStarts, kMembers}, 2, origins, horizon}, {outlooks, statuses},
             Workers{2});
    for (Index task = 0; task < std::ssize(outlooks); ++task)
      CHECK(is_ordered(outlooks[task]) == has_forecast(statuses[task / horizon]));
    CHECK(!(matrix.ending(0).ratio < 0));

    matrix.period_days = lead_matrix.period_days = 1;
    forecast_days(matrix, lead, {kPoolStarts, kMembers}, horizon, {outlooks, statuses}, Workers{2});
    for (Index task = 0; task < 3 * Index{horizon}; ++task)
      CHECK(is_ordered(outlooks[task]) == has_forecast(statuses[task / horizon]));
  }
}

TEST(wild_reports_give_ordered_nowcasts) {
  for (int seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    const Index versions = 1 + 3 * Index{seed}, now = versions + 5,
                period_days = seed % 5 < 3 ? 1 : 7;
    std::vector<Index> days, firsts, starts{0};
    for (Index version = 0; version < 3 * versions; ++version) {
      days.push_back((6 + version % versions) * period_days);
      firsts.push_back(static_cast<Index>(random() % (now + 1)));
      starts.push_back(starts.back() + 1 + static_cast<Index>(random() % 30));
    }
    const auto counts = wild_counts(starts.back(), random);
    const std::array<Index, 4> series_starts{0, versions, 2 * versions, 3 * versions};
    const int max_delay = 1 + seed % 11, periods = 1 + seed % 4;
    const bool are_snapshots = seed % 2 == 0;
    std::vector<Completion> completions(3 * Index{periods});
    std::vector<double> shares(3 * Index{max_delay + 1});
    const std::vector<double> covered(counts.size(), 1);
    const Versions table{series_starts, days, firsts, starts, counts, covered, are_snapshots};
    const Timeline timeline{6 * period_days,
                            now * period_days,
                            now,
                            now - seed % 3,
                            static_cast<double>(period_days),
                            0};
    nowcast({table, {kPoolStarts, kMembers}, timeline, {periods, max_delay, 1 + seed % 7}},
            completions, shares, Workers{2});
    CHECK(usual_max_delay(table, timeline, max_delay) <= max_delay);
    std::vector<double> known(3 * (last_counted_period(table, timeline.today) + 1));
    column_as_of(table, counts, timeline.today, std::ssize(known) / 3, known);
    for (const Completion& own : completions)
      CHECK(is_ordered(own) || (are_snapshots && std::isnan(own.known)));
  }
}

}  // namespace
}  // namespace sirfast::tests
