// The chain ladder: by what share a count rises or falls from each delay to the next.
#pragma once

#include <span>
#include <vector>

#include "core/nowcast/precedents.hpp"
#include "core/nowcast/triangle.hpp"

namespace sirfast {

// Adds a region's movements at one step to `movements`, which has a place for each delay.
void add_movements(const Triangle& triangle, const Window& window, Index step,
                   std::span<Movement> movements);

// What is expected of a count that reaches some delay on some weekday.
struct Rung {
  double rise = 0, fall = 0;  // for each unit of exposure
  double exposure_per_pace = 1;
  double recent = 1;    // the factor by which rises have lately exceeded `rise`
  bool is_met = false;  // if not, it is a copy of another weekday's
};

// What is still to come for one period, or for the sum of several.
struct Remainder {
  double rise = 0, fall = 0;
  double variance = 0;  // from the smallness of the counts alone

  void add(const Remainder& other) {
    rise += other.rise;
    fall += other.fall;
    variance += other.variance;
  }
};

class Ladder {
 public:
  explicit Ladder(const Window& window);

  // Takes the movements of each step in turn.
  void add(Index step, std::span<const Movement> movements);
  // Updates the rungs that the step just added has reached. `pool` is empty, or the rungs of all
  // regions together after the same step, on which a small region leans.
  void learn(Index step, std::span<const Rung> pool);
  std::span<const Rung> rungs() const { return rungs_; }

  // What will be added to a period's count from step `from` to step `until`.
  Remainder remainder(const Triangle& triangle, Index period, Index from, Index until) const;
  // The share of a period's count that is usually known after a delay.
  double usual_share(Index period, Index delay) const;
  // The share of a count that is known after each delay from 0, as a mean over the weekdays.
  void find_shares(std::span<double> shares) const;

 private:
  Index place(Index period, Index delay) const;
  void stand_in(const Rung& rung, Index delay);
  void update_recent(std::span<const Rung> pool);

  Window window_;
  std::vector<Precedents> precedents_;  // by weekday and delay, as are the rungs
  std::vector<Rung> rungs_;
  std::vector<double> recent_rise_, recent_expected_;  // by delay
};

}  // namespace sirfast
