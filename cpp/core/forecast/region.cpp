#include "core/forecast/region.hpp"

namespace sirfast {
namespace {

// Errors, in units of their expected size, weigh as squares up to the first of these and as
// absolute values beyond. They count towards the width of later intervals up to the second.
constexpr double kSmallError = 0.4, kLargestError = 4;
// Below this level a series is nearly all zeros, which would teach that nothing ever changes.
constexpr double kDormantLevel = 0.3;
// A last count is cleaned if it strays further than this variance allows.
constexpr double kMostLogVariance = 0.15;
// A gap between two levels counts up to this size.
constexpr double kWidestGap = 2;
// The weight of one period in what a region learns slowly of itself.
constexpr double kSlowRate = 0.05;

}  // namespace

RegionForecaster::RegionForecaster(int horizon, double periods_a_year, bool with_lead)
    : horizon_(horizon),
      with_lead_(with_lead),
      season_(periods_a_year),
      origins_(horizon),
      pending_(static_cast<std::size_t>(horizon) * horizon) {}

void RegionForecaster::observe(double count, double lead, std::span<const Regression> regressions,
                               std::span<Evidence> evidence) {
  level_.add(count);
  if (with_lead_) lead_.add(lead);
  if (level_.periods() == 0) return;
  season_.add(level_.recent(), level_.has_count());
  if (lead_.has_count()) {
    lead_gap_ = (lead_.at(0) + lead_.at(1) + lead_.at(2)) / 3 - level_.at(0);
    const int both = std::min(lead_.periods(), level_.periods());
    usual_lead_gap_ += std::max(0.2, 1.0 / both) * (lead_gap_ - usual_lead_gap_);
  }
  if (!level_.has_count()) return;
  for (int h = 0; h < horizon_; ++h) {
    const int place = latest_ >= h ? latest_ - h : latest_ - h + horizon_;
    const Origin& origin = origins_[place];
    if (!origin.teaches) continue;
    const Pending& due = pending_[place * horizon_ + h];
    Terms row = origin.terms;
    // Growth is believed only up to a limit, so a steeper change would inflate its slope.
    const double change = level_.reported() - origin.level;
    row[term::kChange] = static_cast<float>(std::min(change, kSteepestGrowth * (h + 1)));
    row[term::kUsualChange] = due.usual_change;
    row[term::kPoolUsualChange] = due.pool_usual_change;
    row[term::kUsualGap] = due.usual_gap;
    const double usual = regressions[h].error_size();
    const double error = std::abs(level_.reported() - due.centre) / std::sqrt(due.variance);
    const double weight = 1 / (due.variance * usual * std::max(error, kSmallError * usual));
    const double counted = std::min(error, kLargestError);
    evidence[h].add(row, static_cast<float>(weight), counted, with_lead_);
    if (h < 2) error_size_ += kSlowRate * (counted / usual - error_size_);
  }
}

void RegionForecaster::follow(const PoolCourse& pool) {
  const auto draw = [&](double& estimate, double rate) {
    estimate += pool.growth(0);
    estimate += std::max(rate, 1.0 / level_.periods()) * (level_.at(0) - estimate);
  };
  draw(quick_level_, level_.trust());
  draw(slow_level_, kSlowRate);
}

Terms RegionForecaster::terms(const PoolCourse& pool) const {
  Terms row{};
  const auto set = [&row](int place, double value) { row[place] = static_cast<float>(value); };
  const double trust = level_.trust(), now = level_.at(0);
  for (int back = 0; back < 2; ++back) {
    set(term::kTrustedGrowth + back, trust * level_.growth(back));
    set(term::kGrowth + back, level_.growth(back));
    set(term::kPoolGrowth + back, pool.growth(back));
  }
  set(term::kHeight, level_.height() * (1 - season_.strength()));
  set(term::kRiseNearRecord, pool.rise_near_record());
  set(term::kJump, within(level_.jump(), 1));
  set(term::kNoisyRise, (1 - trust) * within(now - level_.recent_mean(), kSteepestGrowth));
  set(term::kDip, within(quick_level_ - now, kSteepestGrowth));
  set(term::kLagBehindPool, within(slow_level_ - now, kWidestGap));
  if (!with_lead_) return row;
  const bool is_led = lead_.has_count();
  for (int back = 0; back < 3; ++back) {
    set(term::kLeadGrowth + back,
        is_led ? std::sqrt(lead_.trust()) * lead_.growth(back) : pool.lead_growth(back));
  }
  if (is_led) set(term::kLeadGap, within(lead_gap_ - usual_lead_gap_, kWidestGap));
  return row;
}

void RegionForecaster::forecast(const PoolCourse& pool, std::span<const Regression> regressions,
                                double log_variance, std::span<Outlook> outlooks) {
  if (level_.periods() == 0) return;
  follow(pool);
  const double now = level_.at(0), strength = season_.strength();
  Terms row = terms(pool);
  latest_ = latest_ + 1 == horizon_ ? 0 : latest_ + 1;
  const bool is_active = level_.recent_mean() > kDormantLevel;
  origins_[latest_] = {row, now, level_.has_count() && level_.periods() > 2 && is_active};

  const double jump = row[term::kJump], noise = 0.6 * level_.noise() + 0.3 * jump * jump;
  const double drift = 0.03 + 0.15 * pool.growth(0) * pool.growth(0);
  for (int h = 0; h < horizon_; ++h) {
    const int ahead = h + 1;
    if (strength > 0) {
      const double gap = within(season_.usual(ahead) - now, kWidestGap);
      row[term::kUsualChange] = static_cast<float>(strength * season_.usual_change(ahead));
      row[term::kUsualGap] = static_cast<float>(strength * gap);
    }
    row[term::kPoolUsualChange] = static_cast<float>(pool.usual_change(ahead));
    const double change = regressions[h].predict(row), centre = std::max(now + change, 0.0);
    // Growth drifts, the series is rough, counts are noisy, and large changes are less sure.
    const double variance = (drift * ahead * std::sqrt(ahead) + 0.15 * level_.roughness() * ahead +
                             noise + 0.15 * change * change) *
                            (1 + level_.missed());
    pending_[latest_ * horizon_ + h] = {row[term::kUsualChange], row[term::kPoolUsualChange],
                                        row[term::kUsualGap], static_cast<float>(centre),
                                        static_cast<float>(variance)};
    if (outlooks.empty()) continue;
    const double size = regressions[h].error_size();
    // An error in the last count is one in its growth too, and is carried further by that.
    const double leverage = level_.has_count() ? regressions[h].leverage() : 0;
    const double inherited = std::min(log_variance, kMostLogVariance) * leverage * leverage;
    outlooks[h] = {centre, std::sqrt(size * size * error_size_ * variance + inherited),
                   0.05 * row[term::kHeight]};
  }
}

}  // namespace sirfast
