#include "core/trend/lane.hpp"

#include <algorithm>

namespace sirfast {
namespace {

constexpr Index kMargin = 3;
// The first doubt of a report far above its neighbours. The fit lifts it if the report belongs.
constexpr float kSuspectDoubt = 100;

double imported_of(const Report& report) { return std::clamp(report.imported, 0.0, report.cases); }

double count_of(const Report& report, bool local_only) {
  return local_only ? report.cases - imported_of(report) : report.cases;
}

float median_of_3(float a, float b, float c) {
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

// Neither the least nor the greatest of five can be the median of seven, and so on down.
float median_of_7(const float* values) {
  float a = values[0], b = values[1], c = values[2], d = values[3], e = values[4];
  const auto order = [](float& low, float& high) {
    const float least = std::min(low, high);
    high = std::max(low, high);
    low = least;
  };
  order(a, b), order(c, d), order(a, c), order(b, d), order(a, e), order(e, d);
  a = values[5];
  order(a, b), order(c, e), order(a, c), order(b, e);
  return median_of_3(b, c, values[6]);
}

}  // namespace

void LaneFiller::guess_rates(std::span<const Report> reports, bool local_only) {
  const Index count = std::ssize(reports);
  rates_.resize(count + 2 * kMargin);
  float* rates = rates_.data() + kMargin;
  for (Index at = 0; at < count; ++at) {
    rates[at] = static_cast<float>(count_of(reports[at], local_only) + 0.5) /
                (static_cast<float>(reports[at].days()) * reports[at].completeness);
  }
  // Mirrored, so that an outlier at either end does not count twice.
  for (Index k = 1; k <= kMargin; ++k) {
    rates[-k] = rates[std::min(k, count - 1)];
    rates[count - 1 + k] = rates[std::max<Index>(count - 1 - k, 0)];
  }
  guesses_.resize(count);
  float* guesses = guesses_.data();
  for (Index at = 0; at < count; ++at) guesses[at] = median_of_7(rates + at - kMargin);
  for (Index at = 0; at < count; ++at) {
    if (reports[at].days() > 3) guesses[at] = median_of_3(rates[at - 1], rates[at], rates[at + 1]);
  }
}

// How far above its guess a report must be to start as a suspect: less in a quieter series.
float LaneFiller::suspect_ratio() const {
  const Index count = std::ssize(guesses_);
  const float* rates = rates_.data() + kMargin;
  float steps = 0;
  for (Index at = 1; at < count; ++at)
    steps += std::abs(rates[at] - rates[at - 1]) / (rates[at] + rates[at - 1]);
  return std::clamp(std::exp(10 * steps / static_cast<float>(count)), 1.5F, 4.0F);
}

void LaneFiller::fill(std::span<const Report> reports, Index first_day, bool local_only, Index lane,
                      std::span<TrendInput> input) {
  guess_rates(reports, local_only);
  const float suspect = suspect_ratio();
  Index day = 0;
  for (Index at = 0; at < std::ssize(reports); ++at) {
    const Report& report = reports[at];
    const auto days = static_cast<float>(report.days());
    const float imported =
        local_only ? static_cast<float>(imported_of(report)) / (days * report.completeness) : 0;
    for (; first_day + day <= report.last_day; ++day) {
      input[day].guess[lane] = guesses_[at];
      input[day].imported[lane] = imported;
      if (first_day + day < report.first_day) continue;
      input[day].length[lane] = days;
      input[day].completeness[lane] = report.completeness;
    }
    TrendInput& last = input[day - 1];
    last.count[lane] = static_cast<float>(count_of(report, local_only));
    last.extra_variance[lane] = report.log_variance;
    const bool is_suspect = last.count[lane] >= 10 && rates_[at + kMargin] > suspect * guesses_[at];
    last.doubt[lane] = is_suspect ? kSuspectDoubt : 1;
  }
  for (; day < std::ssize(input); ++day) {
    input[day].guess[lane] = input[day - 1].guess[lane];
    input[day].imported[lane] = input[day - 1].imported[lane];
  }
}

}  // namespace sirfast
