// What a scan shows of the table's dates as a whole, without another look at the rows.
#pragma once

#include "core/scan/scan.hpp"

namespace sirfast {

struct Coverage {
  double first_time;
  double last_time;
  bool is_even;  // some region runs in even steps from the one to the other
};

inline Coverage coverage_of(const Scan& scan) {
  double first = kInfinity, last = -kInfinity, longest_run = -1;
  for (RegionId region = 0; region < scan.regions().size(); ++region) {
    const Track& track = scan.primary(region);
    const History& history = track.history;
    const Tally& missing = history.repairs.missing;
    if (missing.first < first) first = missing.first;
    if (track.cleaner.latest_time() > last) last = track.cleaner.latest_time();
    if (history.first_time < first) first = history.first_time;
    const double run = track.cleaner.edge().row.time - history.first_time;
    const bool is_even = history.rows > 2 && history.spacing.gaps().rows == 0;
    if (is_even && run > longest_run) longest_run = run;
  }
  return {first, last, longest_run >= last - first};
}

}  // namespace sirfast
