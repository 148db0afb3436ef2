// The loop of the summary: it checks a run's rows and gathers all that they add to a history.
#pragma once

#include "simd/counts.hpp"
#include "simd/sir.hpp"

namespace sirfast::SIRFAST_TARGET {

SIRFAST_INLINE Vec load(const RunCells& cells, Index row) {
  const Vec bias(cells.bias);
  const Bits bits = load_bits(cells.first + row * 8) + xsimd::bitwise_cast<std::uint64_t>(bias);
  return xsimd::bitwise_cast<double>(bits) - bias;
}

// Folds the checks of many rows into a few vectors, to be looked at now and then.
template <bool kWithVaccinated>
class Checks {
 public:
  SIRFAST_INLINE explicit Checks(const Run& run)
      : tick_stride_(run.tick_step * kLanes), population_(cell<std::uint64_t>(run.populations)) {
    std::uint64_t lanes[kLanes];
    for (std::uint64_t k = 0; k < kLanes; ++k)
      lanes[k] = cell<std::uint64_t>(run.ticks) + k * run.tick_step;
    ticks_ = Bits::load_unaligned(lanes);
  }

  // 0 in the lanes whose date and population are as guessed. Takes the vectors in order.
  SIRFAST_INLINE Bits surprises(const Run& run, Index row) {
    const Bits wrong = (load_bits(run.ticks + row * 8) ^ ticks_) |
                       (load_bits(run.populations + row * 8) ^ population_);
    ticks_ += tick_stride_;
    return wrong;
  }

  SIRFAST_INLINE void add(const Counts<kWithVaccinated>& counts, Bits surprises) {
    const Vec infected = counts.confirmed - counts.reported_removals();
    surprises_ |= surprises;
    signs_ |= counts.deaths | counts.recovered | infected;
    most_confirmed_ = xsimd::max(most_confirmed_, counts.confirmed);
    sum_ += infected;
    if constexpr (kWithVaccinated) {
      signs_ |= counts.vaccinated;
      sum_ += counts.vaccinated;
    }
  }

  // A blank makes the sum fail, and so does a count too large to have been read exactly.
  SIRFAST_INLINE bool hold(Vec confirmed_limit) const {
    return sign_bits(signs_) == 0 &&
           xsimd::all(is_zero(surprises_) & (most_confirmed_ < confirmed_limit) &
                      (sum_ < Vec(kLargestInPlace)));
  }

 private:
  Bits ticks_, tick_stride_, population_;
  Bits surprises_ = Bits(std::uint64_t{0});
  Vec signs_ = Vec(0.0), most_confirmed_ = signs_, sum_ = signs_;
};

class Prefetcher {
 public:
  SIRFAST_INLINE explicit Prefetcher(const Ahead& ahead) : ahead_(ahead), lines_(ahead.lines) {}

  SIRFAST_INLINE void next_line() {
    for (int i = 0; i < ahead_.columns; ++i) prefetch(ahead_.first[i] + offset_);
    offset_ += 64;
    if (--lines_ == 0) {
      lines_ = ahead_.lines;
      offset_ += ahead_.skip;
    }
  }

 private:
  const Ahead& ahead_;
  int lines_;
  std::uintptr_t offset_ = 0;
};

// Sums over the points of the universal rule, each less the first.
class PointSums {
 public:
  // Adds the lanes of `counted`.
  SIRFAST_INLINE void add(Mask counted, const Point& point) {
    if (!has_origin_) [[unlikely]] {
      if (xsimd::none(counted)) return;
      has_origin_ = true;
      x0_ = Vec(first_of(counted, point.x));
      d0_ = Vec(first_of(counted, point.d));
    }
    const Vec x = where(counted, point.x - x0_);
    const Vec d = where(counted, point.d - d0_);
    n_ += where(counted, Vec(1.0));
    x_ += x;
    d_ += d;
    xx_ = xsimd::fma(x, x, xx_);
    xd_ = xsimd::fma(x, d, xd_);
    dd_ = xsimd::fma(d, d, dd_);
  }

  SIRFAST_INLINE FitSums total() const {
    return {add_lanes(n_), x0_.first(),    d0_.first(),    add_lanes(x_),
            add_lanes(d_), add_lanes(xx_), add_lanes(xd_), add_lanes(dd_)};
  }

 private:
  SIRFAST_INLINE static double first_of(Mask mask, Vec values) {
    double lanes[kLanes];
    values.store_unaligned(lanes);
    Index lane = 0;
    for (std::uint64_t bits = mask.mask(); (bits & 1) == 0; bits >>= 1) ++lane;
    return lanes[lane];
  }

  bool has_origin_ = false;
  Vec x0_ = Vec(0.0), d0_ = x0_, n_ = x0_, x_ = x0_, d_ = x0_, xx_ = x0_, xd_ = x0_, dd_ = x0_;
};

// Finds the rows at which a count falls or cases leap, and perhaps a few more.
template <bool kWithVaccinated>
class Events {
 public:
  using Day = Counts<kWithVaccinated>;

  SIRFAST_INLINE explicit Events(const Edge& edge)
      : counts_(Day::of([&](Field field) { return Vec(edge.row.counts[field]); })),
        rise_(edge.row.counts[kConfirmed] - edge.confirmed_before) {}

  // A bit for each lane. Takes the vectors in order.
  SIRFAST_INLINE std::uint64_t find(const Day& now) {
    const auto rise_of = [](Vec before, Vec own)
                             SIRFAST_INLINE_LAMBDA { return own - shift_in(before, own); };
    const Vec rise = rise_of(counts_.confirmed, now.confirmed);
    const Vec leap =
        (Vec(kLeastLeap) - rise) & xsimd::fms(Vec(kLeapRatio), shift_in(rise_, rise), rise);
    Vec signs = leap | rise | rise_of(counts_.deaths, now.deaths) |
                rise_of(counts_.recovered, now.recovered);
    if constexpr (kWithVaccinated) signs |= rise_of(counts_.vaccinated, now.vaccinated);
    counts_ = now;
    rise_ = rise;
    return sign_bits(signs);
  }

 private:
  Day counts_;  // those of the vector before
  Vec rise_;
};

// A bit for each lane whose herd index is below 1, given its point without vaccination.
template <bool kWithVaccinated>
SIRFAST_INLINE std::uint64_t past_onset(const Compartments& state, const Point& point,
                                        Vec vaccinated) {
  if constexpr (kWithVaccinated) {
    const Compartments after = state.after(vaccinated);
    return (after.scaled_herd_index(after.point()) < state.population).mask();
  } else {
    return (point.y() * state.susceptible < state.population).mask();
  }
}

template <bool kWithVaccinated>
bool digest_with(const Run& run, const RunRules& rules, const Edge& edge, Digest& digest) {
  using Day = Counts<kWithVaccinated>;
  const Index rows = run.rows, first_fitted = rules.first_fitted;
  const Vec population(rules.population);
  const Vec limit(rules.population < kLargestInPlace ? rules.population : kLargestInPlace);
  Prefetcher prefetcher(run.ahead);
  Checks<kWithVaccinated> checks(run);
  Events<kWithVaccinated> events(edge);
  PointSums sums;
  Vec infected(0.0);
  Bits checksum(std::uint64_t{0});

  for (Index word = 0, row = 0; row < rows; ++word) {
    std::uint64_t event_bits = 0, onset_bits = 0;
    for (Index bit = 0; bit < 64 && row < rows; bit += kLanes, row += kLanes) {
      if (row % 8 == 0) prefetcher.next_line();
      Day now =
          Day::of([&](Field field) SIRFAST_INLINE_LAMBDA { return load(run.counts[field], row); });
      Vec removed = now.reported_removals();
      if (rules.lagged_confirmed != nullptr)
        removed = now.removals_after_lag(load(rules.lagged_confirmed + row));
      Bits surprises = checks.surprises(run, row);
      Bits mixed = now.checksum(removed, load(run.time + row));
      if (row + kLanes > rows) [[unlikely]] {
        const Mask present = first_lanes(rows - row);
        now = now.only(present);
        removed = where(present, removed);
        surprises = where(present, surprises);
        mixed = where(present, mixed);
      }
      const Compartments state = Compartments::of(population, now.confirmed, removed);
      checks.add(now, surprises);
      infected += state.infected;
      checksum += mixed;
      event_bits |= events.find(now) << bit;

      Mask counted = removed > Vec(0.0);
      if (row < first_fitted) {
        if (row + kLanes <= first_fitted) continue;
        counted = counted & ~first_lanes(first_fitted - row);
      }
      const Point point = state.point();
      sums.add(counted, point);
      onset_bits |= past_onset<kWithVaccinated>(state, point, now.vaccinated) << bit;
    }
    if (!rules.is_clean && !checks.hold(limit)) return false;
    digest.events.words[word] = event_bits;
    digest.past_onset.words[word] = onset_bits;
  }
  digest.infected = add_lanes(infected);
  digest.checksum = xsimd::reduce_add(checksum);
  digest.sums = sums.total();
  return true;
}

inline bool digest(const Run& run, const RunRules& rules, const Edge& edge, Digest& found) {
  return rules.has_vaccinated ? digest_with<true>(run, rules, edge, found)
                              : digest_with<false>(run, rules, edge, found);
}

}  // namespace sirfast::SIRFAST_TARGET
