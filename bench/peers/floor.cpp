// The least that a checked summary can cost: one loop for each region over a clean table by region,
// with daily int64 rows. It reads every byte that sirfast must, and gives up on any surprise. It
// leaves out the dates of the onsets, attack rates above 22%, grouping and all cleaning.
#include <cstdint>
#include <cstring>

namespace {

using Integer = std::int64_t;

#ifdef __AVX512DQ__
constexpr Integer kWidest = 8;
#else
constexpr Integer kWidest = 4;
#endif

template <class T, Integer kLanes>
using Vector [[gnu::vector_size(8 * kLanes)]] = T;

struct Columns {
  const Integer *key_ends, *dates, *confirmed, *deaths, *recovered, *population;
  const char* keys;
  Integer ticks_per_day;
};

enum Sum { kInfected, kPoints, kX, kD, kXX, kXD, kDD, kPastOnset, kDoubts, kSums };

// Adds rows of the region that starts at `first`, in whole vectors. Returns the first row left.
template <Integer kLanes>
Integer add_rows(const Columns table, Integer first, Integer row, Integer end, double* out) {
  using Integers = Vector<Integer, kLanes>;
  using Reals = Vector<double, kLanes>;
  const auto at = [](const void* address) {
    Integers cells;
    std::memcpy(&cells, address, sizeof cells);
    return cells;
  };
  const auto real = [](Integers count) { return (Reals)(count | Integer{0x433} << 52) - 0x1p52; };
  const Integer people = table.population[first];
  const Integer key_size = table.key_ends[first] - table.key_ends[first - 1];
  const Integer last_word = kLanes * key_size - Integer{sizeof(Integers)};
  Integers unequal{}, signs{}, infected_sum{}, points{}, past_onset{};
  Reals x_sum{}, d_sum{}, xx{}, xd{}, dd{};
  const char* key = table.keys + table.key_ends[row - 1];
  for (; row + kLanes <= end; row += kLanes, key += kLanes * key_size) {
    const auto rise = [&](const Integer* cells) { return at(cells + row) - at(cells + row - 1); };
    for (Integer byte = 0; byte < last_word; byte += sizeof(Integers))
      unequal |= at(key + byte) ^ at(key + byte - key_size);
    unequal |= at(key + last_word) ^ at(key + last_word - key_size);
    unequal |= (rise(table.key_ends) ^ key_size) | (rise(table.dates) ^ table.ticks_per_day) |
               (at(table.population + row) ^ people);

    const Integers cases = at(table.confirmed + row), new_cases = rise(table.confirmed);
    const Integers gone = at(table.deaths + row) + at(table.recovered + row);
    const Integers leap = (250 - new_cases) & (3 * rise(table.confirmed - 1) - new_cases);
    signs |= new_cases | rise(table.deaths) | rise(table.recovered) | (cases - gone) | leap |
             (people - 1 - cases);
    infected_sum += cases - gone;

    // With s = C/(2N − C), y = 1 + x + d where d = (1 + x)(s + (1 + s)(s²/3 + s⁴/5 + …)).
    const Integers is_point = gone > 0;
    const Reals confirmed = real(cases), removed = real(gone);
    const Reals span = 2.0 * static_cast<double>(people) - confirmed, per = 1 / (span * removed);
    const Reals s = confirmed * removed * per, s2 = s * s, s4 = s2 * s2;
    const Reals odd = 1.0 / 3 + s4 * (1.0 / 7 + s4 * (1.0 / 11 + s4 * (1.0 / 15)));
    const Reals even = 1.0 / 5 + s4 * (1.0 / 9 + s4 * (1.0 / 13 + s4 * (1.0 / 17)));
    const Reals excess = s + (s2 + s * s2) * (odd + s2 * even);
    const Reals x = is_point ? (confirmed - removed) * span * per : Reals{};
    const Reals d = is_point ? excess + x * excess : Reals{};
    past_onset -=
        (1 + x + d) * (static_cast<double>(people) - confirmed) < static_cast<double>(people);
    points -= is_point;
    x_sum += x, d_sum += d, xx += x * x, xd += x * d, dd += d * d;
  }
  const Reals sums[kSums] = {real(infected_sum),
                             real(points),
                             x_sum,
                             d_sum,
                             xx,
                             xd,
                             dd,
                             real(past_onset),
                             real(-((unequal != 0) | (signs < 0)))};
  for (int sum = 0; sum < kSums; ++sum) {
    for (Integer lane = 0; lane < kLanes; ++lane) out[sum] += sums[sum][lane];
  }
  return row;
}

}  // namespace

// Writes kSums sums for each region, over its rows from the third on. Keys have 8 bytes or more.
extern "C" void add_up(const Columns* table, Integer regions, Integer days, double* out) {
  for (Integer first = 0; first < regions * days; first += days, out += kSums) {
    const Integer left = add_rows<kWidest>(*table, first, first + 2, first + days, out);
    add_rows<1>(*table, first, left, first + days, out);
  }
}
