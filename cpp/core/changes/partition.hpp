// The optimal partition of steps into periods of constant rates, by quasi-likelihood.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/basics.hpp"

namespace sirfast {

// Running sums up to a row, each term divided by its dispersion. They are those of cases, and of
// removals.
struct RateEvidence {
  std::array<double, 2> count{};
  std::array<double, 2> exposure{};
};

// The deviance of constant rates between two rows, less terms that no partition changes.
double period_cost(const RateEvidence& from, const RateEvidence& to);

struct Partition {
  std::vector<Index> cuts;  // rows, the first and the last among them
  double cost = 0;          // with the penalties
};

// By PELT (Killick, Fearnhead and Eckley 2012). Its time is quadratic in the length of a period, so
// beyond kMostStarts possible starts the least likely are forgotten. Up to there it is exact.
inline constexpr Index kMostStarts = 128;
Partition best_partition(std::span<const RateEvidence> sums, std::span<const double> time,
                         double least_length, double penalty);

struct Chance {
  Index row;
  double probability;
};

// Where the cut between two others may lie, in order of rows.
std::vector<Chance> chances_of_cut(std::span<const RateEvidence> sums, std::span<const double> time,
                                   double least_length, std::span<const Index, 3> cuts);

}  // namespace sirfast
