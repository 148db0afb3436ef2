// Turns one region's new counts, in order of time, into cumulative ones.
#pragma once

#include <span>

#include "simd/kernels.hpp"

namespace sirfast {

// Whether both are equal, or both blank.
bool same(double a, double b);
bool same(const Row& a, const Row& b);

// The result is the table that a publisher of cumulative counts would have written, with the same
// faults, so one set of cleaning rules serves both. A blank or infinite cell stays as it is and
// adds nothing. A row that has the time of the one before adds nothing either, and equals that row
// afterwards only if it did before.
//
// Totals are always added one row after another, so fractions round alike on every path.
class RunningTotals {
 public:
  // Replaces the row's cells in `fields` by their totals. An undated or earlier row is left alone.
  void add(Row& row, FieldSet fields);
  // The same for a tile. Rows after `end` are left alone too.
  void add(Tile& tile, Index rows, FieldSet fields, double end);

  bool continues_like(const RunningTotals& other) const;

 private:
  Row latest_{-kInfinity, {}};  // as it was reported
  double totals_[kCountFields] = {};
};

// One column's totals within each group in order of time, by the same rules, for rows in any order.
// Each row's total goes to the row's own place. The lowest int64 is no time, and gives NaN.
void write_running_totals(std::span<const std::int32_t> groups, std::span<const std::int64_t> times,
                          std::span<const double> new_counts, double* out);

}  // namespace sirfast
