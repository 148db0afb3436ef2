// A delay's distribution, and the chance of each whole number of days between two dates.
#pragma once

#include <cstdint>
#include <vector>

#include "core/basics.hpp"

namespace sirfast::severity {

enum class Family : std::uint8_t { gamma, lognormal, weibull };

// The shape is a gamma's or a Weibull's own, and for a lognormal 1 over the SD of the log.
struct Parameters {
  double log_mean = kNaN, log_shape = kNaN;

  bool operator==(const Parameters&) const = default;
};

// A figure with its first and second derivatives, by the location (m) and the log of the shape (s).
struct Jet {
  double value = 0, m = 0, s = 0, mm = 0, ms = 0, ss = 0;

  void add(const Jet& other, double times) {
    value += times * other.value;
    m += times * other.m;
    s += times * other.s;
    mm += times * other.mm;
    ms += times * other.ms;
    ss += times * other.ss;
  }
};

// The log of the mean, less the location of the delay's log.
double mean_above_location(Family family, double log_shape);

// Integrates the density by Gauss's rule, which gives the derivatives for no more exponentials.
class WholeDays {
 public:
  // A fine rule follows an SD down to kLeastSd, and the other one of more than a day.
  explicit WholeDays(bool is_fine) : is_fine_(is_fine) {}

  static constexpr double kLeastSd = 0.15;  // days; rounding to dates alone adds 0.41

  // The chances of 0, 1, 2, ... days, all times one constant, where the first event is uniform
  // within its day. There are `most_days` of them, or fewer once the rest are negligible, but never
  // fewer than `least_days`. They last until the next call.
  const std::vector<Jet>& chances(Family family, Parameters parameters, Index least_days,
                                  Index most_days);

  // The chance of at most 0, 1, 2, ... days. If there are fewer than `most_days`, the rest are 1.
  std::vector<double> cumulative(Family family, Parameters parameters, Index most_days);

 private:
  struct Node {
    double time, log_time;
    double weight;  // in an integral over the log of the time
  };

  void extend(Index pieces);
  template <class Density>
  void integrate(const Density& density, double mean, Index least_days, Index most_days);

  bool is_fine_;
  // The first day is cut into pieces that shrink towards 0. Each later day is one piece.
  std::vector<Node> nodes_;
  std::vector<Index> piece_starts_{0};
  std::vector<Jet> chances_;
};

}  // namespace sirfast::severity
