#include "core/sir/many_regions.hpp"

#include <algorithm>
#include <atomic>

#include "core/sir/series.hpp"

namespace sirfast {
namespace {

constexpr Index kRegionsPerScan = 1024;

SummaryColumns from_place(SummaryColumns out, Index place) {
  const auto skip = [place](auto*&... columns) { ((columns += place), ...); };
  skip(out.population, out.first_date, out.last_date, out.n_points, out.confirmed, out.removed,
       out.tau, out.infected_share, out.onset, out.lasting_onset, out.lagged, out.checksum,
       out.moments);
  for (double*& column : out.fit) skip(column);
  out.state = advanced(out.state, place);
  return out;
}

bool needs_full_scan(const Scan& part) {
  return !part.halted(Halt::conflicting_rows).empty() ||
         !part.halted(Halt::varying_population).empty() ||
         (part.rules().new_fields != 0 && part.saw_time_of_day() && part.saw_duplicate());
}

Findings joined(const std::vector<Findings>& parts) {
  Findings all;
  const auto join = [&](auto column) {
    for (const Findings& part : parts)
      (all.*column).insert((all.*column).end(), (part.*column).begin(), (part.*column).end());
  };
  join(&Findings::position);
  join(&Findings::problem);
  join(&Findings::rows);
  join(&Findings::first_date);
  return all;
}

}  // namespace

std::optional<Findings> summarise_many(const Scan& scan, const Layout& layout,
                                       std::span<const double> populations, const Workers& workers,
                                       const SummaryColumns& out, RegionId* regions) {
  const Index size = layout.size();
  if (size != scan.regions().size() || (!populations.empty() && std::ssize(populations) != size))
    throw std::invalid_argument("the batch is not the whole table");
  std::vector<Findings> findings((size + kRegionsPerScan - 1) / kRegionsPerScan);
  std::atomic<bool> has_failed = false;
  workers.run(std::ssize(findings), [&](Index number, int) {
    if (has_failed) return;
    const Index first = number * kRegionsPerScan, end = std::min(first + kRegionsPerScan, size);
    std::vector<std::int32_t> entries;
    std::vector<double> own_populations;
    for (Index entry = first; entry < end; ++entry) {
      if (layout.region(entry) == scan.regions().unnamed()) continue;
      entries.push_back(static_cast<std::int32_t>(entry));
      if (!populations.empty()) own_populations.push_back(populations[layout.region(entry)]);
    }
    const Workers alone;
    const Layout own_layout(layout, entries);
    Scan part(0, scan.rules(), scan.recovery());
    part.regions() = Regions::numbered(static_cast<RegionId>(entries.size()));
    part.feed(own_layout, own_populations, alone);
    if (!part.halted(Halt::out_of_order).empty()) part.feed_sorted(own_layout, alone);
    if (needs_full_scan(part)) {
      has_failed = true;
      return;
    }
    part.finish();
    summarise(part, alone, from_place(out, first));
    RegionId* place = regions + first;
    for (const RegionId region : part.order()) *place++ = layout.region(entries[region]);
    std::fill(place, regions + end, -1);
    findings[number] = list_findings(part);
    for (std::int32_t& position : findings[number].position)
      position += static_cast<std::int32_t>(first);
  });
  if (has_failed) return std::nullopt;
  if (const RegionId unnamed = scan.regions().unnamed(); unnamed >= 0) {
    const Index rows = count_rows(layout.pieces(unnamed));
    findings.push_back({{-1}, {kMissingValue}, {rows}, {to_microseconds(kNaN)}});
  }
  return joined(findings);
}

}  // namespace sirfast
