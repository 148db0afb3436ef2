// The trend of a share, a measurement or positivity. See docs/methods/shares.md.
#pragma once

#include <array>

#include "core/periods/panel.hpp"

namespace sirfast::levels {

struct LevelSettings {
  double most = kInfinity;  // the figures' bound
  double normal_quantile = 0;
  std::span<const double> tests;  // by period, for positivity; otherwise empty
};

enum LevelFigure : std::uint8_t {
  kLevel,
  kLevelLower,
  kLevelUpper,
  kRate,
  kRateLower,
  kRateUpper,
  kChanceOfGrowth,
  kLevelFigures,
};

// In the order of the results' one list of statuses.
enum class LevelStatus : std::int8_t { kOk, kFewCases, kTooFewPeriods, kStale, kSurge };

// Each by period. One without a figure has no estimate, and is stale.
struct LevelColumns {
  std::array<double*, kLevelFigures> figures;
  std::int8_t* status;
  bool* is_outlier;
};

void write_level_trend(const periods::PeriodPanel& panel, const LevelSettings& settings,
                       const LevelColumns& out, const Workers& workers);

}  // namespace sirfast::levels
