#include "core/scan/totals.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>
#include <vector>

namespace sirfast {
namespace {

// What a cell becomes in a second row for one time: the total if it had come first. `total` has
// taken in `first`, the cell of the first such row.
double repeated_total(double total, double first, double cell) {
  if (!std::isfinite(cell)) return cell;
  if (cell == first) return total;
  if (!std::isfinite(first)) return total + cell;
  // Rounding must not make a conflict look like a duplicate.
  const double other = total - first + cell;
  return other == total ? kNaN : other;
}

// RunningTotals for a single column, whose times are integers.
class ColumnTotal {
 public:
  bool can_add(std::int64_t time) const { return time >= latest_ || time == kNoTime; }

  double add(std::int64_t time, double cell) {
    if (time == kNoTime) return kNaN;
    if (time == latest_) return repeated_total(total_, first_, cell);
    latest_ = time;
    first_ = cell;
    return std::isfinite(cell) ? total_ += cell : cell;
  }

 private:
  static constexpr std::int64_t kNoTime = std::numeric_limits<std::int64_t>::min();
  std::int64_t latest_ = kNoTime;
  double first_ = 0;
  double total_ = 0;
};

// Needs no sorting, but gives up unless the groups are dense and each is in order of time.
bool add_up_unsorted(std::span<const std::int32_t> groups, std::span<const std::int64_t> times,
                     std::span<const double> new_counts, double* out) {
  const auto [lowest, highest] = std::ranges::minmax(groups);
  if (Index{highest} - lowest > std::ssize(groups)) return false;
  std::vector<ColumnTotal> totals(Index{highest} - lowest + 1);
  for (std::size_t row = 0; row < groups.size(); ++row) {
    ColumnTotal& total = totals.at(Index{groups[row]} - lowest);
    if (!total.can_add(times[row])) return false;
    out[row] = total.add(times[row], new_counts[row]);
  }
  return true;
}

}  // namespace

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

bool same(const Row& a, const Row& b) {
  return same(a.time, b.time) && std::equal(a.counts, a.counts + kCountFields, b.counts,
                                            [](double x, double y) { return same(x, y); });
}

void RunningTotals::add(Row& row, FieldSet fields) {
  if (!(row.time >= latest_.time)) return;
  const bool repeated = row.time == latest_.time;
  latest_.time = row.time;
  for (int field = 0; field < kCountFields; ++field) {
    if (!contains(fields, field)) continue;
    double& cell = row.counts[field];
    if (repeated) {
      cell = repeated_total(totals_[field], latest_.counts[field], cell);
      continue;
    }
    latest_.counts[field] = cell;
    if (std::isfinite(cell)) cell = totals_[field] += cell;
  }
}

void RunningTotals::add(Tile& tile, Index rows, FieldSet fields, double end) {
  const Kernels& simd = kernels();
  const double* time = column(tile, kTime);
  for (Index at = 0; at < rows;) {
    // The kernel always leaves a later row, which brings `latest_` up to date.
    if (time[at] > latest_.time) at = simd.add_up(tile, at, rows, fields, end, totals_);
    constexpr Index kRowsAlone = 4;
    for (const Index stop = std::min(rows, at + kRowsAlone); at < stop; ++at) {
      if (!(time[at] <= end)) continue;
      Row row = row_at(tile, at);
      add(row, fields);
      for (int field = 0; field < kCountFields; ++field)
        column(tile, field)[at] = row.counts[field];
    }
  }
}

bool RunningTotals::continues_like(const RunningTotals& other) const {
  return same(latest_, other.latest_) && std::ranges::equal(totals_, other.totals_);
}

void write_running_totals(std::span<const std::int32_t> groups, std::span<const std::int64_t> times,
                          std::span<const double> new_counts, double* out) {
  if (groups.size() != times.size() || groups.size() != new_counts.size())
    throw std::invalid_argument("the columns differ in length");
  if (groups.empty() || add_up_unsorted(groups, times, new_counts, out)) return;

  struct Entry {
    std::int32_t group;
    std::int64_t time;
    std::size_t row;
  };
  std::vector<Entry> entries(groups.size());
  for (std::size_t row = 0; row < groups.size(); ++row)
    entries[row] = {groups[row], times[row], row};
  std::ranges::sort(entries, {}, [](const Entry& e) { return std::tuple(e.group, e.time, e.row); });
  ColumnTotal total;
  for (std::size_t at = 0; at < entries.size(); ++at) {
    const auto [group, time, row] = entries[at];
    if (at > 0 && group != entries[at - 1].group) total = {};
    out[row] = total.add(time, new_counts[row]);
  }
}

}  // namespace sirfast
