// How the ladder's past nowcasts turned out, and what that says of the present one.
#pragma once

#include "core/nowcast/ladder.hpp"
#include "core/nowcast/nowcast.hpp"

namespace sirfast {

class Trials {
 public:
  // One trial: what was expected, and the net change that came.
  void add(const Remainder& expected, double added);
  void add(const Trials& other);

  // The distribution of a count, given these trials of its region and those of its pool.
  Completion completion(double known, const Remainder& expected, const Trials& pool) const;

 private:
  double mean(double Trials::* sum, double prior, double prior_weight) const;
  double fulfilment(double prior, double prior_weight) const;

  // Weighted sums of shares of what was expected to move.
  double weight_ = 0;
  double excess_ = 0;               // squared errors, beyond those that small counts explain
  double log_excess_ = 0;           // the same of their logarithms
  double foretold_ = 0, came_ = 0;  // net changes, in the direction that was expected
};

}  // namespace sirfast
