// The kernel that adds up a tile's new counts.
#pragma once

#include "simd/vector.hpp"

namespace sirfast::SIRFAST_TARGET {

// Each sum waits for the one before, so the vector test of the rows costs nothing beside them.
template <int kColumns>
Index add_up_columns(Tile& tile, Index row, Index rows, const int* fields, double end,
                     double* totals) {
  const double* time = column(tile, kTime);
  double* cells[kColumns];
  double sums[kColumns];
  for (int i = 0; i < kColumns; ++i) {
    cells[i] = column(tile, fields[i]);
    sums[i] = totals[fields[i]];
  }
  for (; row + kLanes < rows; row += kLanes) {
    Vec all = load(cells[0] + row);
    for (int i = 1; i < kColumns; ++i) all += load(cells[i] + row);
    const Vec next = load(time + row + 1);
    const Mask fine =
        (xsimd::abs(all) < Vec(kInfinity)) & (load(time + row) < next) & (next <= Vec(end));
    if (!xsimd::all(fine)) break;
    for (Index k = row; k < row + kLanes; ++k) {
      for (int i = 0; i < kColumns; ++i) cells[i][k] = sums[i] += cells[i][k];
    }
  }
  for (int i = 0; i < kColumns; ++i) totals[fields[i]] = sums[i];
  return row;
}

inline Index add_up(Tile& tile, Index first, Index rows, FieldSet fields, double end,
                    double* totals) {
  int listed[kCountFields] = {};
  int count = 0;
  for (int field = 0; field < kCountFields; ++field) {
    if (contains(fields, field)) listed[count++] = field;
  }
  constexpr decltype(&add_up_columns<1>) kByCount[kCountFields] = {
      add_up_columns<1>, add_up_columns<2>, add_up_columns<3>, add_up_columns<4>};
  return count == 0 ? first : kByCount[count - 1](tile, first, rows, listed, end, totals);
}

}  // namespace sirfast::SIRFAST_TARGET
