#include "core/sir/summary.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "core/sir/series.hpp"

namespace sirfast {

void summarise(const Scan& scan, const Workers& workers, const SummaryColumns& out) {
  const std::vector<RegionId>& order = scan.order();
  constexpr Index kBlock = 256;  // so that its tracks stay in the cache
  constexpr Index kRegionsWorthAThread = 4096;
  const Index regions = std::ssize(order);
  workers.run((regions + kBlock - 1) / kBlock,
              [&](Index block, int) {
                const Index first = block * kBlock;
                const Index count = std::min(kBlock, regions - first);
                std::array<double, kBlock> vaccinated;
                // Large columns start alike in their pages, so too many at once compete for one
                // cache set.
                for (Index at = first; at < first + count; ++at) {
                  const auto& [cleaner, history] = scan.chosen(order[at]);
                  const Row& last = cleaner.edge().row;
                  const double confirmed = history.rows > 0 ? last.counts[kConfirmed] : kNaN;
                  const double removed = history.rows > 0 ? cleaner.edge().removed : kNaN;
                  vaccinated[at - first] = last.counts[kVaccinated];
                  out.population[at] = cleaner.population();
                  out.first_date[at] = to_microseconds(history.first_time);
                  out.last_date[at] = to_microseconds(last.time);
                  out.n_points[at] = static_cast<std::int64_t>(history.moments.n);
                  out.confirmed[at] = confirmed;
                  out.removed[at] = removed;
                  out.tau[at] = history.tau();
                  out.infected_share[at] = confirmed > 0 ? (confirmed - removed) / confirmed : kNaN;
                }
                for (Index at = first; at < first + count; ++at) {
                  const Fit fit = scan.chosen(order[at]).history.moments.fit();
                  for (int figure = 0; figure < kFitFigures; ++figure)
                    out.fit[figure][at] = fit[figure];
                }
                for (Index at = first; at < first + count; ++at) {
                  const auto& [cleaner, history] = scan.chosen(order[at]);
                  out.onset[at] = to_microseconds(history.onset);
                  out.lasting_onset[at] = to_microseconds(history.lasting_onset);
                  out.checksum[at] = history.checksum ^ std::bit_cast<std::uint64_t>(
                                                            std::fmax(cleaner.population(), 0.0));
                  out.moments[at] = history.moments;
                  out.lagged[at] = cleaner.lagged() ? 1 : 0;
                }
                const StateInputs inputs{out.confirmed + first,
                                         out.removed + first,
                                         scan.rules().has_vaccinated ? vaccinated.data() : nullptr,
                                         out.tau + first,
                                         out.population + first,
                                         false};
                kernels().derive_state(inputs, count, advanced(out.state, first));
              },
              regions / kRegionsWorthAThread);
}

}  // namespace sirfast
