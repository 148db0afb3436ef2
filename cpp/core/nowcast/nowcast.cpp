#include "core/nowcast/nowcast.hpp"

#include "core/nowcast/ladder.hpp"
#include "core/nowcast/silence.hpp"
#include "core/nowcast/trials.hpp"

namespace sirfast {
namespace {

// The ladder learns for so many weeks, and is then tried on each step of so many more.
// Weekly and monthly tables have a step for each week of these, and are tried on more.
constexpr int kLearningWeeks = 16, kTrialWeeks = 13, kFewestTrials = 52;
// The rungs are worked out from so many steps before the first trial, for their recent factors.
constexpr int kSettlingSteps = 21;

class PoolNowcaster {
 public:
  PoolNowcaster(const NowcastInput& input, Index pool, const Workers* workers)
      : versions_(input.versions),
        time_(input.timeline),
        settings_(input.settings),
        members_(input.pools[pool]),
        workers_(workers),
        week_(time_.steps_a_week()),
        width_(settings_.max_delay + 1),
        trials_(std::max(kTrialWeeks * week_, kFewestTrials)),
        first_step_(
            std::max(time_.first_step() + 1, time_.now - trials_ - Index{kLearningWeeks} * week_)),
        window_{std::min(first_step_ - width_, time_.last_period) - settings_.periods -
                    settings_.sum_periods - (time_.now - time_.last_period),
                time_.now, time_.first_step(), settings_.max_delay, week_},
        remainders_(members_.size() * settings_.periods),
        records_(remainders_.size()) {}

  void run(std::span<Completion> completions, std::span<double> shares) {
    if (members_.size() > 1) learn_pool();
    for_each_block(std::ssize(members_), workers_, [&](Index, Index first, Index last) {
      Triangle triangle(window_);
      for (Index i = first; i < last; ++i) {
        checkpoint();
        triangle.fill(versions_, time_, members_[i]);
        const Ladder ladder = learn_region(triangle, i);
        complete(triangle, ladder, i, completions.subspan(members_[i] * settings_.periods));
        ladder.find_shares(shares.subspan(members_[i] * width_, width_));
      }
    });
    calibrate(completions);
  }

 private:
  Index steps() const { return std::max<Index>(time_.now - first_step_ + 1, 0); }

  void learn_pool() {
    std::vector<std::vector<Movement>> blocks(count_blocks(std::ssize(members_)));
    for_each_block(std::ssize(members_), workers_, [&](Index block, Index first, Index last) {
      blocks[block].resize(steps() * width_);
      Triangle triangle(window_);
      for (Index i = first; i < last; ++i) {
        triangle.fill(versions_, time_, members_[i]);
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
      ladder.add(first_step_ + s, movements);
      ladder.learn(first_step_ + s, {});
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
      ladder.add(step, movements);
      const Index age = time_.now - step;
      if (age > trials_ + kSettlingSteps) continue;
      ladder.learn(step, pool_rungs_.empty() ? std::span<Rung>() : pool_rungs_[s]);
      // A trial needs a week to learn from, and a week in which its counts could move.
      if (s + 1 >= week_ && age >= week_ && age <= trials_)
        try_at(triangle, ladder, step, std::span(records_).subspan(member * settings_.periods));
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
    std::vector<Part> parts(settings_.periods + settings_.sum_periods - 1);
    Index period = time_.last_period - (time_.now - step) - std::ssize(parts);
    for (Part& part : parts) {
      ++period;
      const double then = triangle.known(period, step - period);
      part = {ladder.remainder(triangle, period, step, until), then, triangle.latest(period)};
      if (std::isnan(then)) part.expected = {};
    }
    for (int place = 0; place < settings_.periods; ++place) {
      Part sum{};
      for (const Part& part : std::span(parts).subspan(place, settings_.sum_periods)) {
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
    for_each_sum(triangle, ladder, step, time_.now,
                 [&](int place, const Remainder& expected, double then, double now) {
                   // A delay that the ladder had not yet met is no test of it.
                   const Index delay = time_.now - step + time_.now - time_.last_period +
                                       settings_.periods - place + settings_.sum_periods - 2;
                   const bool was_met = std::min(delay, width_ - 1) <= step + 1 - week_;
                   if (was_met && !std::isnan(now - then)) records[place].add(expected, now - then);
                 });
  }

  void complete(const Triangle& triangle, const Ladder& ladder, Index member,
                std::span<Completion> completions) {
    // A snapshot says itself which periods it lacks.
    const Index last_covered =
        versions_.are_snapshots ? time_.last_period
                                : last_covered_period(triangle, ladder, window_, time_.last_period);
    for_each_sum(triangle, ladder, time_.now, time_.now + width_,
                 [&](int place, const Remainder& expected, double, double now) {
                   const bool is_covered =
                       time_.last_period - (settings_.periods - 1 - place) <= last_covered;
                   remainders_[member * settings_.periods + place] =
                       is_covered ? expected : Remainder{};
                   completions[place].known = is_covered ? now : kNaN;
                 });
  }

  void calibrate(std::span<Completion> completions) const {
    for (int place = 0; place < settings_.periods; ++place) {
      Trials pool;
      for (Index i = 0; i < std::ssize(members_); ++i)
        pool.add(records_[i * settings_.periods + place]);
      for (Index i = 0; i < std::ssize(members_); ++i) {
        const Index own = i * settings_.periods + place;
        Completion& completion = completions[members_[i] * settings_.periods + place];
        completion = records_[own].completion(completion.known, remainders_[own], pool);
      }
    }
  }

  const Versions& versions_;
  const Timeline& time_;
  const NowcastSettings& settings_;
  std::span<const Index> members_;
  const Workers* workers_;
  int week_;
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

void add_to_come(std::span<const double> to_come, bool is_daily, std::span<double> counts) {
  constexpr double kLargeCount = 20, kSteepestFall = 4;
  const Index first = std::ssize(counts) - std::ssize(to_come);
  double before = first > 0 ? counts[first - 1] : kNaN;
  for (Index period = first; period < std::ssize(counts); ++period) {
    const double completed = counts[period] + to_come[period - first];
    // A zero that the nowcast leaves far too low is a missed report, and must look like one.
    const bool is_missed = !is_daily && counts[period] == 0 && before > kLargeCount &&
                           kSteepestFall * completed < before;
    counts[period] = is_missed ? 0 : completed;
    before = completed;
  }
}

}  // namespace sirfast
