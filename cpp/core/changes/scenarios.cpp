#include "core/changes/scenarios.hpp"

#include <algorithm>
#include <cmath>

#include "core/changes/ensemble.hpp"
#include "core/scan/panel.hpp"

namespace sirfast {
namespace {

// The longest step, as a share of the time 1/(β + γ). The first gives about ten right digits. The
// second gives four, which is far more than the quantiles of the draws have.
constexpr double kFineStep = 0.02, kCoarseStep = 0.5;
constexpr double kHighestRate = 20;  // a day

struct Band {
  double value, lower, upper;
};

// Between the quantiles of `draws`, which are shuffled, and never without `value`.
Band band_around(double value, std::vector<double>& draws, double tail) {
  if (draws.empty()) return {value, value, value};
  const auto rank = static_cast<Index>(tail * static_cast<double>(draws.size()));
  const auto lower = draws.begin() + rank, upper = draws.end() - 1 - rank;
  std::nth_element(draws.begin(), lower, draws.end());
  if (upper > lower) std::nth_element(lower + 1, upper, draws.end());
  return {value, std::min(*lower, value), std::max(*upper, value)};
}

// A rate whose two halves are log-normal, so that it has the given interval.
double drawn(const Band& rate, double deviate) {
  const double limit = deviate < 0 ? rate.lower : rate.upper;
  if (!(rate.value > 0)) return limit * std::fabs(deviate);
  return std::min(rate.value * std::pow(limit / rate.value, std::fabs(deviate)), kHighestRate);
}

class Runner {
 public:
  Runner(const Series& series, const RatePeriod& rates, const ScenarioSettings& settings)
      : settings_(settings),
        last_date_(rates.end),
        confirmed_(series.confirmed.back()),
        centre_(series.population, confirmed_, series.removed.back(), kFineStep),
        draws_(series.population, confirmed_, series.removed.back(), kCoarseStep) {
    centre_.add(rates.beta, rates.gamma);
    const double quantile = settings.periods.normal_quantile;
    for (const Draw& draw : settings.draws) {
      draws_.add(drawn({rates.beta, rates.beta_lower, rates.beta_upper}, draw.beta / quantile),
                 drawn({rates.gamma, rates.gamma_lower, rates.gamma_upper}, draw.gamma / quantile));
    }
  }

  // The scenario without measures must come first.
  void run(std::span<const Measure> measures, ScenarioOutcome& outcome,
           std::vector<ScenarioDay>& series) {
    Ensemble centre = centre_, draws = draws_;
    std::vector<double> peaks = draws.infected(), before;
    Policy policy;
    for (Index day = 0; day <= settings_.days; ++day) {
      const double date = last_date_ + static_cast<double>(day), cases = centre.cases()[0];
      Band fresh{kNaN, kNaN, kNaN};
      if (day > 0) {
        for (; !measures.empty() && measures.front().start < date; measures = measures.subspan(1))
          apply(measures.front(), policy);
        before = draws.cases();
        centre.advance_a_day(policy);
        draws.advance_a_day(policy);
        fresh =
            band(centre.cases()[0] - cases, [&](auto i) { return draws.cases()[i] - before[i]; });
      }
      const Band infected = band(centre.infected()[0], [&](auto i) { return draws.infected()[i]; });
      const Band confirmed = band(confirmed_ + centre.cases()[0],
                                  [&](auto i) { return confirmed_ + draws.cases()[i]; });
      series.push_back({outcome.scenario, date, static_cast<double>(day), centre.susceptible()[0],
                        centre.removed()[0], infected.value, infected.lower, infected.upper,
                        fresh.value, fresh.lower, fresh.upper, confirmed.value, confirmed.lower,
                        confirmed.upper});
      if (!(infected.value <= outcome.peak))
        outcome.peak = infected.value, outcome.peak_date = date;
      for (std::size_t i = 0; i < peaks.size(); ++i)
        peaks[i] = std::max(peaks[i], draws.infected()[i]);
    }

    const double cases = centre.cases()[0];
    if (outcome.scenario == 0) unchanged_cases_ = cases, unchanged_draws_ = draws.cases();
    const Band peak = band(outcome.peak, [&](auto i) { return peaks[i]; });
    const Band total = band(cases, [&](auto i) { return draws.cases()[i]; });
    const Band averted = band(unchanged_cases_ - cases,
                              [&](auto i) { return unchanged_draws_[i] - draws.cases()[i]; });
    outcome.peak_lower = peak.lower, outcome.peak_upper = peak.upper;
    outcome.total = cases, outcome.total_lower = total.lower, outcome.total_upper = total.upper;
    outcome.averted = averted.value;
    outcome.averted_lower = averted.lower, outcome.averted_upper = averted.upper;
  }

 private:
  static void apply(const Measure& measure, Policy& policy) {
    if (!std::isnan(measure.beta_factor)) policy.beta_factor = measure.beta_factor;
    if (!std::isnan(measure.gamma_factor)) policy.gamma_factor = measure.gamma_factor;
    if (!std::isnan(measure.vaccinated_per_day))
      policy.vaccinated_per_day = measure.vaccinated_per_day;
  }

  template <class OfDraw>
  Band band(double value, const OfDraw& of_draw) {
    scratch_.resize(settings_.draws.size());
    for (std::size_t i = 0; i < scratch_.size(); ++i) scratch_[i] = of_draw(i);
    return band_around(value, scratch_, settings_.tail);
  }

  const ScenarioSettings& settings_;
  double last_date_, confirmed_;
  Ensemble centre_, draws_;
  double unchanged_cases_ = 0;
  std::vector<double> unchanged_draws_, scratch_;
};

double status_of(const Series& series, const RatePeriods& found) {
  const auto code = [](ScenarioStatus status) { return static_cast<double>(status); };
  if (found.outline.status != 0) return found.outline.status;
  if (!(series.confirmed.back() > series.removed.back()))
    return code(ScenarioStatus::none_infected);
  const RatePeriod& last = found.periods.back();
  if (!(last.beta >= 0 && last.gamma > 0 && last.beta + last.gamma < kHighestRate &&
        std::isfinite(last.beta_upper + last.gamma_upper)))
    return code(ScenarioStatus::no_rates);
  return last.doubtful != 0 ? code(ScenarioStatus::doubtful_rates) : 0;
}

}  // namespace

Scenarios run_scenarios(const Series& series, std::vector<Measure> measures,
                        const ScenarioSettings& settings) {
  std::ranges::stable_sort(
      measures, {}, [](const Measure& each) { return std::pair(each.scenario, each.start); });
  const RatePeriods found = find_periods(series, settings.periods);
  ScenarioOutcome blank{.status = status_of(series, found)};
  if (series.size() > 0) blank.last_date = std::floor(series.time.back() / kDay);
  Scenarios result{{blank}, {}};
  for (const Measure& measure : measures) {
    if (measure.scenario == result.outcomes.back().scenario) continue;
    result.outcomes.emplace_back(blank).scenario = measure.scenario;
  }
  if (blank.status != 0 && blank.status != static_cast<double>(ScenarioStatus::doubtful_rates))
    return result;

  const RatePeriod& rates = found.periods.back();
  Runner runner(series, rates, settings);
  result.series.reserve(result.outcomes.size() * (settings.days + 1));
  for (ScenarioOutcome& outcome : result.outcomes) {
    outcome.beta = rates.beta;
    outcome.gamma = rates.gamma;
    runner.run(std::ranges::equal_range(measures, outcome.scenario, {}, &Measure::scenario),
               outcome, result.series);
  }
  return result;
}

}  // namespace sirfast
