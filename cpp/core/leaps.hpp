// The one rule for a count far above the recent level: a leap. It is a backlog or an outbreak, and
// only later reports can tell which. Until they do, it is a surge. See docs/methods/trend.md.
#pragma once

#include <span>

#include "core/basics.hpp"

namespace sirfast {

// A leap is more than so many times the usual count, and so many SDs above it.
inline constexpr double kLeastLeapRatio = 2, kLeastLeapScore = 4.5;

// The SDs by which a count is above the usual one, which is taken to be at least 1. `variance` is
// that of their ratio.
double leap_score(double count, double usual, double variance);

// For a caller with its own model of the usual count. Without a variance, the counts are taken to
// be as noisy as the rule ever allows.
bool is_leap(double count, double usual, double variance);
bool is_leap(double count, double usual);

// The scan keeps no reports, so it finds only the leaps that are large enough to distort rates: of
// so many cases, and so many times the usual count. It lists them as backlogs, settled or not.
inline constexpr double kCasesInHugeLeap = 1000, kHugeLeapRatio = 10;

// One report of a series. A count below 0 is a correction; unknown counts are left out.
struct Counted {
  double cases;
  double days;  // that it covers
};

enum class Verdict : std::int8_t {
  kNoLeap,
  kSurge,    // too little has been reported since
  kBacklog,  // the reports since fell back to the old level
  kRise,     // they stayed high for a week and two reports
};

struct Leap {
  Verdict verdict = Verdict::kNoLeap;
  Index first = 0, end = 0;  // the report that leapt, and the end of those that bear on the verdict
  double usual = kNaN;       // cases a day before it

  bool is_surge() const { return verdict == Verdict::kSurge; }
};

// Judges one of a series' reports, which are in order of time.
Leap judge_leap(std::span<const Counted> reports, Index at);

// The earliest leap that is still a surge at the last report; else one with the verdict `kNoLeap`.
Leap latest_surge(std::span<const Counted> reports);

// The last reports of a series that `latest_surge` can need, if they are days.
inline constexpr Index kDaysForSurge = 128;

}  // namespace sirfast
