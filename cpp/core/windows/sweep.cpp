#include "core/windows/sweep.hpp"

#include <algorithm>

#include "core/windows/doubtful.hpp"
#include "core/windows/running_sum.hpp"
#include "core/windows/sliding_fit.hpp"

namespace sirfast {
namespace {

// The rows (a, b]. The expanding window has a = -1: it starts from no cases at all.
struct Span {
  Index a;
  Index b;
};

// Where one region's windows lie.
class Schedule {
 public:
  void assign(const Series& series, const Windows& windows) {
    time_ = series.time;
    if (windows.step == 0) {
      while (std::ssize(every_row_) < series.size()) every_row_.push_back(std::ssize(every_row_));
      ends_ = std::span(every_row_).first(series.size()).subspan(series.first_shown);
    } else {
      // Counted back from the last row, so that the latest window is always there.
      stepped_.clear();
      for (Index row = series.size() - 1; row >= series.first_shown; --row) {
        if (stepped_.empty() || time_[row] <= time_[stepped_.back()] - windows.step)
          stepped_.push_back(row);
      }
      std::ranges::reverse(stepped_);
      ends_ = stepped_;
    }

    periods_.clear();
    for (Index i = windows.period_starts[series.position];
         i < windows.period_starts[series.position + 1]; ++i) {
      const SweepPeriod& period = windows.periods[i];
      const Span span{std::max<Index>(last_by(period.start), 0), last_by(period.end)};
      // With no row after its start, or none by its end to start from, a period has no window.
      if (span.b > span.a && span.b >= series.first_shown)
        periods_.emplace_back(span, period.label);
    }
  }

  // The ends of the windows of one length.
  std::span<const Index> ends(double length) const {
    const auto too_early = [&](Index b) {
      return length < kInfinity && time_[b] - length < time_[0];
    };
    return {std::partition_point(ends_.begin(), ends_.end(), too_early), ends_.end()};
  }

  // The window that ends at `b`, given the start `a` of an earlier one of that length, or -1.
  Span span_to(Index b, double length, Index& a) const {
    while (a + 1 < b && time_[a + 1] <= time_[b] - length) ++a;
    return {a, b};
  }

  const auto& periods() const { return periods_; }

  Index size(const Windows& windows) const {
    Index rows = std::ssize(periods_);
    for (const double length : windows.lengths) rows += std::ssize(ends(length));
    return rows;
  }

 private:
  Index last_by(double time) const {
    return std::upper_bound(time_.begin(), time_.end(), time) - time_.begin() - 1;
  }

  std::span<const double> time_;
  std::span<const Index> ends_;  // in one of the next two
  std::vector<Index> every_row_, stepped_;
  std::vector<std::pair<Span, std::int32_t>> periods_;
};

class alignas(64) Sweeper {
 public:
  Sweeper(const Windows& windows, const RowShares& shares, const SweepColumns& out)
      : windows_(windows),
        shares_(shares),
        out_(out),
        wants_fit_(std::ranges::any_of(out.fit, [](double* column) { return column != nullptr; })) {
  }

  void sweep(const Series& series, bool evenly_spaced) {
    schedule_.assign(series, windows_);
    at_ = shares_.claim(series, schedule_.size(windows_));
    area_.assign(series.size(), [&](Index row) { return series.area_before(row); });
    if (wants_fit_) fit_.assign(series);
    if (out_.doubtful != nullptr) doubts_.assign(series);

    take_dates(series.time, evenly_spaced);

    for (std::size_t window = 0; window < windows_.lengths.size(); ++window) {
      const double length = windows_.lengths[window];
      const std::span<const Index> ends = schedule_.ends(length);
      fit_.restart();
      Index a = -1;
      const auto span_to = [&](Index b) { return schedule_.span_to(b, length, a); };
      // In an evenly spaced series, each trailing window is the one before, moved on by a row.
      const bool slides =
          evenly_spaced && windows_.step == 0 && length < kInfinity && !ends.empty();
      const Index reach = slides ? ends[0] - span_to(ends[0]).a : 0;
      const Index block = slides ? kSlidingBlock : kBlock;
      for (Index done = 0; done < std::ssize(ends); done += block) {
        const Index count = std::min(block, std::ssize(ends) - done);
        if (slides) {
          write_sliding(series, {ends[done] - reach, ends[done]}, count, windows_.labels[window]);
        } else {
          for (Index k = 0; k < count; ++k) spans_[k] = span_to(ends[done + k]);
          write_spans(series, count, windows_.labels[window]);
        }
      }
    }
    for (const auto& [span, label] : schedule_.periods()) {
      fit_.restart();
      spans_[0] = span;
      write_spans(series, 1, label);
    }
  }

 private:
  static constexpr Index kBlock = 256, kSlidingBlock = 2048;

  // Copies of what the series has at one end of each of a block of windows.
  struct Copies {
    double confirmed[kBlock], removed[kBlock], area_high[kBlock], area_low[kBlock];

    WindowEnds ends() const { return {confirmed, removed, area_high, area_low}; }
  };

  // Most regions have the dates of the one before.
  void take_dates(std::span<const double> time, bool evenly_spaced) {
    const bool is_known = evenly_spaced && dates_are_even_ && !time.empty() &&
                          time.size() == dates_.size() &&
                          to_microseconds(time.front()) == dates_.front() &&
                          to_microseconds(time.back()) == dates_.back();
    dates_are_even_ = evenly_spaced;
    dates_.resize(time.size());
    if (!is_known) std::ranges::transform(time, dates_.begin(), to_microseconds);
  }

  // Windows that each lie a row after the one before are read in place.
  void write_sliding(const Series& series, Span first, Index count, std::int32_t label) {
    const auto from = [&](Index row) {
      return WindowEnds{&series.confirmed[row], &series.removed[row], area_.highs() + row,
                        area_.lows() + row};
    };
    kernels().series->copy_dates(&dates_[first.b], count, shares_.dates() + at_,
                                 shares_.is_large());
    write(series, {from(first.a), from(first.b), series.population}, count, label,
          [first](Index k) { return Span{first.a + k, first.b + k}; });
  }

  // The first `count` of `spans_`.
  void write_spans(const Series& series, Index count, std::int32_t label) {
    Copies first, last;
    const auto copy = [&](Index row, Copies& to, Index k) {
      to.confirmed[k] = row < 0 ? 0 : series.confirmed[row];
      to.removed[k] = row < 0 ? 0 : series.removed[row];
      to.area_high[k] = row < 0 ? 0 : area_.highs()[row];
      to.area_low[k] = row < 0 ? 0 : area_.lows()[row];
    };
    for (Index k = 0; k < count; ++k) {
      copy(spans_[k].a, first, k);
      copy(spans_[k].b, last, k);
      shares_.dates()[at_ + k] = dates_[spans_[k].b];
    }
    write(series, {first.ends(), last.ends(), series.population}, count, label,
          [this](Index k) { return spans_[k]; });
  }

  // All columns but the date.
  template <class SpanAt>
  void write(const Series& series, const WindowInputs& inputs, Index count, std::int32_t label,
             const SpanAt& span_at) {
    if (++blocks_ % 64 == 0) checkpoint();
    double* rates[kRateColumns];
    for (int i = 0; i < kRateColumns; ++i)
      rates[i] = out_.rates[i] != nullptr ? out_.rates[i] + at_ : nullptr;
    kernels().series->window_rates(inputs, count, rates, shares_.is_large());
    shares_.fill(out_.window + at_, count, label);

    for (Index k = 0; out_.start != nullptr && k < count; ++k) {
      out_.start[at_ + k] = dates_[std::max<Index>(span_at(k).a, 0)];
    }
    for (Index k = 0; out_.doubtful != nullptr && k < count; ++k) {
      const auto [a, b] = span_at(k);
      out_.doubtful[at_ + k] = doubts_.holds(a, b, area_.between(std::max<Index>(a, 0), b));
    }
    for (Index k = 0; wants_fit_ && k < count; ++k) {
      const auto [a, b] = span_at(k);
      const Fit fit = fit_.over(a < 0 ? series.first_shown - 1 : a, b);
      for (int i = 0; i < kFitFigures; ++i) {
        if (out_.fit[i] != nullptr) out_.fit[i][at_ + k] = fit[i];
      }
    }
    at_ += count;
  }

  const Windows& windows_;
  const RowShares& shares_;
  const SweepColumns& out_;
  bool wants_fit_;
  Schedule schedule_;
  std::vector<std::int64_t> dates_;
  bool dates_are_even_ = false;
  RunningSum area_;
  SlidingFit fit_;
  WindowDoubts doubts_;
  Span spans_[kBlock] = {};
  Index at_ = 0;
  Index blocks_ = 0;
};

void check(const Panel& panel, const Windows& windows) {
  const std::vector<Index>& starts = windows.period_starts;
  if (windows.labels.size() != windows.lengths.size() || std::ssize(starts) != panel.size() + 1 ||
      starts.front() != 0 || starts.back() != std::ssize(windows.periods) ||
      !std::ranges::is_sorted(starts)) {
    throw std::invalid_argument("the windows do not fit the panel");
  }
}

}  // namespace

std::vector<Index> sweep_sizes(const Panel& panel, const Windows& windows, const Workers& workers) {
  check(panel, windows);
  struct alignas(64) Own : Schedule {};
  std::vector<Own> schedules(workers.threads);
  std::vector<Index> sizes(panel.size());
  panel.for_each_timeline(workers, [&](const Series& series) {
    Schedule& schedule = schedules[series.worker];
    schedule.assign(series, windows);
    sizes[series.position] = schedule.size(windows);
  });
  return sizes;
}

std::vector<Index> count_doubtful(const Panel& panel, const Windows& windows,
                                  const Workers& workers) {
  check(panel, windows);
  struct alignas(64) Own {
    Schedule schedule;
    WindowDoubts doubts;
    RunningSum area;
  };
  std::vector<Own> states(workers.threads);
  std::vector<Index> counts(panel.size());
  panel.for_each(workers, [&](const Series& series) {
    Own& own = states[series.worker];
    own.schedule.assign(series, windows);
    own.doubts.assign(series);
    own.area.assign(series.size(), [&](Index row) { return series.area_before(row); });
    Index count = 0;
    const auto add = [&](const Span& span) {
      const double area = own.area.between(std::max<Index>(span.a, 0), span.b);
      count += own.doubts.holds(span.a, span.b, area) ? 1 : 0;
    };
    for (const double length : windows.lengths) {
      Index a = -1;
      for (const Index b : own.schedule.ends(length)) add(own.schedule.span_to(b, length, a));
    }
    for (const auto& period : own.schedule.periods()) add(period.first);
    counts[series.position] = count;
  });
  return counts;
}

void write_sweep(const Panel& panel, const Windows& windows, const RowShares& shares,
                 const Workers& workers, const SweepColumns& out) {
  check(panel, windows);
  std::vector<Sweeper> sweepers(workers.threads, Sweeper(windows, shares, out));
  panel.for_each(workers, [&](const Series& series) {
    sweepers[series.worker].sweep(series, panel.is_evenly_spaced(series.position));
  });
}

}  // namespace sirfast
