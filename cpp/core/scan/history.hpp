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

  // Adds a run that follows `edge`, and whose first `hidden` rows come before the start.
  void add(const Run& run, const double* lagged_confirmed, const Edge& edge, Index hidden,
           const Digest& digest, BacklogRule& backlog_rule);
  void add(const History& later);

  double tau() const { return rows > 0 ? area / (2 * kDay) : kNaN; }

 private:
  void add_steps(const Run& run, const double* lagged_confirmed, const Edge& edge,
                 double infected_sum);
  void add_onsets(const Run& run, Index hidden, const Digest& digest);
  void add_changes(const Run& run, const Edge& edge, const RowSet& events);
};

// One region's progress through the table.
struct Track {
  Cleaner cleaner;
  History history;

  // The quick way. Returns false, having taken no row, if any needs cleaning.
  bool try_take(const Run& run, const Rules& rules);
  // The careful way, which gives the same bits for rows that need no cleaning.
  void take(Tile& tile, Index rows, const Rules& rules, const Ahead& ahead = {});
};

}  // namespace sirfast
