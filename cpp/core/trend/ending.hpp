// Whether a series' last count falls short of its trend, as one that is still incomplete does.
// The trend and the forecast both warn by this test.
#pragma once

#include <array>

#include "core/basics.hpp"

namespace sirfast {

// All NaN where it cannot be judged.
struct Ending {
  double ratio = kNaN;  // of the last count to what was due
  double score = kNaN;  // the log of that, in SDs of the earlier ones
  double cases = kNaN;  // of the earlier count that it was compared with
};

// Counts of equally long periods, the latest first, with NaN for what is unknown.
using LastCounts = std::array<double, 49>;

// Days are compared with the same weekday, and longer periods with the one before.
Ending judge_ending(const LastCounts& counts, bool is_daily);

}  // namespace sirfast
