// A region's new cases, or its removals, as reports with weekday factors and a variance.
#pragma once

#include <span>
#include <vector>

#include "core/changes/noise.hpp"
#include "core/changes/partition.hpp"
#include "core/fitting/weekdays.hpp"

namespace sirfast {

// What was counted from row `first` to row `last`. Unchanged rows join the next change.
struct FlowReport {
  Index first = 0, last = 0;
  double count = 0;
  double exposure = 0;    // person-days of infection, times the weekday factors
  double rate = 0;        // of the reports around it, or of its period
  double dispersion = 1;  // its variance over its mean
  double doubt = 0;       // more dispersion, which counts only in the search for changes
  double weight = 0;      // in that search
  double excess = 0;      // the part of a backlog or a revision that belongs to no recent day
  bool set_aside = false;

  double mean() const { return rate * exposure; }
  bool is_usable() const { return !set_aside && exposure > 0; }
  double usable_weight() const { return is_usable() ? weight : 0; }
};

// Running sums up to a row, over usable reports.
struct Totals {
  double count = 0, exposure = 0;
  double dispersed = 0;  // exposure times dispersion
};

class Flow {
 public:
  enum Kind : std::uint8_t { kCases, kRemovals };

  // `total` is the cumulative count at each of `days`. Both must outlive the flow.
  Flow(Kind kind, std::span<const double> days, std::span<const double> total);

  const std::vector<FlowReport>& reports() const { return reports_; }
  // By row: what had happened but was not yet reported, if each report is spread over its days.
  std::vector<double> held_back() const;

  // Takes the number infected at each row.
  void expose(std::span<const double> infected);
  // Learns the weekdays and the noise before any period is known, and sets aside the reports that
  // stand out from the `reach` on either side.
  void screen(Index reach);
  // Learns them again, from the errors of these periods.
  void learn_from(std::span<const Index> cuts);

  // Writes this flow's part of the sums.
  void weigh(std::span<RateEvidence> sums) const;
  // The terms of the deviance that `period_cost` leaves out and that depend on the exposure.
  double cost_of_exposure() const;
  std::vector<Totals> totals() const;
  // The mean days by which reports are late, if the weekday factors come from delays.
  double weekday_delay() const;
  // Of the estimate of the noise.
  double degrees_of_freedom() const { return freedom_; }

 private:
  double days_of(const FlowReport& report) const {
    return days_[report.last] - days_[report.first];
  }
  double step_exposure(Index row) const { return weekday_factors_[weekdays_[row]] * tau_[row]; }
  void set_dispersion(FlowReport& report, double inflation) const;
  double excess_of(const FlowReport& report) const;
  void apply_weekdays();
  void fit_weekdays();
  void take_mean_rates(Index reach);
  void take_median_rates(Index reach);
  void take_period_rates(std::span<const Index> cuts);
  void fit_noise_to_differences();
  void set_outliers_aside();
  Index first_held(Index backlog, Index reach) const;
  void join_held_reports(Index reach);
  void doubt_straddling_reports();

  Kind kind_;
  std::span<const double> days_, total_;
  double least_error_;  // the search for changes takes no report to be more precise than this share
  std::vector<FlowReport> reports_;
  std::vector<double> tau_;             // of the step that ends at each row
  std::vector<std::uint8_t> weekdays_;  // of that step, if it is one day long
  WeekdayFactors weekday_factors_;
  Dispersion noise_{1, 0.05};
  Index reach_ = 1;
  double freedom_ = 1;
  bool has_weekdays_ = false;
};

}  // namespace sirfast
