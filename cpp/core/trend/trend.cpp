#include "core/trend/trend.hpp"

#include <algorithm>
#include <array>

#include "core/trend/lane.hpp"

namespace sirfast {
namespace {

constexpr Index kWeek = 7;
// Reports further apart than this, and than four periods, are fitted apart.
constexpr Index kLongestBridge = 92;
constexpr Index kFewestReports = 3;
constexpr double kEnoughCasesInWeek = 11;
// A report with less weight than this counts as set aside.
constexpr float kTrusted = 0.1F;
// Enough for a thread to fill its lanes a few times.
constexpr Index kTrendRowsPerTask = 4096;

// The days after a report for which the curve is still given.
Index days_fresh(Index period) { return std::max(kWeek, 2 * period + period / 14); }

// A run of one region's reports, and the result's rows that it serves.
struct Stretch {
  std::vector<Report> reports;
  Index position = 0;
  Index period = 1;
  Index first_day = 0;
  Index last_day = 0;
  Index first_row = 0;
  Index end_row = 0;
  bool is_latest = false;
  // With imported cases a stretch is fitted twice: all cases give the curve, and local ones Rt.
  bool gives_curve = true;
  bool gives_rt = false;

  Index days() const { return last_day - first_day + 1; }
};

// One thread's work. It holds stretches back until they fill the kernel's lanes.
class alignas(64) Fitter {
 public:
  Fitter(const TrendSettings& settings, const std::int64_t* dates, const TrendColumns& out)
      : settings_(settings), dates_(dates), out_(out) {}

  // The region has the result's rows from `first_row` up to `end_row`, with their dates written.
  void add_region(const Series& series, Index period, Index first_row, Index end_row) {
    const auto incomplete = std::ranges::equal_range(settings_.incomplete, series.position, {},
                                                     &IncompleteRow::position);
    list_reports(series, period, settings_.has_imported, incomplete, reports_);
    RegionReview& review = out_.reviews[series.position];
    review.ending = judge_ending(reports_, period);
    review.set_aside[kSilence] = settle_silences(reports_, period);

    const Index bridge = std::max(kLongestBridge, 4 * period);
    std::erase_if(reports_, [&](const Report& report) { return report.days() > bridge; });
    Index row = first_row;
    for (auto first = reports_.begin(); first != reports_.end();) {
      auto end = first + 1;
      while (end != reports_.end() && end->first_day - end[-1].last_day <= bridge) ++end;
      Stretch& stretch = waiting_[count_];
      stretch.reports.assign(first, end);
      stretch.position = series.position;
      stretch.period = period;
      stretch.is_latest = end == reports_.end();
      // The day before the first report may have a row: the total that the report starts from.
      stretch.first_day = first->first_day - 1;
      stretch.last_day =
          std::min(end[-1].last_day + days_fresh(period), day_of(series.time.back()));
      stretch.first_row = first_row_from(stretch.first_day, row, end_row);
      stretch.end_row = first_row_from(stretch.last_day + 1, stretch.first_row, end_row);
      leave_blank(row, stretch.first_row, kStale);
      row = stretch.end_row;
      submit(stretch);
      first = end;
    }
    leave_blank(row, end_row, reports_.empty() && series.size() == 1 ? kFewCases : kStale);
  }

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
    input_.assign(batch.days, {});
    output_.resize(std::max(batch.days, std::ssize(output_)));
    space_.resize(std::max(batch.days + batch.serial_days, std::ssize(space_)));
    batch.input = input_.data();
    batch.output = output_.data();
    batch.space = space_.data();
    for (Index lane = 0; lane < count_; ++lane) {
      const Stretch& stretch = waiting_[lane];
      batch.period[lane] = static_cast<float>(stretch.period);
      filler_.fill(stretch.reports, stretch.first_day, !stretch.gives_curve, lane,
                   std::span(input_).first(stretch.days()));
    }
    kernels().fit_trend(batch);
    for (Index lane = 0; lane < count_; ++lane) {
      if (waiting_[lane].gives_curve) note_outliers(waiting_[lane], lane);
      write_rows(waiting_[lane], lane);
    }
    count_ = 0;
  }

 private:
  Index day_at(Index row) const {
    constexpr std::int64_t kMicrosecondsInDay = 86'400'000'000;
    return dates_[row] / kMicrosecondsInDay - (dates_[row] % kMicrosecondsInDay < 0 ? 1 : 0);
  }

  Index first_row_from(Index day, Index row, Index end_row) const {
    while (row < end_row && day_at(row) < day) ++row;
    return row;
  }

  void leave_blank(Index first_row, Index end_row, TrendStatus status) const {
    for (double* column : out_.figures) {
      if (column != nullptr) std::fill(column + first_row, column + end_row, kNaN);
    }
    std::fill(out_.status + first_row, out_.status + end_row, status);
  }

  // `stretch` is the first free place among those waiting.
  void submit(Stretch& stretch) {
    const auto& reports = stretch.reports;
    const auto has_cases = [](const Report& report) { return report.cases > 0; };
    if (std::ranges::count_if(reports, has_cases) < kFewestReports)
      return leave_blank(stretch.first_row, stretch.end_row, kFewCases);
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

  bool is_trusted(const Stretch& stretch, const Report& report, Index lane) const {
    return output_[report.last_day - stretch.first_day].trust[lane] >= kTrusted;
  }

  void note_outliers(const Stretch& stretch, Index lane) const {
    RegionReview& review = out_.reviews[stretch.position];
    for (const Report& report : stretch.reports) {
      if (!is_trusted(stretch, report, lane))
        review.set_aside[kOutlier].add(static_cast<double>(report.last_day) * kDay);
    }
    review.is_latest_an_outlier =
        stretch.is_latest && !is_trusted(stretch, stretch.reports.back(), lane);
  }

  void write_rows(const Stretch& stretch, Index lane) const {
    const int first_figure = stretch.gives_curve ? kExpected : kRt;
    const int end_figure = stretch.gives_rt ? kTrendFigures : kRt;
    const Index fresh = days_fresh(stretch.period);
    const auto span = static_cast<double>(std::max(kWeek, stretch.period));
    Index fresh_until = stretch.first_day + fresh;
    auto report = stretch.reports.begin();
    for (Index row = stretch.first_row; row < stretch.end_row; ++row) {
      const Index day = day_at(row);
      for (; report != stretch.reports.end() && report->first_day <= day; ++report) {
        if (is_trusted(stretch, *report, lane)) fresh_until = report->last_day + fresh;
      }
      const auto& figures = output_[day - stretch.first_day].figures;
      const double expected = figures[kExpected][lane];
      TrendStatus status = expected * kWeek >= kEnoughCasesInWeek ? kTrendOk : kFewCases;
      int end_known = expected * span >= 1 ? kTrendFigures : kGrowth;  // no cases have no growth
      if (day > fresh_until) {
        status = kStale;
        end_known = 0;
      }
      if (!stretch.gives_curve)
        status = std::max(status, static_cast<TrendStatus>(out_.status[row]));
      out_.status[row] = status;
      for (int figure = first_figure; figure < end_figure; ++figure)
        out_.figures[figure][row] = figure < end_known ? figures[figure][lane] : kNaN;
    }
  }

  const TrendSettings& settings_;
  const std::int64_t* dates_;
  const TrendColumns& out_;
  std::vector<Report> reports_;
  std::array<Stretch, kTrendLanes> waiting_;
  Index count_ = 0;  // of those waiting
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
  std::vector<Fitter> fitters(workers.threads, Fitter(settings, shares.dates(), out));
  const auto add_region = [&](const Series& series) {
    const Index rows = std::min(sizes[series.position], series.size());
    const Index first = shares.claim(series, rows);
    if (rows == 0) return;
    const Index period = usual_period(series.time);
    for (Index at = first, row = series.size() - rows; row < series.size(); ++at, ++row) {
      shares.dates()[at] = to_microseconds(series.time[row]);
      out.reported[at] = series.new_cases(row);
      out.days[at] = days_covered(series, row, period);
    }
    fitters[series.worker].add_region(series, period, first, first + rows);
  };
  panel.for_each(workers, add_region, kTrendRowsPerTask);
  workers.run(
      workers.threads, [&](Index fitter, int) { fitters[fitter].fit_waiting(); },
      1 + panel.size() / kTrendLanes);
}

}  // namespace sirfast
