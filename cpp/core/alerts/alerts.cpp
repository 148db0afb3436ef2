#include "core/alerts/alerts.hpp"

#include <optional>
#include <vector>

#include "core/alerts/adaptive.hpp"
#include "core/alerts/farrington.hpp"
#include "core/leaps.hpp"

namespace sirfast::alerts {
namespace {

using periods::PeriodSeries;

// One thread's means to judge a series.
class Judge {
 public:
  explicit Judge(const Settings& settings) {
    if (settings.is_farrington) {
      farrington_.emplace(settings);
    } else {
      adaptive_.emplace(settings);
    }
  }

  // `periods_in_alert` is 1 or 0.
  Judgement operator()(const PeriodSeries& series, Index row) {
    if (!std::isfinite(series.values[row]) || series.days[row] <= 0) return {};
    Judgement judgement;
    if (farrington_) judgement = farrington_->judge(series, row);
    if (adaptive_) judgement = adaptive_->judge(series, row);
    judgement.periods_in_alert = std::round(series.values[row]) > judgement.upper ? 1 : 0;
    return judgement;
  }

  // Unknown counts neither lengthen nor end a run of alerts.
  double alerts_before(const PeriodSeries& series, Index row) {
    double alerts = 0;
    while (--row >= 0) {
      if (std::isnan(series.values[row])) continue;
      if ((*this)(series, row).periods_in_alert == 0) break;
      ++alerts;
    }
    return alerts;
  }

  bool is_surge(const PeriodSeries& series, Index row) {
    reports_.clear();
    for (Index own = std::max(row + 1 - kDaysForSurge, Index{0}); own <= row; ++own) {
      if (std::isfinite(series.values[own]) && series.days[own] > 0)
        reports_.push_back({series.values[own], static_cast<double>(series.days[own])});
    }
    return latest_surge(reports_).is_surge();
  }

 private:
  std::vector<Counted> reports_;
  std::optional<Farrington> farrington_;
  std::optional<Adaptive> adaptive_;
};

Ending ending_at(const PeriodSeries& series, Index row, bool is_daily) {
  LastCounts counts;
  for (double& count : counts) {
    count = row >= 0 && series.days[row] > 0 ? series.values[row] / series.days[row] : kNaN;
    count *= series.length[std::max(row--, Index{0})];
  }
  return judge_ending(counts, is_daily);
}

}  // namespace

void judge_all(const periods::PeriodPanel& panel, const Settings& settings, Index first_day,
               std::span<Judgement> judgements, const Workers& workers) {
  constexpr Index kRowsJudgedPerTask = 1000;
  std::vector<Judge> judges(workers.threads, Judge(settings));
  const auto judge_series = [&](const PeriodSeries& series, int worker) {
    Judge& judge = judges[worker];
    double run = kNaN;  // of alerts, up to the row before
    for (Index row = 0; row < series.size(); ++row) {
      Judgement& judgement = judgements[series.first_row + row] = {};
      if (series.last_day[row] < first_day || std::isnan(series.values[row])) continue;
      judgement = judge(series, row);
      judgement.is_surge = judge.is_surge(series, row) ? 1 : 0;
      if (judgement.periods_in_alert > 0)
        judgement.periods_in_alert += std::isnan(run) ? judge.alerts_before(series, row) : run;
      run = judgement.periods_in_alert;
    }
  };
  panel.for_each(workers, judge_series, kRowsJudgedPerTask);
}

void judge_latest(const periods::PeriodPanel& panel, const Settings& settings,
                  std::span<Latest> latest, const Workers& workers) {
  constexpr Index kRowsReadPerTask = 20'000;
  std::vector<Judge> judges(workers.threads, Judge(settings));
  const auto judge_series = [&](const PeriodSeries& series, int worker) {
    Index row = series.size() - 1;
    while (row >= 0 && std::isnan(series.values[row])) --row;
    Latest& own = latest[series.position] = {};
    own.row = static_cast<double>(series.first_row + (row < 0 ? series.size() - 1 : row));
    if (row < 0) return;
    own.judgement = judges[worker](series, row);
    own.judgement.is_surge = judges[worker].is_surge(series, row) ? 1 : 0;
    if (own.judgement.periods_in_alert > 0)
      own.judgement.periods_in_alert += judges[worker].alerts_before(series, row);
    // The ending is a median over the table, which a sample of a large one settles.
    constexpr Index kEnoughEndings = 500;
    if (series.position % (1 + panel.size() / kEnoughEndings) == 0)
      own.ending = ending_at(series, row, settings.period == periods::Period::day);
  };
  panel.for_each(workers, judge_series, kRowsReadPerTask);
}

}  // namespace sirfast::alerts
