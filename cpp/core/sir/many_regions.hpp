// The summary of a batch with a great many regions, which is made a thousand regions at a time.
//
// One scan of them all would keep a track for each, which is larger than the summary and, for a
// short region, than its rows. Here each small scan stays in the cache and is then dropped.
#pragma once

#include <optional>

#include "core/scan/findings.hpp"
#include "core/sir/summary.hpp"

namespace sirfast {

// `layout` holds the whole table, and `scan` lends its rules and regions but is not fed.
// `populations` is as for Scan::feed. `out` and `regions` have a place for each region, and the
// findings' positions are such places. `regions` says whose each is: they rise, but for a -1
// wherever a region had no result.
//
// Returns nothing where only a full scan can go on: a region halts, or times of day may matter.
std::optional<Findings> summarise_many(const Scan& scan, const Layout& layout,
                                       std::span<const double> populations, const Workers& workers,
                                       const SummaryColumns& out, RegionId* regions);

}  // namespace sirfast
