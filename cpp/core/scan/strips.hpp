// Takes regions that stand side by side through a tile's worth of dates together.
//
// In a table ordered by date, each row of one region lies in another page of memory. A strip reads
// a date of many regions at a time, but only takes regions whose rows need no cleaning.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/scan/history.hpp"
#include "core/table/reader.hpp"

namespace sirfast {

// One for each worker.
class StripTaker {
 public:
  // Opens the strip of `width` regions, the first of them at `pieces`, which has at most kTileRows
  // rows. Returns false if the columns or times are not of a kind that a strip can take.
  bool open(Reader& reader, Pieces pieces, int width, const Rules& rules);

  // Adds the strip to those of its regions' tracks that can take it as it is, and sets `taken` for
  // them. Returns false, having added it to none, if too many cannot. All are lagged, or none, and
  // lagged tracks must come last, as the strip then loses its recoveries.
  bool add_to(std::span<Track* const> tracks, const Rules& rules, std::span<bool> taken);

 private:
  void point_to_totals();
  Row last_reported(int region) const;
  void point_to_lagged(std::span<Track* const> tracks, double lag);

  StripSpace space_;
  Strip strip_;
  Spacing spacing_;
  std::array<double, kMaxStripWidth> populations_;
  std::array<Lane, kMaxStripWidth> lanes_;
  std::vector<double> recalled_;
  std::vector<double> totals_;
};

}  // namespace sirfast
