#include "core/nowcast/triangle.hpp"

#include <algorithm>
#include <cmath>

namespace sirfast {

Triangle::Triangle(const Window& window)
    : window_(window), rows_(window.now - window.first_period + 1), width_(window.max_delay + 2) {}

void Triangle::fill(const Versions& versions, const Timeline& timeline, Index region) {
  known_.assign(rows_ * width_, versions.are_snapshots ? kNaN : 0);
  for (Index v = versions.series_starts[region]; v < versions.series_starts[region + 1]; ++v)
    if (versions.days[v] <= timeline.today) enter(versions, v, timeline.step_of(versions.days[v]));
  accumulate(versions.are_snapshots);
  find_pace();
}

Index Triangle::last_rise() const {
  Index last = rows_ - 1;
  while (last > 0 && reported_[last] == 0) --last;
  return window_.first_period + last;
}

void Triangle::enter(const Versions& versions, Index version, Index step) {
  const Index first = versions.first_periods[version];
  const Index end = std::min(versions.end_period(version), window_.now + 1);
  for (Index period = std::max(first, window_.first_period); period < end; ++period) {
    const double count = versions.comparable(version, period);
    if (!std::isfinite(count)) continue;
    const Index delay = std::clamp<Index>(step - period, 0, width_ - 1);
    double& cell = known_[row(period) * width_ + delay];
    cell = versions.are_snapshots ? count : cell + count;
  }
}

void Triangle::accumulate(bool are_snapshots) {
  reported_.assign(rows_, 0);
  const Index first_row = row(window_.first_step);
  for (Index own = 0; own < rows_; ++own) {
    double* cells = &known_[own * width_];
    double before = are_snapshots ? kNaN : 0;
    for (Index delay = 0; delay < width_; ++delay) {
      if (!are_snapshots) cells[delay] += before;
      if (std::isnan(cells[delay])) cells[delay] = before;
      const double added = cells[delay] - (std::isnan(before) ? 0 : before);
      const Index step = own + delay;
      if (added > 0 && step > first_row && step < rows_ && delay < width_ - 1)
        reported_[step] += added;
      before = cells[delay];
      if (step < first_row && delay < width_ - 1) cells[delay] = kNaN;
    }
  }
}

void Triangle::find_pace() {
  pace_.assign(rows_, 0);
  const Index first_row = row(window_.first_step), span = std::max(window_.week, 2);
  for (Index own = 0; own < rows_; ++own) {
    // The first version brings all earlier history at once, and so shows no pace.
    const Index steps = std::min({span, own - first_row, own + 1});
    for (Index back = 0; back < steps; ++back)
      pace_[own] += reported_[own - back] / static_cast<double>(steps);
    if (steps > 0) continue;
    const double first_known = known(window_.first_period + own, first_row - own);
    pace_[own] = first_known > 0 ? first_known : 0;
  }
}

}  // namespace sirfast
