#include "core/changes/periods.hpp"

#include <algorithm>
#include <cmath>

#include "core/changes/search.hpp"
#include "core/scan/panel.hpp"
#include "core/sir/doubt.hpp"

namespace sirfast {
namespace {

constexpr Index kLeastSteps = 4;
constexpr double kLeastCases = 20;
constexpr double kMostDistortion = 1.25;  // of its rates, by the reports that were set aside

// Student's quantile from the normal one, by the Cornish-Fisher expansion.
double t_quantile(double z, double freedom) {
  const double z2 = z * z;
  return z * (1 + (z2 + 1) / (4 * freedom) + ((5 * z2 + 16) * z2 + 3) / (96 * freedom * freedom));
}

struct Estimate {
  double value, lower, upper;
  bool is_distorted;
};

// One flow's rate in each period.
class Rates {
 public:
  Rates(const Flow& flow, const Changes& changes, double normal_quantile)
      : totals_(flow.totals()),
        changes_(changes),
        quantile_(t_quantile(normal_quantile, flow.degrees_of_freedom())) {}

  // The interval comes from the usable reports, with their weekdays and the chances of the period's
  // dates. It is stretched where need be to hold `reported`, the rate from all rows as they stand.
  // The infected may be more than reported by the share `hidden`, or fewer if that is negative.
  Estimate of(std::size_t period, double reported, double hidden) const {
    const Index first = changes_.cuts[period], last = changes_.cuts[period + 1];
    const double exposure = totals_[last].exposure - totals_[first].exposure;
    if (!(exposure > 0)) return {reported, kNaN, kNaN, true};
    const double rate = between(first, last);
    double from_dates = 0;
    const auto add = [&](double other, double probability) {
      if (std::isfinite(other)) from_dates += probability * (other - rate) * (other - rate);
    };
    for (const auto& [row, chance] : changes_.chances[period]) add(between(row, last), chance);
    for (const auto& [row, chance] : changes_.chances[period + 1]) add(between(first, row), chance);

    // The score interval of a count whose variance is proportional to its mean.
    double unit = (totals_[last].dispersed - totals_[first].dispersed) / (exposure * exposure);
    if (rate > 0) unit += from_dates / rate;
    const double shift = quantile_ * quantile_ * unit / 2;
    const double upper = rate + shift + std::sqrt(shift * (2 * rate + shift));
    const double lower = rate * rate / upper;
    const bool is_distorted =
        reported > kMostDistortion * rate || rate > kMostDistortion * reported;
    return {reported, std::fmin(lower / std::max(1 + hidden, 1.0), reported),
            std::fmax(upper * std::max(1 - hidden, 1.0), reported), is_distorted};
  }

 private:
  double between(Index first, Index last) const {
    return (totals_[last].count - totals_[first].count) /
           (totals_[last].exposure - totals_[first].exposure);
  }

  std::vector<Totals> totals_;
  const Changes& changes_;
  double quantile_;
};

// The interval of a ratio from those of its parts, which are taken to be independent.
Estimate ratio_of(const Estimate& above, const Estimate& below, double factor) {
  const double value = below.value != 0 ? factor * above.value / below.value : kNaN;
  if (above.value == 0 && below.lower > 0) return {0, 0, factor * above.upper / below.value, false};
  if (!(above.value > 0 && below.value > 0)) return {value, kNaN, kNaN, false};
  const auto spread = [&](double numerator, double denominator) {
    return std::exp(
        std::hypot(std::log(numerator / above.value), std::log(denominator / below.value)));
  };
  return {value, value / spread(above.lower, below.upper), value * spread(above.upper, below.lower),
          false};
}

// The first row from the start on at which the number infected is known, and above 0.
Index first_row(const Series& series, double lag_days) {
  // A lag cannot tell how old the cases of the first row are, nor what came before them.
  const bool must_wait = lag_days > 0 && series.size() > 0 && series.confirmed[0] >= kLeastCases;
  Index row = series.first_shown;
  while (row < series.size() &&
         (series.confirmed[row] <= series.removed[row] ||
          (must_wait && series.time[row] < series.time[0] + lag_days * kDay)))
    ++row;
  return row;
}

// From row `first` on.
Course course_of(const Series& series, Index first, double lag_days) {
  Course course{{}, {}, {}, series.removed.subspan(first), {}, lag_days};
  const double population = series.population;
  for (auto* values :
       {&course.days, &course.infections, &course.susceptible_share, &course.infected})
    values->reserve(series.size() - first);
  for (Index row = first; row < series.size(); ++row) {
    const double confirmed = series.confirmed[row];
    course.days.push_back(series.time[row] / kDay);
    course.infections.push_back(population > 0 ? -population * std::log1p(-confirmed / population)
                                               : confirmed);
    course.susceptible_share.push_back(population > 0 ? 1 - confirmed / population : 1);
    course.infected.push_back(confirmed - series.removed[row]);
  }
  return course;
}

RatePeriods without_periods(PeriodsStatus status) {
  return {{static_cast<double>(status)}, {}, {}};
}

}  // namespace

RatePeriods find_periods(const Series& series, const PeriodSettings& settings) {
  const Index first = first_row(series, settings.lag_days);
  if (series.size() > 0 && series.confirmed.back() < kLeastCases)
    return without_periods(PeriodsStatus::too_few_cases);
  if (series.size() - first <= kLeastSteps) return without_periods(PeriodsStatus::too_few_rows);

  const Course course = course_of(series, first, settings.lag_days);
  const Changes changes = find_changes(course, settings.least_days);
  const Rates betas(changes.cases, changes, settings.normal_quantile);
  const Rates gammas(changes.removals, changes, settings.normal_quantile);
  const double population = series.population;
  RatePeriods result =
      without_periods(population > 0 ? PeriodsStatus::ok : PeriodsStatus::no_population);
  result.curve.reserve(course.days.size());
  for (std::size_t period = 0; period + 1 < changes.cuts.size(); ++period) {
    const Index a = first + changes.cuts[period], b = first + changes.cuts[period + 1];
    double area = 0;
    for (Index row = a + 1; row <= b; ++row) area += series.area_before(row);
    const double per_tau = area > 0 ? 2 * kDay / area : kNaN;
    const double cases = series.confirmed[b] - series.confirmed[a];
    const double removals = series.removed[b] - series.removed[a];
    const double susceptible = population - series.confirmed[b];
    const double infections = population > 0 ? population * std::log1p(cases / susceptible) : cases;
    // Counts cannot show whether a weekend has fewer events, or only fewer reports.
    const double hidden = settings.lag_days > 0
                              ? 0
                              : per_tau * (cases * changes.cases.weekday_delay() -
                                           removals * changes.removals.weekday_delay());
    Estimate beta = betas.of(period, infections * per_tau, hidden);
    const Estimate gamma = gammas.of(period, removals * per_tau, hidden);

    for (Index row = a + 1; row <= b; ++row) {
      const double days = (series.time[row] - series.time[row - 1]) / kDay;
      const double reported = series.confirmed[row] - series.confirmed[row - 1];
      const double* shares = &course.susceptible_share[row - first];
      const double share = (shares[-1] + shares[0]) / 2;
      result.curve.push_back({std::floor(series.time[row] / kDay), reported / days,
                              beta.value * share * series.area_before(row) / (2 * kDay * days)});
    }
    const bool doubtful = beta.is_distorted || gamma.is_distorted || cases < kLeastRemovals ||
                          has_too_few_removals(cases, removals);
    if (!(population > 0)) beta = {kNaN, kNaN, kNaN, false};
    const Estimate r_eff = ratio_of(beta, gamma, susceptible / population);
    result.periods.push_back({static_cast<double>(period + 1), std::floor(series.time[a] / kDay),
                              std::floor(series.time[b] / kDay), beta.value, beta.lower, beta.upper,
                              gamma.value, gamma.lower, gamma.upper, r_eff.value, r_eff.lower,
                              r_eff.upper, cases, doubtful ? 1.0 : 0.0});
  }
  return result;
}

}  // namespace sirfast
