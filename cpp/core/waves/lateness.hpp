// How late weekly sums are, because the reports of a weekend come in the next week.
#pragma once

#include "core/kinetics/weekly.hpp"
#include "core/waves/logistics.hpp"

namespace sirfast {

// The days' worth of a wave's cases that are still unreported when a week ends, taking all to be
// reported by the best day of the week. `days` has a place for each week of `fit`, with zeros in
// unknown ones.
double days_late(Index wave, const Logistics& fit, const std::vector<WeekOfDays>& days);

}  // namespace sirfast
