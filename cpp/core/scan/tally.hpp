// A count of rows, and the time of the first.
#pragma once

#include <cmath>

#include "core/basics.hpp"

namespace sirfast {

struct Tally {
  Index rows = 0;
  double first = kNaN;  // stays NaN while every row counted is without a date

  // What is added comes later.
  void add(double time, Index count = 1) {
    rows += count;
    if (std::isnan(first) && count > 0) first = time;
  }
  void add(const Tally& later) { add(later.first, later.rows); }
};

}  // namespace sirfast
