#include "core/lockdown/fit.hpp"

#include "core/fitting/least_squares.hpp"
#include "core/lockdown/model.hpp"
#include "core/lockdown/stepper.hpp"

namespace sirfast {
namespace {

// The logarithms of δ, of β′S and I at the start, of β′σ and of I* = σ/δ; then the first lockdown's
// end. β′ and S cannot be told apart from cases until I* sets their scale.
enum Parameter : std::uint8_t { kDelta, kForce, kInfected, kSupply, kSteady, kEnd, kParameters };

constexpr Index kLeastWeeks = 8;
constexpr Effort kEffort{80, 1e-6};

double weeks_between(double from, double to) { return (to - from) / kWeekDays; }

// Errors in ln level. The state is β′S, ln I, and then the derivatives of each by the parameters.
class LevelErrors final : public SumOfSquares {
 public:
  LevelErrors(std::span<const Point> points, std::vector<Intervention> interventions)
      : points_(points), interventions_(std::move(interventions)) {}

  double value(const Vector& parameters) override {
    const double delta = std::exp(parameters[kDelta]), supply = std::exp(parameters[kSupply]);
    Intervention& first = interventions_[0];
    first.end = parameters[kEnd];
    State state{std::exp(parameters[kForce]), parameters[kInfected]};
    state[kByForce + kForce] = state[0];
    state[kByLevel + kInfected] = 1;

    const auto slope_at = [&](const State& at, double open) {
      const double drain = supply * open * std::exp(at[1] - parameters[kSteady]) / delta;
      const double used = drain * at[0];
      State slope{supply - used, open * at[0] - delta};
      for (int i = 0; i < kParameters; ++i) {
        slope[kByForce + i] = -drain * at[kByForce + i] - used * at[kByLevel + i];
        slope[kByLevel + i] = open * at[kByForce + i];
      }
      slope[kByForce + kDelta] += used;
      slope[kByForce + kSupply] += slope[0];
      slope[kByForce + kSteady] += used;
      slope[kByLevel + kDelta] -= delta;
      return slope;
    };
    const auto size = [](const State&, std::size_t i) { return i < 2 ? 1 : kInfinity; };
    Stepper<kStateSize> stepper(1e-5, 1000 + 4 * std::ssize(points_));
    const auto piece = [&](double start, double end, double efficacy) {
      if (start == first.end) {
        // Moving the end trades a moment of one slope for a moment of the other.
        const State during = slope_at(state, 1 - first.efficacy);
        const State after = slope_at(state, 1 - efficacy);
        state[kByForce + kEnd] = during[0] - after[0];
        state[kByLevel + kEnd] = during[1] - after[1];
      }
      const auto slope = [&](const State& at) { return slope_at(at, 1 - efficacy); };
      return stepper.advance(state, end - start, slope, size);
    };

    path_.clear();
    double now = 0, sum = 0;
    for (const Point& point : points_) {
      const double time = weeks_between(points_[0].monday, point.monday);
      if (!for_each_piece(interventions_, now, time, piece)) return kInfinity;
      now = time;
      path_.push_back(state);
      sum += (point.log_level - state[1]) * (point.log_level - state[1]);
    }
    return sum;
  }

  void linearise(Vector& normal, Vector& gradient) override {
    for (std::size_t week = 0; week < path_.size(); ++week) {
      const double* row = &path_[week][kByLevel];
      for (int i = 0; i < kParameters; ++i) {
        gradient[i] += row[i] * (points_[week].log_level - path_[week][1]);
        for (int j = 0; j <= i; ++j) normal[i * kParameters + j] += row[i] * row[j];
      }
    }
  }

 private:
  static constexpr int kByForce = 2, kByLevel = kByForce + kParameters;
  static constexpr std::size_t kStateSize = kByLevel + kParameters;
  using State = std::array<double, kStateSize>;

  std::span<const Point> points_;
  std::vector<Intervention> interventions_;
  std::vector<State> path_;
};

std::vector<Period> decays_of(std::span<const Point> points) {
  std::vector<Period> decays;
  for (const Leg& leg : find_legs(points)) {
    if (leg.rising) continue;
    decays.push_back({points[leg.first].monday + kMidweek, points[leg.last].monday + kMidweek});
  }
  return decays;
}

// The deepest weekly fall in mobility, or NaN if none is known.
double efficacy_during(const Period& period, std::span<const Efficacy> efficacies) {
  double deepest = kNaN;
  for (const Efficacy& week : efficacies) {
    const double middle = week.monday + kMidweek;
    if (!(middle < period.start || middle > period.end)) deepest = std::fmax(deepest, week.value);
  }
  return deepest;
}

// The best of several starts, since the error has many local minima. Empty if none could be solved.
Vector best_fit(std::span<const Point> points, const std::vector<Intervention>& interventions,
                const Bounds& bounds, double highest) {
  LevelErrors errors(points, interventions);
  Vector best;
  double least = kInfinity;
  for (const double delta : {0.4, 1.2}) {
    for (const double steady : {highest - 1.5, highest + 1}) {
      for (const double share : {0.6, 1.0}) {
        Vector trial{
            std::log(delta), std::log(1.2 * delta),       points[0].log_level, std::log(0.02),
            steady,          share * interventions[0].end};
        const double sum = minimise(errors, bounds, kEffort, trial);
        if (sum < least) least = sum, best = trial;
      }
    }
  }
  return best;
}

Bounds bounds_for(std::span<const Point> points, double highest, double earliest_end,
                  double latest_end) {
  const double first = points[0].log_level;
  return {{std::log(0.05), std::log(0.01), first - 3, std::log(1e-4), highest - 12, earliest_end},
          {std::log(7.0), std::log(20.0), first + 3, std::log(5.0), highest + 7, latest_end}};
}

// The reported figures that the data cannot fix: those that follow from a parameter on its bound,
// and those whose linearised 95% interval reaches beyond a factor of three, or four weeks.
int find_undetermined(LevelErrors errors, const Vector& best, const Bounds& bounds, bool dated,
                      Index weeks) {
  // Each figure as a sum of parameters, in the order of the bits.
  constexpr double kFigures[][kParameters] = {
      {1, 0, 0, 0, 0, 0},    // δ
      {1, 1, 0, -1, 1, 0},   // S = β′S · δ · I* / β′σ
      {0, 0, 1, 0, 0, 0},    // I
      {-1, 0, 0, 1, -1, 0},  // β′ = β′σ / (δ · I*)
      {1, 0, 0, 0, 1, 0},    // σ = δ · I*
      {0, 0, 0, 0, 0, 1},    // the end
      {0, 0, 0, 0, 1, 0},    // I*
  };
  const double variance = errors.value(best) / static_cast<double>(weeks - kParameters);
  Vector factor(std::size_t{kParameters} * kParameters), gradient(kParameters);
  errors.linearise(factor, gradient);
  for (int i = 0; i < kParameters; ++i)
    factor[i * kParameters + i] +=
        dated && i == kEnd ? 1e30 : 1e-10 * factor[i * kParameters + i] + 1e-20;
  const bool has_errors = factorise(factor, kParameters);

  int bits = 0;
  for (int figure = 0; figure < std::ssize(kFigures); ++figure) {
    const double* terms = kFigures[figure];
    if (dated && terms[kEnd] != 0) continue;
    Vector solved(terms, terms + kParameters);
    if (has_errors) solve(factor, solved);
    const double reach = 2 * std::sqrt(variance * dot(terms, solved.data(), kParameters));
    bool is_fixed = has_errors && reach <= (terms[kEnd] != 0 ? 4 : std::log(3.0));
    for (int i = 0; i < kParameters; ++i) is_fixed &= terms[i] == 0 || !bounds.touches(best, i);
    bits |= is_fixed ? 0 : 1 << figure;
  }
  return bits;
}

LockdownFit failed(LockdownStatus status) {
  LockdownFit fit;
  fit.summary.status = static_cast<double>(status);
  return fit;
}

// Solves the fitted model precisely, so that what is reported can be simulated again.
LockdownFit describe(const std::vector<Week>& weeks, double first_monday,
                     const std::vector<Intervention>& interventions, const Vector& parameters) {
  LockdownFit fit;
  LockdownSummary& summary = fit.summary;
  summary.efficacy = interventions[0].efficacy;
  summary.start = first_monday + kMidweek + interventions[0].start * kWeekDays;
  summary.end = first_monday + kMidweek + interventions[0].end * kWeekDays;
  summary.lockdowns = static_cast<double>(interventions.size());
  summary.delta = std::exp(parameters[kDelta]);
  summary.sigma = summary.delta * std::exp(parameters[kSteady]);
  summary.beta = std::exp(parameters[kSupply]) / summary.sigma;
  summary.susceptible = std::exp(parameters[kForce]) / summary.beta;
  summary.infected = std::exp(parameters[kInfected]);

  Vector times;
  for (const Week& week : weeks) {
    const double time = weeks_between(first_monday, week.monday);
    if (time < 0 || time > kMostFittedWeeks) continue;
    times.push_back(time);
    fit.weeks.push_back({week.monday, week.level, kNaN, 0});
    for (const Intervention& each : interventions) {
      if (each.start <= time && time < each.end) fit.weeks.back().efficacy = each.efficacy;
    }
  }
  const std::vector<Compartments> path =
      simulate({summary.sigma, summary.beta, summary.delta},
               {summary.susceptible, summary.infected, 0}, interventions, times, 500'000);
  if (path.size() < times.size()) return failed(LockdownStatus::not_fitted);
  double sum = 0;
  for (std::size_t i = 0; i < path.size(); ++i) {
    fit.weeks[i].fitted = path[i][1];
    if (!(fit.weeks[i].level > 0)) continue;
    sum += std::pow(std::log10(fit.weeks[i].level / path[i][1]), 2);
    summary.weeks += 1;
  }
  summary.rms_log10 = std::sqrt(sum / summary.weeks);
  return fit;
}

LockdownFit fit_with(const std::vector<Week>& weeks, std::span<const Point> points,
                     std::vector<Intervention> interventions, bool dated) {
  const double highest = highest_log_level(points);
  const double end = interventions[0].end;
  const double latest_end = interventions.size() > 1
                                ? interventions[1].start
                                : weeks_between(points[0].monday, points.back().monday);
  const Bounds bounds = bounds_for(points, highest, dated ? end : 1, dated ? end : latest_end);
  const Vector best = best_fit(points, interventions, bounds, highest);
  if (best.empty()) return failed(LockdownStatus::not_fitted);

  interventions[0].end = best[kEnd];
  LockdownFit fit = describe(weeks, points[0].monday, interventions, best);
  if (fit.weeks.empty()) return fit;
  fit.summary.undetermined =
      find_undetermined({points, interventions}, best, bounds, dated, std::ssize(points));
  for (int i = 0; i < (dated ? kEnd : kParameters); ++i)
    fit.summary.on_bound += bounds.touches(best, i) ? 1 << i : 0;
  return fit;
}

}  // namespace

LockdownFit fit_lockdown(const std::vector<Week>& weeks, std::span<const Period> lockdowns,
                         std::span<const Efficacy> efficacies) {
  const std::vector<Point> all = points_of(weeks);
  if (std::ssize(all) < kLeastWeeks) return failed(LockdownStatus::too_few_weeks);
  const bool dated = !lockdowns.empty();
  std::vector<Period> periods = dated ? std::vector<Period>() : decays_of(all);
  for (const Period& period : lockdowns) {
    if (period.end > all.front().monday + kMidweek && period.start < all.back().monday + kMidweek)
      periods.push_back(period);
  }
  if (periods.empty()) return failed(LockdownStatus::no_lockdown);

  const auto points = std::span(all).subspan(first_from(all, periods[0].start));
  if (std::ssize(points) < kLeastWeeks) return failed(LockdownStatus::too_few_weeks);
  const double span = weeks_between(points[0].monday, points.back().monday);
  if (span > kMostFittedWeeks) return failed(LockdownStatus::too_many_weeks);
  const double first_efficacy = efficacy_during(periods[0], efficacies);
  if (std::isnan(first_efficacy)) return failed(LockdownStatus::no_efficacy);

  const double origin = points[0].monday + kMidweek;
  std::vector<Intervention> interventions;
  for (const Period& period : periods) {
    const double efficacy = efficacy_during(period, efficacies);
    interventions.push_back({weeks_between(origin, period.start), weeks_between(origin, period.end),
                             std::isnan(efficacy) ? first_efficacy : efficacy});
  }
  LockdownFit fit = fit_with(weeks, points, interventions, dated);
  if (dated || interventions.size() == 1) return fit;
  // The model overshoots and falls back by itself, so later decays need not be lockdowns.
  LockdownFit single = fit_with(weeks, points, {interventions[0]}, dated);
  if (fit.weeks.empty() || single.summary.rms_log10 <= fit.summary.rms_log10) return single;
  return fit;
}

}  // namespace sirfast
