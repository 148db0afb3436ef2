#include "core/trend/trend.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "core/trend/lane.hpp"
#include "core/trend/surges.hpp"

namespace sirfast {
namespace {

// Reports further apart than this, and than four periods, are fitted apart.
constexpr Index kLongestBridge = 92;
constexpr Index kLongestWait = 31;  // for the next of regular reports
constexpr Index kFewestReports = 3;
constexpr float kEnoughCasesInWeek = 11;
// A report whose variance the fit multiplies by more than this counts as set aside.
constexpr float kMostDoubtTrusted = 10;
// Enough for a thread to fill its lanes a few times.
constexpr Index kTrendRowsPerTask = 4096;

// The days after a report for which the curve is still given.
Index days_fresh(Index period) { return std::max(kWeek, 2 * period + period / 14); }

// The same after the last of `reports`. A region that has twice running reported less often than
// weekly has that as its period, whatever its rows.
Index days_fresh(std::span<const Report> reports, Index period) {
  if (reports.size() < 3) return days_fresh(period);
  const auto last = reports.last(3);
  const Index step =
      std::min(last[2].last_day - last[1].last_day, last[1].last_day - last[0].last_day);
  return days_fresh(step > kWeek && step <= kLongestWait ? std::max(step, period) : period);
}

// A run of one region's reports, and the result's rows that it serves.
struct Stretch {
  std::vector<Report> reports;
  Index position = 0;
  Index period = 1;
  Index first_day = 0;
  Index last_day = 0;
  Index first_row = 0;                 // of the result
  std::vector<std::int32_t> row_days;  // of that row and those after it, counted from the first day
  bool is_daily = false;               // whether those are one day after another
  bool is_latest = false;
  // With imported cases a stretch is fitted twice: all cases give the curve, and local ones Rt.
  bool gives_curve = true;
  bool gives_rt = false;

  Index days() const { return last_day - first_day + 1; }
  bool gives(int figure) const { return figure < kRt ? gives_curve : gives_rt; }
};

// One thread's work. It holds stretches back until they fill the kernel's lanes.
class alignas(64) Fitter {
 public:
  Fitter(const TrendSettings& settings, const TrendColumns& out) : settings_(settings), out_(out) {}

  // The series' last `rows` rows go to the result, from its row `first_row` on.
  void add_region(const Series& series, Index rows, Index first_row) {
    calendar_.assign(series);
    const Index period = calendar_.period;
    const Index shift = first_row + rows - series.size();  // from a row of the series to its result
    for (Index row = series.size() - rows; row < series.size(); ++row) {
      out_.reported[row + shift] = series.new_cases(row);
      out_.days[row + shift] = calendar_.days_covered[row];
    }
    const auto incomplete = std::ranges::equal_range(settings_.incomplete, series.position, {},
                                                     &IncompleteRow::position);
    list_reports(series, calendar_, settings_.has_imported, incomplete, reports_);
    RegionReview& review = out_.reviews[series.position];
    review.ending = ending_of(reports_, period);
    const std::optional<Index> surge_day = marker_.mark(reports_);
    if (surge_day) {
      review.ending = {};
      std::erase_if(reports_, [&](const Report& report) { return report.last_day > *surge_day; });
    }
    review.set_aside[kSilence] = settle_silences(reports_, period, series.counts_were_new());
    review.days_fresh = days_fresh(reports_, period);
    // A surge may be a backlog, so the curve is that of the reports before it.
    if (surge_day && !reports_.empty() && reports_.back().last_day == *surge_day)
      reports_.pop_back();

    const Index bridge = std::max(kLongestBridge, 4 * period);
    std::erase_if(reports_, [&](const Report& report) { return report.days() > bridge; });
    const std::vector<Index>& days = calendar_.day;
    auto row = days.end() - rows;
    const auto place = [&](auto of_row) { return of_row - days.begin() + shift; };
    if (surge_day)
      surges_.emplace_back(place(std::lower_bound(row, days.end(), *surge_day)), place(days.end()));
    for (auto first = reports_.begin(); first != reports_.end();) {
      auto end = first + 1;
      while (end != reports_.end() && !end->leapt && end->first_day - end[-1].last_day <= bridge)
        ++end;
      Stretch& stretch = waiting_[count_];
      stretch.reports.assign(first, end);
      stretch.position = series.position;
      stretch.period = period;
      stretch.is_latest = end == reports_.end();
      // The day before the first report may have a row: the total that the report starts from.
      stretch.first_day = first->first_day - 1;
      stretch.last_day = std::min(end[-1].last_day + days_fresh(stretch.reports, period),
                                  stretch.is_latest ? days.back() : end->first_day - 1);
      const auto served =
          std::lower_bound(row, days.end(), first->leapt ? first->first_day : stretch.first_day);
      leave_blank(place(row), place(served), kStale);
      row = std::upper_bound(served, days.end(), stretch.last_day);
      if (first->leapt) {
        // No curve joins the two levels, so the first week of a steep rise has no growth.
        const Index until = std::max(first->last_day, first->first_day + kWeek - 1);
        surges_.emplace_back(place(served), place(std::upper_bound(served, row, until)));
      }
      stretch.first_row = place(served);
      stretch.row_days.resize(row - served);
      std::transform(served, row, stretch.row_days.begin(),
                     [origin = stretch.first_day](Index day) {
                       return static_cast<std::int32_t>(day - origin);
                     });
      const auto is_uneven = [](Index day, Index next) { return next != day + 1; };
      stretch.is_daily = served != row && std::adjacent_find(served, row, is_uneven) == row;
      submit(stretch);
      first = end;
    }
    leave_blank(place(row), place(days.end()), series.size() == 1 ? kFewCases : kStale);
  }

  void finish() {
    fit_waiting();
    for (const auto& [first_row, end_row] : surges_)
      leave_blank(first_row, end_row, kTrendSurge, kGrowth);
  }

 private:
  void fit_waiting() {
    if (count_ == 0) return;
    checkpoint();
    TrendBatch batch{};
    batch.days = kWeek;
    for (Index lane = 0; lane < count_; ++lane)
      batch.days = std::max(batch.days, waiting_[lane].days() + kTrendPadding);
    batch.lanes = count_;
    batch.normal_quantile = static_cast<float>(settings_.normal_quantile);
    batch.serial = settings_.serial.data();
    batch.serial_days = std::ssize(settings_.serial);
    days_ = batch.days;
    input_.resize(batch.days);
    std::memset(input_.data(), 0, input_.size() * sizeof(TrendInput));
    output_.resize(std::max<Index>(batch.days * kTrendOutputs, std::ssize(output_)));
    space_.resize(std::max<Index>(batch.days + batch.serial_days, std::ssize(space_)));
    batch.input = input_.data();
    batch.output = output_.data();
    batch.space = space_.data();
    for (Index lane = 0; lane < count_; ++lane) {
      const Stretch& stretch = waiting_[lane];
      batch.period[lane] = static_cast<float>(stretch.period);
      const Report& first = stretch.reports.front();
      batch.rate_before[lane] = first.leapt ? first.rate_before : -1;
      filler_.fill(stretch.reports, stretch.first_day, !stretch.gives_curve, lane,
                   std::span(input_).first(stretch.days()));
    }
    kernels().fit_trend(batch);
    // By figure first, so that its days stay in the cache for all lanes.
    for (int figure = 0; figure < kTrendFigures; ++figure) {
      for (Index lane = 0; lane < count_; ++lane) copy_figure(figure, lane);
    }
    for (Index lane = 0; lane < count_; ++lane) {
      mark_few_cases(waiting_[lane], lane);
      mark_untrusted(waiting_[lane], lane);
    }
    count_ = 0;
  }

  void leave_blank(Index first_row, Index end_row, TrendStatus status, int first_blank = 0) const {
    for (double* column : std::span(out_.figures).subspan(first_blank)) {
      if (column != nullptr) std::fill(column + first_row, column + end_row, kNaN);
    }
    std::fill(out_.status + first_row, out_.status + end_row, status);
  }

  // `stretch` is the first free place among those waiting.
  void submit(Stretch& stretch) {
    const auto& reports = stretch.reports;
    const auto has_cases = [](const Report& report) { return report.cases > 0; };
    if (std::ranges::count_if(reports, has_cases) < kFewestReports)
      return leave_blank(stretch.first_row, stretch.first_row + std::ssize(stretch.row_days),
                         kFewCases);
    const auto has_imported = [](const Report& report) { return report.imported > 0; };
    const bool wants_rt = !settings_.serial.empty();
    const bool twice =
        wants_rt && settings_.has_imported && std::ranges::any_of(reports, has_imported);
    stretch.gives_curve = true;
    stretch.gives_rt = wants_rt && !twice;
    if (++count_ == kTrendLanes) fit_waiting();
    if (!twice) return;
    Stretch& local = waiting_[count_] = stretch;
    local.gives_curve = false;
    local.gives_rt = true;
    if (++count_ == kTrendLanes) fit_waiting();
  }

  void copy_figure(int figure, Index lane) const {
    const Stretch& stretch = waiting_[lane];
    if (!stretch.gives(figure)) return;
    double* column = out_.figures[figure] + stretch.first_row;
    const TrendOutput* days = &output_[figure * days_];
    const Index rows = std::ssize(stretch.row_days);
    if (!stretch.is_daily) {
      for (Index row = 0; row < rows; ++row) column[row] = days[stretch.row_days[row]].lanes[lane];
      return;
    }
    days += stretch.row_days[0];
    for (Index row = 0; row < rows; ++row) column[row] = days[row].lanes[lane];
  }

  // Gives a row of the stretch this status unless it has a worse, and blanks the figures from one
  // on.
  void demote(const Stretch& stretch, Index row, TrendStatus status, int first_blank) const {
    const Index at = stretch.first_row + row;
    out_.status[at] = std::max<std::int8_t>(out_.status[at], status);
    for (int figure = first_blank; figure < kTrendFigures; ++figure) {
      if (stretch.gives(figure)) out_.figures[figure][at] = kNaN;
    }
  }

  void mark_few_cases(const Stretch& stretch, Index lane) const {
    const Index rows = std::ssize(stretch.row_days);
    if (stretch.gives_curve) std::fill_n(out_.status + stretch.first_row, rows, kTrendOk);
    const auto span = static_cast<float>(std::max(kWeek, stretch.period));
    const TrendOutput* days = &output_[kExpected * days_];
    for (Index row = 0; row < rows; ++row) {
      const float expected = days[stretch.row_days[row]].lanes[lane];
      if (expected >= kEnoughCasesInWeek / kWeek) continue;
      // Where there are next to no cases, they have no growth.
      demote(stretch, row, kFewCases, expected * span >= 1 ? kTrendFigures : kGrowth);
    }
  }

  // Counts the outliers, and marks the rows that come too long after the last trusted report.
  void mark_untrusted(const Stretch& stretch, Index lane) const {
    const auto mark_stale = [&](Index after_day, Index before_day) {
      const auto& days = stretch.row_days;
      auto day = std::ranges::upper_bound(days, after_day - stretch.first_day);
      for (; day != days.end() && stretch.first_day + *day < before_day; ++day)
        demote(stretch, day - days.begin(), kStale, 0);
    };
    RegionReview& review = out_.reviews[stretch.position];
    const TrendOutput* doubts = &output_[kDoubt * days_];
    Index fresh_until = stretch.first_day + days_fresh(stretch.period);
    for (const Report& report : stretch.reports) {
      if (doubts[report.last_day - stretch.first_day].lanes[lane] <= kMostDoubtTrusted) {
        if (report.first_day > fresh_until) mark_stale(fresh_until, report.first_day);
        fresh_until =
            report.last_day + days_fresh({stretch.reports.data(), &report + 1}, stretch.period);
      } else if (stretch.gives_curve) {
        review.set_aside[kOutlier].add(static_cast<double>(report.last_day) * kDay);
        review.is_latest_an_outlier = stretch.is_latest && &report == &stretch.reports.back();
      }
    }
    mark_stale(fresh_until, stretch.last_day + 1);
  }

  const TrendSettings& settings_;
  const TrendColumns& out_;
  Calendar calendar_;
  std::vector<Report> reports_;
  std::array<Stretch, kTrendLanes> waiting_;
  Index count_ = 0;  // of those waiting
  Index days_ = 0;   // of the latest batch
  LeapMarker marker_;
  std::vector<std::pair<Index, Index>> surges_;  // runs of the result's rows
  LaneFiller filler_;
  std::vector<TrendInput> input_;
  std::vector<TrendOutput> output_;
  std::vector<TrendSpace> space_;
};

}  // namespace

std::vector<Index> trend_sizes(const Panel& panel) {
  std::vector<Index> sizes(panel.size());
  for (Index i = 0; i < panel.size(); ++i)
    sizes[i] = panel.track(i).history.rows - panel.track(i).history.rows_before_start;
  return sizes;
}

void write_trend(const Panel& panel, const TrendSettings& settings, std::span<const Index> sizes,
                 const RowShares& shares, const Workers& workers, const TrendColumns& out) {
  if (settings.serial.size() == 1) throw std::invalid_argument("bad settings for the trend");
  std::vector<Fitter> fitters(workers.threads, Fitter(settings, out));
  const auto add_region = [&](const Series& series) {
    const Index rows = std::min(sizes[series.position], series.size());
    const Index first = shares.claim(series, rows);
    if (rows == 0) return;
    std::ranges::transform(series.time.last(rows), shares.dates() + first, to_microseconds);
    fitters[series.worker].add_region(series, rows, first);
  };
  panel.for_each(workers, add_region, kTrendRowsPerTask);
  workers.run(
      workers.threads, [&](Index fitter, int) { fitters[fitter].finish(); },
      1 + panel.size() / kTrendLanes);
}

}  // namespace sirfast
