// The counts of a Series that the scan does not read: imported cases, and new cases beside totals.
#pragma once

#include <optional>

#include "core/scan/measures.hpp"
#include "core/scan/panel.hpp"

namespace sirfast {

// One for each worker.
class SideCounts {
 public:
  SideCounts(const Scan& scan, const Layout& layout);

  void read(const Bundle& bundle);
  // What it adds stays valid until the next call.
  void add_to(Series& series, int lane);

 private:
  std::optional<MeasureReader> imported_reader_, cases_reader_;
  bool are_imported_totals_ = false;
  std::vector<double> imported_, new_cases_;
};

}  // namespace sirfast
