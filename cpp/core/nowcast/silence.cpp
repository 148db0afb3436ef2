#include "core/nowcast/silence.hpp"

#include <algorithm>
#include <vector>

namespace sirfast {
namespace {

// The first week of a silence must lack so many cases, and this share of one period's count.
constexpr double kFewestLacking = 20, kLeastLackingShare = 0.5;

// The lower quartile of the counts up to a period, or that period's own whole count if it is less.
// It is small where an outbreak has died away.
double level_until(const Triangle& triangle, const Ladder& ladder, const Window& window,
                   Index last) {
  std::vector<double> counts(std::max(2 * window.week, 4));
  for (Index back = 0; back < std::ssize(counts) && last - back >= window.first_period; ++back)
    counts[back] = triangle.latest(last - back);
  const auto quartile = counts.begin() + (std::ssize(counts) - 1) / 4;
  std::ranges::nth_element(counts, quartile);
  const double share = ladder.usual_share(last, std::max<Index>(triangle.last_rise() - last, 0));
  return share > 0 ? std::min(*quartile, triangle.latest(last) / share) : *quartile;
}

}  // namespace

Index last_covered_period(const Triangle& triangle, const Ladder& ladder, const Window& window,
                          Index last) {
  Index counted = last;
  while (counted >= window.first_period && triangle.latest(counted) == 0) --counted;
  if (counted == last || counted < window.first_period) return last;
  double share = 0;
  for (Index period = counted + 1; period <= std::min(last, counted + window.week); ++period)
    share += ladder.usual_share(period, window.now - period);
  const bool breaks_off = share >= kLeastLackingShare &&
                          share * level_until(triangle, ladder, window, counted) >= kFewestLacking;
  return breaks_off ? counted : last;
}

}  // namespace sirfast
