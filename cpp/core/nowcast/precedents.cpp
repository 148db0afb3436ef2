#include "core/nowcast/precedents.hpp"

#include <algorithm>
#include <cmath>

namespace sirfast {
namespace {

// The weight that a movement keeps when the next one comes.
constexpr double kLongMemory = 0.95;
// A movement is usual up to this multiple of the median, and so many standard deviations of a
// count.
constexpr double kUsualMultiple = 1.25, kUsualDeviations = 2;

// The largest movement that is usual, given the median rate.
class UsualLimit {
 public:
  explicit UsualLimit(double rate)
      : per_exposure_(kUsualMultiple * rate), per_root_(kUsualDeviations * std::sqrt(rate)) {}
  double at(double exposure, double root_exposure) const {
    return per_exposure_ * exposure + per_root_ * root_exposure + kUsualDeviations;
  }

 private:
  double per_exposure_, per_root_;
};

}  // namespace

void SortedRates::replace(double oldest, double latest) {
  if (oldest == latest) return;
  size_ += (latest < kNone ? 1 : 0) - (oldest < kNone ? 1 : 0);
  // Two loops without branches, since this is the nowcast's innermost work.
  std::array<double, kPrecedents + 1> others{};
  for (int i = 0; i < kPrecedents; ++i) {
    const double own = sorted_[i], next = sorted_[i + 1];
    others[i + 1] = std::max(own, own < oldest ? 0 : next);
  }
  for (int i = 0; i < kPrecedents; ++i) {
    const double below = others[i], above = others[i + 1];
    sorted_[i] = std::max(below, std::min(above, latest));
  }
}

double SortedRates::median(double expected) const {
  if (expected == kNone) return size_ > 0 ? sorted_[(size_ - 1) / 2] : 0;
  const int middle = size_ / 2;
  return std::clamp(expected, middle > 0 ? sorted_[middle - 1] : 0, sorted_[middle]);
}

void Precedents::add(const Movement& movement) {
  Precedent latest{movement};
  Precedent& before = kept_[(added_ + kPrecedents - 1) % kPrecedents];
  if (movement.exposure > 0) {
    latest.rise_rate = movement.rise / movement.exposure;
    latest.fall_rate = movement.fall / movement.exposure;
    latest.root_exposure = std::sqrt(movement.exposure);
    if (before.movement.exposure > 0) {
      latest.repeated = before.rise_rate * movement.exposure;
      before.repeated = std::max(before.repeated, latest.rise_rate * before.movement.exposure);
    }
  }
  Precedent& oldest = kept_[added_++ % kPrecedents];
  rises_.replace(oldest.rise_rate, latest.rise_rate);
  falls_.replace(oldest.fall_rate, latest.fall_rate);
  oldest = latest;
}

Habit Precedents::habit(double expected_rise, double expected_fall) const {
  const UsualLimit rise(rises_.median(expected_rise)), fall(falls_.median(expected_fall));
  const auto cut_down = [&](int number) {
    const Precedent& own = kept_[static_cast<unsigned>(number) % kPrecedents];
    const Movement& moved = own.movement;
    // A rise that came twice running may be a new habit, long before the median shows it.
    const double most_rise = std::max(rise.at(moved.exposure, own.root_exposure), own.repeated);
    return Movement{moved.exposure, moved.pace, std::min(moved.rise, most_rise),
                    std::min(moved.fall, fall.at(moved.exposure, own.root_exposure))};
  };
  Movement sum;
  double weight = 1;
  for (int number = added_ - 1; number >= std::max(added_ - kPrecedents, 0); --number) {
    sum.add(cut_down(number), weight);
    weight *= kLongMemory;
  }
  return {cut_down(added_ - 1), sum};
}

}  // namespace sirfast
