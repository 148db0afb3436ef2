#include "core/severity/fatality.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/severity/outcomes.hpp"

namespace sirfast::severity {
namespace {

constexpr double kFastestGrowth = 0.4;  // per day, within a week or a month

// The chance that a death has come within 0, 1, 2, ... days, for each delay of a range.
class KnownShares {
 public:
  void prepare(const FatalityInput& input, Index series, Index days) {
    if (input.delays.empty()) {
      if (count_ == 0) curves_[0].assign(input.known_shares.begin(), input.known_shares.end());
      count_ = 1;
      return;
    }
    const DelayRange& range = input.delays[series];
    if (range == range_ && days <= days_) return;
    range_ = range;
    days_ = days;
    count_ = 0;
    for (const Parameters& own :
         {range.best, range.shorter, range.longer, range.wider, range.narrower}) {
      curves_[count_++] = rule_.cumulative(input.family, own, days);
    }
  }

  const std::vector<double>& curve(std::size_t which) const {
    return curves_[std::min(which, count_ - 1)];
  }
  double within(Index days) const { return days < std::ssize(curves_[0]) ? curves_[0][days] : 1; }

 private:
  WholeDays rule_{true};
  DelayRange range_;
  Index days_ = 0;
  std::size_t count_ = 0;
  std::array<std::vector<double>, 5> curves_;
};

// Follows one series through its periods, with the cases so far laid out by day.
class SeriesOutcomes {
 public:
  // Returns the outcomes at the last period whose cases and deaths are both known.
  Outcomes follow(const FatalityInput& input, const periods::PeriodSeries& series, Fatality& latest,
                  std::span<Fatality> by_period) {
    const auto deaths = input.deaths.subspan(series.first_row, series.size());
    const auto is_known = [&](Index i) { return !std::isnan(series.values[i] + deaths[i]); };
    Index last = series.size() - 1;
    while (last >= 0 && !is_known(last)) --last;
    latest = {};
    std::ranges::fill(by_period, Fatality{});
    if (last < 0) return {};

    first_day_ = Index{series.last_day[0]} - series.length[0] + 1;
    by_day_.assign(static_cast<std::size_t>(series.last_day[last] - first_day_ + 1), 0);
    const Index last_seen = std::max<Index>(input.last_day_seen, series.last_day[last]);
    shares_.prepare(input, series.position, last_seen - first_day_ + 1);
    undated_.clear();
    Outcomes so_far, found;
    Index previous = -1, before_that = -1;  // periods with a count
    for (Index i = 0; i <= last; ++i) {
      if (!std::isnan(deaths[i])) so_far.deaths += deaths[i];
      if (std::isnan(series.values[i])) continue;
      so_far.cases += series.values[i];
      if (previous >= 0) spread(series, previous, before_that < 0 ? previous : before_that, i);
      spread(series, i, previous < 0 ? i : previous, i);
      before_that = previous;
      previous = i;
      const Index today = series.last_day[i];
      if (!input.undated_deaths.empty() && input.undated_deaths[series.first_row + i] > 0) {
        undated_.push_back({today, input.undated_deaths[series.first_row + i]});
      }
      if (i < last && (by_period.empty() || !is_known(i))) continue;
      found = on_day(today, so_far);
      found.deaths += undated_deaths_by(today, last_seen);
      latest =
          fatality_of(found, input.normal_quantile, input.normal_quantile / input.range_quantile);
      latest.day = static_cast<double>(today);
      if (!by_period.empty()) by_period[i] = latest;
    }
    return found;
  }

 private:
  struct Undated {
    Index day;
    double deaths;
  };

  // Shares a period's cases among its days, growing as the counts do from `from` to `to`.
  void spread(const periods::PeriodSeries& series, Index period, Index from, Index to) {
    const auto days_of = [&](Index i) {
      return std::clamp<Index>(series.days[i], 1, series.last_day[i] - first_day_ + 1);
    };
    const Index days = days_of(period);
    const auto own =
        std::span(by_day_).subspan(series.last_day[period] - first_day_ + 1 - days, days);
    if (days == 1) {
      own[0] = series.values[period];
      return;
    }
    const auto log_rate = [&](Index i) {
      return std::log((std::max(series.values[i], 0.0) + 0.5) / static_cast<double>(days_of(i)));
    };
    const auto middle = [&](Index i) {
      return series.last_day[i] - static_cast<double>(days_of(i)) / 2;
    };
    const double growth =
        from == to ? 0 : (log_rate(to) - log_rate(from)) / (middle(to) - middle(from));
    const double most = std::min(kFastestGrowth, 100 / static_cast<double>(days));
    const double factor = std::exp(std::clamp(growth, -most, most));
    double weight = 1, sum = 0;
    for (double& day : own) sum += day = weight *= factor;
    for (double& day : own) day *= series.values[period] / sum;
  }

  // Only the recent cases can be waiting still.
  Outcomes on_day(Index today, Outcomes outcomes) const {
    const Index at = today - first_day_;
    outcomes.squares = outcomes.cases;
    for (std::size_t which = 0; which < outcomes.known.size(); ++which) {
      const std::vector<double>& curve = shares_.curve(which);
      double recent = 0, known = 0, squares = 0;
      const Index days = std::min(at + 1, std::ssize(curve));
      for (Index wait = 0; wait < days; ++wait) {
        const double cases = by_day_[at - wait];
        recent += cases;
        known += cases * curve[wait];
        squares += cases * curve[wait] * curve[wait];
      }
      const double earlier = days > at ? 0 : outcomes.cases - recent;
      outcomes.known[which] = earlier + known;
      if (which == 0) outcomes.squares = earlier + squares;
    }
    return outcomes;
  }

  double undated_deaths_by(Index today, Index last_seen) const {
    double sum = 0;
    for (const auto& [day, deaths] : undated_) {
      const double by_today = shares_.within(today - day), seen = shares_.within(last_seen - day);
      sum += by_today < seen ? deaths * by_today / seen : deaths;
    }
    return sum;
  }

  KnownShares shares_;
  Index first_day_ = 0;
  std::vector<double> by_day_;
  std::vector<Undated> undated_;
};

}  // namespace

Fatality estimate_fatality(const FatalityInput& input, std::span<Fatality> latest,
                           std::span<Fatality> by_period, const Workers& workers) {
  std::vector<SeriesOutcomes> followers(workers.threads);
  std::vector<Outcomes> outcomes(latest.size());
  const auto follow = [&](const periods::PeriodSeries& series, int worker) {
    const auto rows =
        by_period.empty() ? by_period : by_period.subspan(series.first_row, series.size());
    outcomes[series.position] =
        followers[worker].follow(input, series, latest[series.position], rows);
  };
  input.cases.for_each(workers, follow, kRowsPerTask / 8);

  Outcomes all;
  double last_day = kNaN;
  const bool has_parts = std::ranges::find(input.is_total, false) != input.is_total.end();
  for (std::size_t series = 0; series < outcomes.size(); ++series) {
    if (has_parts ? input.is_total[series] : series > 0) continue;
    all.add(outcomes[series]);
    last_day = std::fmax(last_day, latest[series].day);
  }
  Fatality overall =
      fatality_of(all, input.normal_quantile, input.normal_quantile / input.range_quantile);
  overall.day = last_day;
  return overall;
}

}  // namespace sirfast::severity
