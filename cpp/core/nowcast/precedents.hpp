// How counts have moved from one delay to the next, with one-off revisions told from habits.
#pragma once

#include <array>
#include <limits>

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

inline constexpr int kPrecedents = 16;

// The last few rates, in order of size. Infinity stands for none.
class SortedRates {
 public:
  SortedRates() { sorted_.fill(kNone); }
  void replace(double oldest, double latest);
  // The lower of two middle rates, so that a habit needs a majority. `expected` counts as one more.
  double median(double expected) const;

  static constexpr double kNone = std::numeric_limits<double>::infinity();

 private:
  std::array<double, kPrecedents + 1> sorted_;
  int size_ = 0;
};

// The last movements at one delay and weekday.
class Precedents {
 public:
  void add(const Movement& movement);
  // The rates that were expected count as one more precedent each, unless they are `kNone`.
  Habit habit(double expected_rise, double expected_fall) const;

 private:
  struct Precedent {
    Movement movement;
    double rise_rate = SortedRates::kNone,
           fall_rate = SortedRates::kNone;  // for each unit of exposure
    double root_exposure = 0;
    double repeated = 0;  // the part of the rise that the movement before or after it matched
  };

  std::array<Precedent, kPrecedents> kept_;  // a ring
  SortedRates rises_, falls_;
  int added_ = 0;
};

}  // namespace sirfast
