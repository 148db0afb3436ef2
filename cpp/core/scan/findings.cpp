#include "core/scan/findings.hpp"

#include "core/scan/scan.hpp"

namespace sirfast {
namespace {

constexpr double kLongestSilence = 30 * kDay;
constexpr double kLongestRemovalDays = 60;

Tally all_rows(const History& history) { return {history.rows, history.first_time}; }

Tally never_reported(const Track& track) {
  const History& history = track.history;
  const bool never = history.confirmed_rise.row >= 0 && history.recovered_rise.row < 0;
  return never ? all_rows(history) : Tally{};
}

// The rows from the fall to 0, or from the last rise.
Tally stopped(const Track& track) {
  const History& history = track.history;
  const auto since = [&](const Latest& event) {
    return Tally{history.rows - event.row, event.time};
  };
  if (history.recovered_rise.row < 0) return {};
  if (track.cleaner.edge().row.counts[kRecovered] == 0) return since(history.recovered_fall);
  const bool silent = history.confirmed_rise.time - history.recovered_rise.time > kLongestSilence;
  return silent ? since(history.recovered_rise) : Tally{};
}

Tally slow_removal(const Track& track) {
  const bool slow = track.history.tau() > kLongestRemovalDays * track.cleaner.edge().removed;
  return slow ? all_rows(track.history) : Tally{};
}

Tally late_start(const Track& track) {
  const double first = track.history.first_confirmed;
  const bool late = first > 100 && first * 100 > track.cleaner.edge().row.counts[kConfirmed];
  return late ? Tally{1, track.history.first_time} : Tally{};
}

void add(Findings& findings, std::int32_t position, Problem problem, const Tally& tally) {
  findings.position.push_back(position);
  findings.problem.push_back(problem);
  findings.rows.push_back(tally.rows);
  findings.first_date.push_back(to_microseconds(tally.first));
}

}  // namespace

bool has_recovery_problem(const Track& reported) {
  return never_reported(reported).rows + stopped(reported).rows + slow_removal(reported).rows > 0;
}

Findings list_findings(const Scan& scan) {
  const std::vector<RegionId>& order = scan.order();
  Findings findings;
  const Recovery recovery = scan.recovery();
  for (std::int32_t position = 0; position < std::ssize(order); ++position) {
    const Track& track = scan.chosen(order[position]);
    const History& history = track.history;
    const auto add_if_any = [&](Problem problem, const Tally& tally) {
      if (tally.rows > 0) add(findings, position, problem, tally);
    };
    add_if_any(kMissingValue, history.repairs.missing);
    add_if_any(kImpossibleCounts, history.repairs.impossible);
    add_if_any(kCountDecreased, history.decreases);
    add_if_any(kBacklog, history.backlogs);
    add_if_any(kDateGap, history.spacing.gaps());
    add_if_any(kDuplicateRow, history.repairs.duplicate);
    if (recovery == Recovery::none) continue;

    if (recovery != Recovery::lag) {
      const Track& reported = scan.primary(order[position]);
      add_if_any(kRecoveredNeverReported, never_reported(reported));
      add_if_any(kRecoveredStopped, stopped(reported));
      add_if_any(kSlowRemoval, slow_removal(reported));
    }
    add_if_any(kLateStart, late_start(track));
    if (std::isnan(track.cleaner.population())) {
      add(findings, position, kNoPopulation, all_rows(history));
    } else if (scan.rules().fits && !(history.moments.xx > 0)) {
      add(findings, position, kTooFewPoints, all_rows(history));
    }
  }
  if (scan.unnamed_rows() > 0) add(findings, -1, kMissingValue, {scan.unnamed_rows(), kNaN});
  return findings;
}

}  // namespace sirfast
