// How counts have moved from one delay to the next, with one-off revisions told from habits.
#pragma once

#include <array>

#include "core/basics.hpp"

namespace sirfast {

// Sums over counts that reached some delay.
struct Movement {
  double exposure = 0;  // the counts one step before, each with a little of its pace
  double pace = 0;
  double rise = 0, fall = 0;

  void add(const Movement& other, double weight = 1) {
    exposure += weight * other.exposure;
    pace += weight * other.pace;
    rise += weight * other.rise;
    fall += weight * other.fall;
  }
};

// Movements, each cut down to what the others bear out.
struct Habit {
  Movement latest;
  Movement sum;  // in which the older count for less
};

// The last movements at one delay and weekday.
class Precedents {
 public:
  void add(const Movement& movement);
  // The rates that were expected count as one more precedent each, unless they are NaN.
  Habit habit(double expected_rise, double expected_fall) const;

 private:
  static constexpr int kKept = 16;
  using Rates = std::array<double, kKept + 1>;  // for each unit of exposure; NaN without any

  double median(Rates rates, double expected) const;

  std::array<Movement, kKept> movements_;  // the latest first, as are the rates
  Rates rises_{}, falls_{};
  int size_ = 0;
};

}  // namespace sirfast
