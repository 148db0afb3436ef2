#include "core/alerts/baseline.hpp"

#include <numbers>

#include "core/fitting/cholesky.hpp"

namespace sirfast::alerts {
namespace {

constexpr int kRounds = 4;
constexpr double kFewestYearsForSeason = 1.9;
// Added to the whole baseline, so that years of zeros have a level.
constexpr double kPriorCases = 0.5;
constexpr double kLargestLog = 60;

}  // namespace

Baseline::Baseline(periods::Period period)
    : periods_per_year_(period == periods::Period::month
                            ? 12
                            : 365.25 / (period == periods::Period::week ? 7 : 1)),
      bins_(period == periods::Period::month ? 12 : kMostBins) {
  for (int order = 0; order <= 2 * kMostHarmonics; ++order) {
    for (int bin = 0; bin < bins_; ++bin) {
      const double angle = 2 * std::numbers::pi * order * bin / bins_;
      cosines_[order][bin] = std::cos(angle);
      sines_[order][bin] = std::sin(angle);
    }
  }
}

void Baseline::extend_tables(Index size) {
  for (Index back = std::ssize(bin_); back < size; ++back) {
    const double years = static_cast<double>(back) / periods_per_year_;
    bin_.push_back(static_cast<int>(std::lround(years * bins_) % bins_));
  }
  for (auto* column : {&trend_, &means_, &capped_, &residuals_}) column->resize(size);
}

// Time runs back, and is about 1 from one end of the baseline to the other.
void Baseline::find_trend(const Past& past, double slope) {
  constexpr Index kStride = 8;
  const double ratio = std::exp(slope * time_scale_),
               stride = std::exp(slope * time_scale_ * kStride);
  trend_[0] = std::exp(-slope * time_scale_ * centre_);
  for (Index back = 1; back < std::min(kStride, past.size()); ++back)
    trend_[back] = trend_[back - 1] * ratio;
  for (Index back = kStride; back < past.size(); ++back)
    trend_[back] = trend_[back - kStride] * stride;
  for (Index back = 0; back < past.size(); ++back) trend_[back] *= past.exposure[back];
}

// Sets the means, and measures the noise of the capped counts around them.
void Baseline::cap_outbreaks(const Past& past, Index gap, bool is_capping) {
  const Index size = past.size();
  for (Index back = 0; back < size; ++back) means_[back] = trend_[back] * season_[bin_[back]];
  if (is_capping) {
    for (Index back = gap; back < size; ++back)
      capped_[back] = std::min(past.counts[back], outbreak_cap(means_[back], dispersion_));
  }
  for (Index back = gap; back < size; ++back)
    residuals_[back] = (capped_[back] - means_[back]) / std::sqrt(means_[back] + 0.01);
  const double* residuals = &residuals_[gap];
  const double pearson = dot(residuals, residuals, size - gap);
  dispersion_ = std::max(pearson / std::max(known_ - parameters_, 1.0), 1.0);
  const double correlation =
      std::max(dot(residuals, residuals + 1, size - gap - 1), 0.0) / (pearson + 1);
  persistence_ = (1 + correlation) / (1 - correlation);
}

// One step of Newton's method, and a new guess of each term's prior variance.
void Baseline::improve(Index gap, bool is_first) {
  ByBin cases{}, weight{}, timed{}, response{};
  double timed_cases = 0, squared = 0;
  const double prior_share = kPriorCases / known_;
  for (Index back = gap; back < std::ssize(trend_); ++back) {
    const double time = (static_cast<double>(back) - centre_) * time_scale_;
    const double count = trend_[back] > 0 ? capped_[back] + prior_share : 0;
    const int bin = bin_[back];
    cases[bin] += count;
    timed_cases += count * time;
    weight[bin] += trend_[back];
    timed[bin] += trend_[back] * time;
    squared += trend_[back] * time * time * season_[bin];
  }
  if (is_first) {
    // Begin near each bin's own level, so that even a steep season takes few steps.
    const double level = dot(cases.data(), cosines_[0].data(), bins_) /
                         dot(weight.data(), cosines_[0].data(), bins_);
    for (int bin = 0; bin < bins_; ++bin) {
      const bool has_own = harmonics_ > 0 && weight[bin] > 0;
      season_[bin] = has_own ? (cases[bin] + 1) / (weight[bin] + 1 / level) : level;
      log_season_[bin] = std::log(season_[bin]);
    }
    squared = 0;
    for (Index back = gap; back < std::ssize(trend_); ++back) {
      const double time = (static_cast<double>(back) - centre_) * time_scale_;
      squared += trend_[back] * time * time * season_[bin_[back]];
    }
  }
  double timed_response = timed_cases + terms_[1] * squared;
  for (int bin = 0; bin < bins_; ++bin) {
    weight[bin] *= season_[bin];
    timed[bin] *= season_[bin];
    response[bin] = cases[bin] + weight[bin] * (log_season_[bin] - 1) + terms_[1] * timed[bin];
    timed_response += timed[bin] * (log_season_[bin] - 1);
  }

  // A product of two harmonics is the sum of two others.
  std::array<double, 2 * kMostHarmonics + 1> cosine{}, sine{};
  for (int order = 0; order <= 2 * harmonics_; ++order) {
    cosine[order] = dot(weight.data(), cosines_[order].data(), bins_);
    sine[order] = dot(weight.data(), sines_[order].data(), bins_);
  }
  const Index size = 2 + 2 * Index{harmonics_};
  std::array<double, std::size_t{kMostTerms} * kMostTerms> matrix{};
  const auto cell = [&](Index row, Index column) -> double& { return matrix[row * size + column]; };
  cell(0, 0) = cosine[0];
  cell(1, 0) = dot(timed.data(), cosines_[0].data(), bins_);
  cell(1, 1) = squared;
  ByTerm terms{dot(response.data(), cosines_[0].data(), bins_), timed_response};
  for (Index j = 1; j <= harmonics_; ++j) {
    cell(2 * j, 0) = cosine[j];
    cell(2 * j + 1, 0) = sine[j];
    cell(2 * j, 1) = dot(timed.data(), cosines_[j].data(), bins_);
    cell(2 * j + 1, 1) = dot(timed.data(), sines_[j].data(), bins_);
    terms[2 * j] = dot(response.data(), cosines_[j].data(), bins_);
    terms[2 * j + 1] = dot(response.data(), sines_[j].data(), bins_);
    for (Index k = 1; k <= j; ++k) {
      cell(2 * j, 2 * k) = (cosine[j - k] + cosine[j + k]) / 2;
      cell(2 * j + 1, 2 * k + 1) = (cosine[j - k] - cosine[j + k]) / 2;
      cell(2 * j + 1, 2 * k) = (sine[j + k] + sine[j - k]) / 2;
      cell(2 * j, 2 * k + 1) = (sine[j + k] - sine[j - k]) / 2;
    }
  }
  for (Index j = 1; j < size; ++j) cell(j, j) += dispersion_ * persistence_ * precision_[j];
  ByTerm variance{};  // as if the terms were independent, which they nearly are
  if (!factorise(matrix, size, 1e-12 * cosine[0])) return;
  for (Index j = 0; j < size; ++j)
    variance[j] = dispersion_ * persistence_ * cell(j, j) * cell(j, j);
  solve(matrix, std::span(terms).first(size));
  terms_ = terms;
  terms_[1] = std::clamp(terms_[1], -kLargestLog, kLargestLog);

  ByTerm now{1, -centre_ * time_scale_};
  for (Index j = 1; j <= harmonics_; ++j) now[2 * j] = 1;
  ByTerm solved = now;
  solve(matrix, std::span(solved).first(size));
  log_variance_ = dispersion_ * dot(now.data(), solved.data(), size);

  parameters_ = 1;
  for (Index j = 1; j < size; ++j) parameters_ += 1 - variance[j] * precision_[j];
  const auto moment = [&](Index j) { return terms[j] * terms[j] + variance[j]; };
  log_season_.fill(terms[0]);
  precision_[1] = 1 / moment(1);
  for (Index j = 1; j <= harmonics_; ++j) {
    precision_[2 * j] = precision_[2 * j + 1] = 2 / (moment(2 * j) + moment(2 * j + 1));
    for (int bin = 0; bin < bins_; ++bin)
      log_season_[bin] += terms[2 * j] * cosines_[j][bin] + terms[2 * j + 1] * sines_[j][bin];
  }
  for (int bin = 0; bin < bins_; ++bin) {
    log_season_[bin] = std::clamp(log_season_[bin], -kLargestLog, kLargestLog);
    season_[bin] = harmonics_ > 0 || bin == 0 ? std::exp(log_season_[bin]) : season_[0];
  }
}

void Baseline::fit(const Past& past, Index gap) {
  const Index size = past.size();
  extend_tables(size);
  known_ = centre_ = 0;
  for (Index back = gap; back < size; ++back) {
    capped_[back] = past.counts[back];
    known_ += past.exposure[back] > 0 ? 1 : 0;
    centre_ += past.exposure[back] > 0 ? static_cast<double>(back) : 0;
  }
  centre_ /= known_;
  time_scale_ = 1 / static_cast<double>(size);
  harmonics_ = known_ >= kFewestYearsForSeason * periods_per_year_ ? kMostHarmonics : 0;

  // The first slope joins the later half to the earlier.
  double cases[2] = {1, 1}, exposure[2] = {}, time[2] = {};
  for (int half = 0; half < 2; ++half) {
    const auto middle = static_cast<Index>(centre_) + 1;
    for (Index back = half == 0 ? gap : middle; back < (half == 0 ? middle : size); ++back) {
      cases[half] += past.counts[back];
      exposure[half] += past.exposure[back];
      time[half] += past.exposure[back] * static_cast<double>(back);
    }
  }
  const double slope = std::log(cases[1] / exposure[1] / (cases[0] / exposure[0])) /
                       ((time[1] / exposure[1] - time[0] / exposure[0]) * time_scale_);
  terms_ = {0, std::clamp(slope, -kLargestLog, kLargestLog)};
  precision_.fill(1);
  dispersion_ = persistence_ = 1;
  find_trend(past, terms_[1]);
  for (int round = 0; round < kRounds; ++round) {
    improve(gap, round == 0);
    find_trend(past, terms_[1]);
    cap_outbreaks(past, gap, round > 0);
  }
}

}  // namespace sirfast::alerts
