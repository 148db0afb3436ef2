// Reads regions a second time where the scan found nothing in them to clean.
//
// Their times and population are known, so only the counts are loaded. The scan's checksum proves
// that these are the rows that cleaning would give.
#pragma once

#include <vector>

#include "core/scan/panel.hpp"

namespace sirfast {

// The times of an evenly spaced region. Most regions have the same as the one before.
class EvenTimes {
 public:
  std::span<const double> of(const History& history);

 private:
  std::vector<double> time_;
};

// One for each worker.
class PlainReader {
 public:
  PlainReader(const Scan& scan, const Layout& layout) : scan_(scan), layout_(layout) {}

  // Returns false if any region of the bundle must go through its cleaner.
  bool read(const Bundle& bundle);

  // Gives a series the times and the counts of a region of that bundle.
  void fill(int lane, Series& series) const;

 private:
  struct Lane {
    std::vector<double> confirmed, removed, vaccinated;
    std::uint64_t checksum = 0;
  };

  bool is_plain(const Bundle& bundle) const;
  void take(Tile& tile, Index first, Index rows, Lane& lane) const;

  const Scan& scan_;
  const Layout& layout_;
  EvenTimes times_;
  std::span<const double> time_;
  std::vector<Tile> tiles_;
  std::vector<Lane> lanes_;
};

}  // namespace sirfast
