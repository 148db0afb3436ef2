// Reads measures by name, for the regions of a finished scan.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "core/scan/scan.hpp"

namespace sirfast {

// Two rows of a region have one time and the same cases, but differ in another measure.
struct ConflictingMeasure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Whether the table has the region's rows in order, and the scan could use them all.
bool is_faultless(const Scan& scan, RegionId region);

// Whether the totals are just the running sum of the new counts, with the same blanks. If so they
// tell nothing more, and the new counts are used: a row after a gap then covers only its own
// period.
bool are_running_sums(std::span<const double> totals, std::span<const double> new_counts);

// A region's dated rows up to the end, once each and in order of time.
struct MeasuredRows {
  std::vector<double> time;
  std::vector<std::vector<double>> cells;  // by measure
};

// Reads a few cells of one region, where reading them all would be a waste.
class CellPicker {
 public:
  CellPicker(const Table& table, Pieces pieces) : table_(table), pieces_(pieces) {}

  // The cells of a measure in some of the region's rows, whose numbers rise. Blanks become NaN.
  void read(std::string_view name, std::span<const Index> rows, std::vector<double>& cells) const;

 private:
  const Table& table_;
  Pieces pieces_;
};

// One for each worker.
class alignas(64) MeasureReader {
 public:
  // Throws if the table lacks one of the measures.
  MeasureReader(const Scan& scan, const Layout& layout, std::span<const std::string> names);

  void read(const Bundle& bundle);
  MeasuredRows& rows(int lane) { return lanes_[lane]; }

 private:
  template <class Load, class Place>
  void load_column(const Bundle& bundle, const Load& load, const Place& place);
  void put_in_order(RegionId region, MeasuredRows& rows);

  const Scan& scan_;
  const Layout& layout_;
  std::vector<std::size_t> measures_;  // their places in each chunk
  std::vector<MeasuredRows> lanes_;
  std::array<double, kMaxBundleWidth> even_steps_ = {};  // by lane, if its times were not read
  std::vector<Tile> tiles_;
  std::vector<Index> order_;
  std::vector<double> spare_;
};

}  // namespace sirfast
