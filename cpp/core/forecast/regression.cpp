#include "core/forecast/regression.hpp"

#include <cmath>

#include "core/fitting/cholesky.hpp"
#include "core/forecast/level.hpp"

namespace sirfast {
namespace {

// The precision of the prior slopes. Height moves slowly, so a history holds few independent
// values of it, and its slope is held more firmly.
constexpr double kPriorPrecision = 15, kHeightPrecision = 900;
// The prior keeps this share of the forecast however long the history: the next wave may differ.
constexpr double kPriorShare = 0.2;
// Until there are about this many errors, they are taken to be of the expected size.
constexpr double kPriorErrors = 10;
// The prior's growth fades by this factor in each period.
constexpr double kDamping = 0.8;

// Rows go by fours, which fills vector registers and costs a few entries above the diagonal.
template <int First>
void add_four_rows(std::array<Terms, term::kCount>& products, const Terms& row, float weight) {
  for (int i = First; i < First + 4; ++i) {
    const float weighted = weight * row[i];
    for (int j = 0; j < First + 4; ++j) products[i][j] += weighted * row[j];
  }
}

}  // namespace

void Evidence::add(const Terms& row, float weight, double error, bool with_lead) {
  static_assert(term::kLeadGrowth == 16 && term::kCount == 20);
  const Terms own = row;  // which the compiler knows to be apart from the sums
  add_four_rows<0>(products, own, weight);
  add_four_rows<4>(products, own, weight);
  add_four_rows<8>(products, own, weight);
  add_four_rows<12>(products, own, weight);
  if (with_lead) add_four_rows<16>(products, own, weight);
  errors += error;
  ++rows;
}

Regression::Regression(int horizon, bool with_lead)
    : width_(with_lead ? term::kCount : term::kLeadGrowth) {
  const double carried = (1 - std::pow(kDamping, horizon)) / (1 - kDamping);
  const double own_carried = with_lead ? carried / 2 : carried;
  // The share of the way back to its usual level that a series goes, as its growth turns.
  const double turned = 1 - std::exp(-0.02 * std::pow(horizon, 1.5));
  prior_[term::kTrustedGrowth] = 0.3 * own_carried;
  prior_[term::kPoolGrowth] = 0.2 * own_carried;
  prior_[term::kHeight] = -turned;
  prior_[term::kUsualGap] = turned;
  prior_[term::kLagBehindPool] = turned / 2;
  prior_[term::kRiseNearRecord] = -4 * turned;
  prior_[term::kNoisyRise] = 0.3;
  prior_[term::kDip] = 0.6;
  prior_[term::kUsualChange] = prior_[term::kPoolUsualChange] = 0.2;
  prior_[term::kLeadGrowth] = 0.3 * carried;
  prior_[term::kLeadGap] = 0.1 * carried;
  slopes_ = prior_;
}

void Regression::forget() {
  for (int i = 1; i < width_; ++i)
    for (int j = 0; j <= i; ++j) products_[i][j] *= kForecastMemory;
  errors_ *= kForecastMemory;
  rows_ *= kForecastMemory;
}

void Regression::learn(const Evidence& evidence, double weight) {
  if (evidence.rows == 0) return;
  for (int i = 1; i < width_; ++i)
    for (int j = 0; j <= i; ++j) products_[i][j] += weight * evidence.products[i][j];
  errors_ += weight * evidence.errors;
  rows_ += weight * evidence.rows;
  error_size_ = (errors_ + kPriorErrors) / (rows_ + kPriorErrors);
}

// Solves the normal equations, which the prior keeps well conditioned.
void Regression::fit() {
  const Index size = width_ - 1;  // every term but the first, which is predicted
  std::array<double, std::size_t{term::kCount} * term::kCount> normal;
  Vector solved{};
  for (int i = 1; i < width_; ++i) {
    const double precision = i == term::kHeight ? kHeightPrecision : kPriorPrecision;
    double* row = &normal[(i - 1) * size];
    std::copy_n(&products_[i][1], i, row);
    row[i - 1] += precision;
    solved[i] = products_[i][term::kChange] + precision * prior_[i];
  }
  if (!factorise(normal, size, kPriorPrecision)) return;
  solve(normal, std::span(solved).subspan(1, size));
  for (int i = 1; i < width_; ++i) slopes_[i] = solved[i] + kPriorShare * (prior_[i] - solved[i]);
}

double Regression::predict(const Terms& row) const {
  std::array<double, 4> sums{};
  for (int i = 0; i < width_; i += 4)
    for (int lane = 0; lane < 4; ++lane) sums[lane] += slopes_[i + lane] * row[i + lane];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace sirfast
