// Keeps a surge inside its forecast's interval, whatever the model made of it.
#pragma once

#include <span>

#include "core/forecast/counts.hpp"
#include "core/forecast/outlook.hpp"

namespace sirfast {

// Counts of one period. NaN unless the series is in a surge.
struct Surge {
  double usual = kNaN, latest = kNaN;

  bool is_on() const { return !std::isnan(latest); }
};

// By the rule of core/leaps.hpp, from the periods up to `last`.
Surge surge_at(const CountMatrix& matrix, Index row, Index last);

// Widens the outlooks of the periods after a surge, so that their 90% intervals reach beyond it.
void allow_for(const Surge& surge, std::span<Outlook> outlooks);

}  // namespace sirfast
