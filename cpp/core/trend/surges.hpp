// What the rule of core/leaps.hpp means for a region's trend.
#pragma once

#include <optional>
#include <vector>

#include "core/leaps.hpp"
#include "core/trend/reports.hpp"

namespace sirfast {

class LeapMarker {
 public:
  // Marks each report that starts a rise too steep for one curve. If the reports end in a surge,
  // marks its first report too, and returns that report's last day.
  std::optional<Index> mark(std::span<Report> reports);

 private:
  bool starts_steep_rise(Index at) const;

  std::vector<Counted> counted_;
};

}  // namespace sirfast
