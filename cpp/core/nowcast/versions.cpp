#include "core/nowcast/versions.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace sirfast {
namespace {

// By default, delays are followed until this share of all changes is left.
constexpr double kNeglectedChanges = 0.005;

double zero_if_nan(double value) { return std::isnan(value) ? 0 : value; }

// What a version added to a period's count. A snapshot must have an earlier one in its series.
double change_in(const Versions& versions, Index version, Index period) {
  const double count = zero_if_nan(versions.comparable(version, period));
  if (!versions.are_snapshots || period >= versions.end_period(version - 1)) return count;
  if (period < versions.first_periods[version - 1]) return 0;
  return count - zero_if_nan(versions.comparable(version - 1, period));
}

// Calls take(delay, change) for what each version changed, up to the `longest` delay.
template <class Take>
void for_each_change(const Versions& versions, const Timeline& timeline, Index longest,
                     const Take& take) {
  for (Index series = 0; series < versions.series(); ++series) {
    const Index first = versions.series_starts[series] + (versions.are_snapshots ? 1 : 0);
    for (Index version = first; version < versions.series_starts[series + 1]; ++version) {
      const Index day = versions.days[version], step = timeline.step_of(day);
      // The first day brings all earlier history at once, and so shows no delays.
      if (day == timeline.first_day || day > timeline.today) continue;
      for (Index period = std::max(versions.first_periods[version], step - longest);
           period < versions.end_period(version); ++period)
        take(std::max<Index>(step - period, 0), change_in(versions, version, period));
    }
  }
}

}  // namespace

Index last_counted_period(const Versions& versions, Index today) {
  Index last = 0;
  for (Index version = 0; version < std::ssize(versions.days); ++version) {
    if (versions.days[version] > today) continue;
    const Index first = versions.first_periods[version];
    for (Index period = versions.end_period(version) - 1; period >= first && period > last;
         --period) {
      const Index row = versions.row(version, period);
      const bool is_whole = !versions.are_snapshots || versions.covered[row] >= 1;
      if (is_whole && std::isfinite(versions.counts[row])) last = period;
    }
  }
  return last;
}

int usual_max_delay(const Versions& versions, const Timeline& timeline, int longest) {
  std::vector<double> changes(longest + 1);  // by delay
  for_each_change(versions, timeline, longest,
                  [&](Index delay, double change) { changes[delay] += std::abs(change); });
  std::partial_sum(changes.begin(), changes.end(), changes.begin());
  const auto enough = std::ranges::lower_bound(changes, (1 - kNeglectedChanges) * changes.back());
  return std::max(static_cast<int>(enough - changes.begin()), 1);
}

double share_later_than(const Versions& versions, const Timeline& timeline, int max_delay) {
  double all = 0, later = 0;
  for_each_change(versions, timeline, timeline.now, [&](Index delay, double change) {
    all += change;
    if (delay > max_delay) later += change;
  });
  return all > 0 ? later / all : 0;
}

void column_as_of(const Versions& versions, std::span<const double> column, Index today,
                  Index periods, std::span<double> matrix) {
  std::ranges::fill(matrix, versions.are_snapshots ? kNaN : 0);
  for (Index series = 0; series < versions.series(); ++series) {
    const std::span<double> cells = matrix.subspan(series * periods, periods);
    for (Index version = versions.series_starts[series];
         version < versions.series_starts[series + 1] && versions.days[version] <= today;
         ++version) {
      const Index end = std::min(versions.end_period(version), periods);
      for (Index period = versions.first_periods[version]; period < end; ++period) {
        const Index row = versions.row(version, period);
        if (!versions.are_snapshots) {
          cells[period] += zero_if_nan(column[row]);
        } else if (std::isfinite(versions.counts[row])) {
          cells[period] = column[row];
        }
      }
    }
  }
}

}  // namespace sirfast
