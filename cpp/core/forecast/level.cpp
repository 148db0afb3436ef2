#include "core/forecast/level.hpp"

namespace sirfast {
namespace {

// A zero after levels above this, about 20 cases, is a missed report, twice running at most.
constexpr double kLargeLevel = 3;
constexpr int kMostMissedZeros = 2;

}  // namespace

bool Level::is_missed(double count) {
  if (!std::isfinite(count)) return true;
  if (count > 0) return false;
  if (std::min(at(0), at(1)) <= kLargeLevel) return false;
  if (count < 0) return true;  // a correction, which hides the period's own cases
  if (zeros_ == kMostMissedZeros) return false;
  ++zeros_;
  return true;
}

void Level::shift() { cleaned_ = {at(0), at(0), at(1), at(2)}; }

void Level::take(double count) {
  double level = std::log(1 + count);
  if (zeros_ > 0) {
    // The count may include those of the missed reports.
    const double spread_out = std::log(1 + count / (zeros_ + 1));
    if (std::abs(spread_out - at(0)) < std::abs(level - at(0))) level = spread_out;
  }
  if (counts_++ == 0) {
    cleaned_.fill(level);
    reported_ = level;
  }
  if (missed_ > 0) {
    const double step = (at(0) - level) / (missed_ + 1);
    for (int back = 0; back < std::min(missed_, 4); ++back)
      cleaned_[back] = level + step * (back + 1);
    reported_ = at(0);
  }
  missed_ = zeros_ = 0;
  shift();

  const double tolerance = std::sqrt(0.36 + 2 * roughness_ + 6 * noise_);
  // Now that both its neighbours are known, the previous count either stands or was a spike.
  const bool was_spike = reported_ > std::max(level, at(2)) + tolerance ||
                         reported_ < std::min(level, at(2)) - tolerance;
  cleaned_[1] = was_spike ? (level + at(2)) / 2 : reported_;
  const double expected = at(1) + growth(1) / 2;
  cleaned_[0] = std::clamp(level, expected - tolerance, expected + tolerance);
  // In a large series, the further a count leaps, the more surely it is a backlog. In a small one
  // it may as well be an outbreak.
  if (level > at(0)) {
    cleaned_[0] = at(1) > kLargeLevel ? expected + tolerance * tolerance / (level - expected)
                                      : (at(0) + level) / 2;
  }
  jump_ = level - at(0);

  const double bend = level - 2 * reported_ + at(2);
  roughness_ += std::max(0.4, 1.0 / (periods_ + 2)) * (std::min(bend * bend, 1.0) - roughness_);
  reported_ = level;
}

void Level::add(double count) {
  unknown_ = std::isfinite(count) ? 0 : unknown_ + 1;
  if (!is_missed(count)) {
    take(std::max(count, 0.0));
  } else if (counts_ > 0) {
    ++missed_;
    jump_ = 0;
    shift();
  } else {
    return;
  }
  const double share = 1.0 / ++periods_;
  const double slowly = std::max(1 - kForecastMemory, share);
  noise_ = 1 / (1 + std::exp((at(0) + at(1)) / 2));
  record_ = std::max(record_, at(0));
  mean_ += slowly * (at(0) - mean_);
  recent_mean_ += (periods_ == 1 ? 1 : 0.2) * (at(0) - recent_mean_);
  // The first two periods say nothing of whether the series turns.
  share_above_mean_ += (periods_ <= 2 ? 1 : slowly) * ((at(0) > mean_) - share_above_mean_);
}

}  // namespace sirfast
