#include "core/nowcast/trials.hpp"

namespace sirfast {
namespace {

// Errors are measured as shares of what was expected to move, up to this limit.
constexpr double kLargestShare = 3;
// On the logarithm, what came is taken to be at least about this share of what was expected.
constexpr double kLeastShare = 0.1;
// Trials overlap, and so show less of the ways in which delays change than their number suggests.
constexpr double kUnseenChange = 1.25;
// Without trials, the square of that share is taken to be this, which is worth one trial.
constexpr double kPriorSquare = 0.1;
// The pool's record is worth so many trials to a region: for the spread, and for the size.
constexpr double kPoolTrialsOfSpread = 20, kPoolTrialsOfSize = 5;
// The noise of counts has lighter tails than the error distribution, so is given a smaller scale.
constexpr double kNoiseScale = 0.75;
// Revisions that are rare and large seldom come when expected. If less than this share of what was
// expected has come, the nowcast is scaled down, though never below the second share.
constexpr double kUsualFulfilment = 0.8, kLeastBelief = 0.02;
// Scaling it down keeps the quantile at this deviate, about the 97.5%, since they do sometimes
// come.
constexpr double kKeptDeviate = 2.5;

}  // namespace

void Trials::add(const Remainder& expected, double added) {
  const double size = expected.rise + expected.fall + 1;
  const double net = (expected.rise - expected.fall) / size;
  const double error = std::clamp(added / size - net, -kLargestShare, kLargestShare);
  // A trial with few cases to come can show little else than their noise.
  const double weight = std::pow(size / (size + 1 / kPriorSquare), 2);
  weight_ += weight;
  const double noise = expected.variance / (size * size);
  excess_ += weight * (error * error - noise);
  const double ratio = (std::max(1 + added / size - net, 0.0) + kLeastShare) / (1 + kLeastShare);
  log_excess_ += weight * (std::pow(std::min(std::log(ratio), kLargestShare), 2) - noise);
  foretold_ += weight * net * net;
  came_ += weight * net * (net + error);
}

void Trials::add(const Trials& other) {
  weight_ += other.weight_;
  excess_ += other.excess_;
  log_excess_ += other.log_excess_;
  foretold_ += other.foretold_;
  came_ += other.came_;
}

double Trials::mean(double Trials::* sum, double prior, double prior_weight) const {
  return std::max(this->*sum + prior * prior_weight, 0.0) / (weight_ + prior_weight);
}

double Trials::fulfilment(double prior, double prior_weight) const {
  return (came_ + prior * prior_weight) / (foretold_ + prior_weight);
}

Completion Trials::completion(double known, const Remainder& expected, const Trials& pool) const {
  const double size = expected.rise + expected.fall;
  if (size < 1e-9) return {known, 0, 0, 0, 1};
  const double noise = expected.variance / (size * size);
  const auto pooled = [&](double Trials::* sum, double prior) {
    return mean(sum, pool.mean(sum, prior, 1), kPoolTrialsOfSpread);
  };
  // Squared errors show rare large ones best, and logarithms show delays that change severalfold.
  const double variance =
      std::max(std::log1p(kNoiseScale * noise + pooled(&Trials::excess_, kPriorSquare)),
               std::log1p(kNoiseScale * noise) + kUnseenChange * pooled(&Trials::log_excess_, 0));
  const double belief = std::clamp(
      fulfilment(pool.fulfilment(1, 1), kPoolTrialsOfSize) / kUsualFulfilment, kLeastBelief, 1.0);
  return {known, belief * expected.rise, belief * expected.fall,
          std::sqrt(variance) - std::log(belief) / kKeptDeviate, 1 / std::sqrt(1 + noise)};
}

}  // namespace sirfast
