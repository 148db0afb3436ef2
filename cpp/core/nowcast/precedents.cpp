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

double most_usual(double median) {
  return kUsualMultiple * median + kUsualDeviations * (1 + std::sqrt(median));
}

}  // namespace

void Precedents::add(const Movement& movement) {
  size_ = std::min(size_ + 1, kKept);
  const auto push = [&](auto& kept, const auto& latest) {
    std::copy_backward(kept.begin(), kept.begin() + size_ - 1, kept.begin() + size_);
    kept[0] = latest;
  };
  const double per_exposure = movement.exposure > 0 ? 1 / movement.exposure : kNaN;
  push(movements_, movement);
  push(rises_, movement.rise * per_exposure);
  push(falls_, movement.fall * per_exposure);
}

// The lower of two middle rates, so that a habit needs a majority.
double Precedents::median(Rates rates, double expected) const {
  rates[size_] = expected;
  int known = 0, positive = 0;
  for (int i = 0; i <= size_; ++i) {
    const double rate = rates[i];
    known += rate >= 0 ? 1 : 0;
    rates[positive] = rate;
    positive += rate > 0 ? 1 : 0;
  }
  const int middle = (known - 1) / 2 - (known - positive);
  if (known == 0 || middle < 0) return 0;
  std::nth_element(rates.begin(), rates.begin() + middle, rates.begin() + positive);
  return rates[middle];
}

Habit Precedents::habit(double expected_rise, double expected_fall) const {
  const double rise = median(rises_, expected_rise), fall = median(falls_, expected_fall);
  Habit habit;
  double weight = 1;
  for (int i = 0; i < size_; ++i) {
    Movement cut = movements_[i];
    if (cut.rise > kUsualDeviations) {
      // A rise that came twice running may be a new habit, long before the median shows it.
      const double repeated =
          std::fmax(i > 0 ? rises_[i - 1] : 0, i + 1 < size_ ? rises_[i + 1] : 0) * cut.exposure;
      cut.rise = std::min(cut.rise, std::fmax(most_usual(rise * cut.exposure), repeated));
    }
    if (cut.fall > kUsualDeviations) cut.fall = std::min(cut.fall, most_usual(fall * cut.exposure));
    if (i == 0) habit.latest = cut;
    habit.sum.add(cut, weight);
    weight *= kLongMemory;
  }
  return habit;
}

}  // namespace sirfast
