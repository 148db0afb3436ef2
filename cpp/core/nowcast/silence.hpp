// Tells periods that a table of reports does not cover from periods without cases.
#pragma once

#include "core/nowcast/ladder.hpp"

namespace sirfast {

// `last`, unless the region's counts break off before it, at a level at which many more would have
// been reported by now. Then it is the last period with a count.
Index last_covered_period(const Triangle& triangle, const Ladder& ladder, const Window& window,
                          Index last);

}  // namespace sirfast
