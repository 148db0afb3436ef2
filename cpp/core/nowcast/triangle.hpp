// One region's counts by period and delay, as they became known.
#pragma once

#include <span>
#include <vector>

#include "core/nowcast/versions.hpp"

namespace sirfast {

// The part of time that a nowcast looks at.
struct Window {
  Index first_period, now;
  Index first_step;  // what was known before this is itself unknown
  int max_delay;
  int week;  // 7 for days, and otherwise 1
};

class Triangle {
 public:
  explicit Triangle(const Window& window);
  void fill(const Versions& versions, const Timeline& timeline, Index region);

  // The count as it stood after a delay; NaN if unknown.
  double known(Index period, Index delay) const {
    return known_[row(period) * width_ + std::min<Index>(delay, width_ - 2)];
  }
  // The count as it stands now, with what came after the longest delay.
  double latest(Index period) const { return known_[row(period) * width_ + width_ - 1]; }
  // How many cases were being reported in a step, around the period's own time.
  double pace(Index period) const { return pace_[row(period)]; }
  // The last step at which any count rose.
  Index last_rise() const;

 private:
  Index row(Index period) const { return period - window_.first_period; }
  void enter(const Versions& versions, Index version, Index step);
  void accumulate(bool are_snapshots);
  void find_pace();

  Window window_;
  Index rows_, width_;
  std::vector<double> known_, reported_, pace_;
};

}  // namespace sirfast
