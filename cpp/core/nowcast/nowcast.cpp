#include "core/nowcast/nowcast.hpp"

#include "core/nowcast/ladder.hpp"
#include "core/nowcast/trials.hpp"

namespace sirfast {
namespace {

// The ladder learns for so many weeks, and is then tried on each step of so many more.
// Weekly and monthly tables have a step for each week of these, and are tried on more.
constexpr int kLearningWeeks = 16, kTrialWeeks = 13, kFewestTrials = 26;

class PoolNowcaster {
 public:
  PoolNowcaster(const NowcastInput& input, Index pool, const Workers* workers)
      : input_(input),
        members_(input.pools[pool]),
        workers_(workers),
        width_(input.max_delay + 1),
        trials_(std::max(kTrialWeeks * input.week, kFewestTrials)),
        first_step_(std::max(input.first_step + 1,
                             input.now - trials_ - Index{kLearningWeeks} * input.week)),
        window_{std::min(first_step_ - width_, input.last_period) - input.periods -
                    input.sum_periods - (input.now - input.last_period),
                input.now, input.first_step, input.max_delay, input.week},
        remainders_(members_.size() * input.periods),
        records_(remainders_.size()) {}

  void run(std::span<Completion> completions, std::span<double> shares) {
    if (members_.size() > 1) learn_pool();
    for_each_block(std::ssize(members_), workers_, [&](Index, Index first, Index last) {
      Triangle triangle(window_);
      for (Index i = first; i < last; ++i) {
        checkpoint();
        triangle.fill(input_.versions, members_[i]);
        const Ladder ladder = learn_region(triangle, i);
        complete(triangle, ladder, i, completions.subspan(members_[i] * input_.periods));
        ladder.find_shares(shares.subspan(members_[i] * width_, width_));
      }
    });
    calibrate(completions);
  }

 private:
  Index steps() const { return std::max<Index>(input_.now - first_step_ + 1, 0); }

  void learn_pool() {
    std::vector<std::vector<Movement>> blocks(count_blocks(std::ssize(members_)));
    for_each_block(std::ssize(members_), workers_, [&](Index block, Index first, Index last) {
      blocks[block].resize(steps() * width_);
      Triangle triangle(window_);
      for (Index i = first; i < last; ++i) {
        triangle.fill(input_.versions, members_[i]);
        for (Index s = 0; s < steps(); ++s)
          add_movements(triangle, window_, first_step_ + s,
                        std::span(blocks[block]).subspan(s * width_, width_));
      }
    });
    Ladder ladder(window_);
    for (Index s = 0; s < steps(); ++s) {
      std::vector<Movement> movements(width_);
      for (const auto& block : blocks)
        for (Index delay = 0; delay < width_; ++delay)
          movements[delay].add(block[s * width_ + delay]);
      ladder.learn(first_step_ + s, movements, {});
      pool_rungs_.emplace_back(ladder.rungs().begin(), ladder.rungs().end());
    }
  }

  Ladder learn_region(const Triangle& triangle, Index member) {
    Ladder ladder(window_);
    std::vector<Movement> movements;
    for (Index s = 0; s < steps(); ++s) {
      const Index step = first_step_ + s;
      movements.assign(width_, {});
      add_movements(triangle, window_, step, movements);
      ladder.learn(step, movements, pool_rungs_.empty() ? std::span<Rung>() : pool_rungs_[s]);
      // A trial needs a week to learn from, and a week in which its counts could move.
      const Index age = input_.now - step;
      if (s + 1 >= input_.week && age >= input_.week && age <= trials_)
        try_at(triangle, ladder, step, std::span(records_).subspan(member * input_.periods));
    }
    return ladder;
  }

  // Calls take(place, expected, known then, known now) for each sum that a nowcast at `step` gives.
  template <class Take>
  void for_each_sum(const Triangle& triangle, const Ladder& ladder, Index step, Index until,
                    const Take& take) const {
    struct Part {
      Remainder expected;
      double then, now;
    };
    std::vector<Part> parts(input_.periods + input_.sum_periods - 1);
    Index period = input_.last_period - (input_.now - step) - std::ssize(parts);
    for (Part& part : parts) {
      ++period;
      const double then = triangle.known(period, step - period);
      part = {ladder.remainder(triangle, period, step, until), then,
              step == input_.now ? triangle.latest(period)
                                 : triangle.known(period, input_.now - period)};
      if (std::isnan(then)) part.expected = {};
    }
    for (int place = 0; place < input_.periods; ++place) {
      Part sum{};
      for (const Part& part : std::span(parts).subspan(place, input_.sum_periods)) {
        sum.expected.add(part.expected);
        sum.then += part.then;
        sum.now += part.now;
      }
      take(place, sum.expected, sum.then, sum.now);
    }
  }

  // Compares what a nowcast at an earlier step expected by now with what has come.
  void try_at(const Triangle& triangle, const Ladder& ladder, Index step,
              std::span<Trials> records) const {
    for_each_sum(triangle, ladder, step, input_.now,
                 [&](int place, const Remainder& expected, double then, double now) {
                   // A delay that the ladder had not yet met is no test of it.
                   const Index delay = input_.now - step + input_.now - input_.last_period +
                                       input_.periods - place + input_.sum_periods - 2;
                   const bool was_met = std::min(delay, width_ - 1) <= step + 1 - input_.week;
                   if (was_met && !std::isnan(now - then)) records[place].add(expected, now - then);
                 });
  }

  void complete(const Triangle& triangle, const Ladder& ladder, Index member,
                std::span<Completion> completions) {
    for_each_sum(triangle, ladder, input_.now, input_.now + width_,
                 [&](int place, const Remainder& expected, double, double now) {
                   remainders_[member * input_.periods + place] = expected;
                   completions[place].known = now;
                 });
  }

  void calibrate(std::span<Completion> completions) const {
    for (int place = 0; place < input_.periods; ++place) {
      Trials pool;
      for (Index i = 0; i < std::ssize(members_); ++i)
        pool.add(records_[i * input_.periods + place]);
      for (Index i = 0; i < std::ssize(members_); ++i) {
        const Index own = i * input_.periods + place;
        Completion& completion = completions[members_[i] * input_.periods + place];
        completion = records_[own].completion(completion.known, remainders_[own], pool);
      }
    }
  }

  const NowcastInput& input_;
  std::span<const Index> members_;
  const Workers* workers_;
  Index width_, trials_;
  Index first_step_;  // that is learnt from
  Window window_;
  std::vector<std::vector<Rung>> pool_rungs_;  // by step
  std::vector<Remainder> remainders_;          // by member and period, as are the records
  std::vector<Trials> records_;
};

}  // namespace

void nowcast(const NowcastInput& input, std::span<Completion> completions, std::span<double> shares,
             const Workers& workers) {
  input.pools.for_each(workers, [&](Index pool, const Workers* own) {
    PoolNowcaster(input, pool, own).run(completions, shares);
  });
}

}  // namespace sirfast
