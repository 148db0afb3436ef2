// All that the summary needs to know of a stretch of one region's usable rows.
#pragma once

#include "core/scan/cleaner.hpp"
#include "core/sir/moments.hpp"

namespace sirfast {

// Finds the steps that are longer than the shortest, before the shortest is known. Calendar months
// count as equally long, and so do quarters and years.
class Spacing {
 public:
  // Adds steps of one length; the tally's time is where the first of them ends.
  void add(double length, const Tally& steps);
  // Adds the steps that lead to rows `first` up to `end`.
  void add(const double* time, Index first, Index end);
  void add(const Spacing& later);
  double shortest() const { return shortest_; }
  // Whether all steps are of exactly one length.
  bool is_even() const { return longest_ <= shortest_; }
  const Tally& gaps() const { return longer_; }

 private:
  double shortest_ = kInfinity;
  double longest_ = 0;
  Tally at_shortest_;
  Tally longer_;
};

// How many of the rows at these times come before the start.
Index count_hidden(const double* time, Index count, const Rules& rules);

// The latest row with some property.
struct Latest {
  Index row = -1;  // among the usable rows
  double time = kNaN;
};

// The histories of two stretches that follow each other add up to the history of both.
struct History {
  Index rows = 0;
  Index rows_before_start = 0;
  double first_time = kNaN;
  double first_confirmed = kNaN;
  double area = 0;  // twice τ, in person-seconds
  double onset = kNaN;
  double lasting_onset = kNaN;
  std::uint64_t checksum = 0;  // shows whether the rows are the same when they are read again
  Moments moments;

  Repairs repairs;
  Tally decreases;
  Tally backlogs;
  Spacing spacing;
  Latest confirmed_rise;
  Latest recovered_rise;
  Latest recovered_fall;

  // Adds a tile as `cleaner` left it.
  void add(const Tile& tile, Index count, Cleaner& cleaner, const Rules& rules);
  // Adds all but the spacing of `count` rows at these times, the first `hidden` before the start.
  void add(const Digest& digest, const Marked& new_backlogs, const double* time, Index count,
           Index hidden);
  void add(const History& later);

  double tau() const { return rows > 0 ? area / (2 * kDay) : kNaN; }
};

// One region's progress through the table.
struct Track {
  Cleaner cleaner;
  History history;

  void take(Tile& tile, Index rows, const Rules& rules) {
    const Index usable = cleaner.clean(tile, rows, rules, history.repairs);
    if (usable > 0) history.add(tile, usable, cleaner, rules);
  }
};

}  // namespace sirfast
