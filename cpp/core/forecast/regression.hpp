// The regression of a series' coming change on its state, for one horizon, learnt as time passes.
#pragma once

#include <array>
#include <cstdint>

namespace sirfast {

// The places in a row of the regression. A term of growth has one for each of the last periods.
namespace term {
enum : std::uint8_t {
  kChange,                       // what is to be predicted
  kTrustedGrowth,                // growth, times the trust in it
  kGrowth = kTrustedGrowth + 2,  // growth as it is
  kPoolGrowth = kGrowth + 2,     // the mean growth of all regions
  kHeight = kPoolGrowth + 2,     // above the long-run mean
  kRiseNearRecord,               // the pool's growth, times its nearness to its record
  kJump,                         // what was cleaned from the last count
  kNoisyRise,                    // above the recent mean, times the distrust
  kDip,                          // below where the last counts and the pool's growth point
  kLagBehindPool,                // what the region has lost to the pool in the last months
  kUsualChange,                  // in earlier years, over the horizon
  kPoolUsualChange,              // the same for the pool
  kUsualGap,                     // from here to the level of earlier years at the horizon
  kLeadGrowth,                   // the growth of the series that leads
  kLeadGap = kLeadGrowth + 3,    // how far that series is above its usual ratio to this one
  kCount
};
}  // namespace term

using Terms = std::array<float, term::kCount>;

// Weighted sums over some of one period's regions.
struct Evidence {
  std::array<Terms, term::kCount> products{};  // the lower triangle
  double errors = 0;                           // their sizes, in units of the expected size
  int rows = 0;

  void add(const Terms& row, float weight, double error, bool with_lead);
};

class Regression {
 public:
  Regression(int horizon, bool with_lead);

  // Ages what has been learnt by one period.
  void forget();
  void learn(const Evidence& evidence, double weight);
  void fit();

  double predict(const Terms& row) const;
  // About how far a forecast moves for each unit that the last level moves.
  double leverage() const {
    return 1 + slopes_[term::kTrustedGrowth] + slopes_[term::kGrowth] + slopes_[term::kPoolGrowth];
  }
  // The mean size of past errors, in units of their expected size.
  double error_size() const { return error_size_; }

 private:
  using Vector = std::array<double, term::kCount>;

  int width_;
  Vector prior_{}, slopes_{};
  std::array<Vector, term::kCount> products_{};
  double errors_ = 0, rows_ = 0, error_size_ = 1;
};

}  // namespace sirfast
