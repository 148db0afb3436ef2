// Solves small symmetric systems by Cholesky's method. Matrices are stored by rows of full length.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "core/basics.hpp"

namespace sirfast {

inline double dot(const double* a, const double* b, Index count) {
  // Four sums in a fixed order: the compiler may vectorise them without changing a bit.
  double sums[4] = {};
  Index i = 0;
  for (; i + 4 <= count; i += 4) {
    for (int lane = 0; lane < 4; ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  for (; i < count; ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

// Replaces a lower triangle by its factor, with reciprocals on the diagonal, and overwrites the
// upper one. False if the matrix is not positive definite. A caller who knows that only rounding
// could take a pivot below some value gives that as `least_pivot`.
inline bool factorise(std::span<double> matrix, Index size, double least_pivot = 0) {
  for (Index j = 0; j < size; ++j) {
    // Column j is copied into row j, so that all inner loops run along rows.
    double* column = &matrix[j * size];
    const double pivot = std::max(column[j], least_pivot);
    if (!(pivot > 0 && pivot < kInfinity)) return false;
    column[j] = 1 / std::sqrt(pivot);
    for (Index i = j + 1; i < size; ++i) column[i] = matrix[i * size + j] *= column[j];
    for (Index i = j + 1; i < size; ++i) {
      double* row = &matrix[i * size];
      const double factor = column[i];
      for (Index k = j + 1; k <= i; ++k) row[k] -= factor * column[k];
    }
  }
  return true;
}

// Solves the factorised system in place.
inline void solve(std::span<const double> factor, std::span<double> values) {
  const Index size = std::ssize(values);
  for (Index i = 0; i < size; ++i) {
    const double value = values[i] *= factor[i * size + i];
    for (Index j = i + 1; j < size; ++j) values[j] -= factor[i * size + j] * value;
  }
  for (Index i = size - 1; i >= 0; --i) {
    const double value = values[i] *= factor[i * size + i];
    for (Index j = 0; j < i; ++j) values[j] -= factor[i * size + j] * value;
  }
}

}  // namespace sirfast
