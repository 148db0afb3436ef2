"""The delay between two dates of a list, and its use as a serial interval."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from scipy import optimize, stats

import sirfast
from severity_data import MEAN, at_most, line_list, on_day
from sirfast.cli import main

matplotlib.use("agg")

BETWEEN = ("date", "death_date")
FAMILIES = {
    "gamma": lambda row: stats.gamma(row["shape"], scale=row["scale"]),
    "lognormal": lambda row: stats.lognorm(row["sdlog"], scale=np.exp(row["meanlog"])),
    "weibull": lambda row: stats.weibull_min(row["shape"], scale=row["scale"]),
}


def fit(cases, **options):
    return sirfast.delays(cases, between=BETWEEN, **options)


def listed(firsts, delays):
    return pd.DataFrame({"date": on_day(firsts), "death_date": on_day(np.add(firsts, delays))})


def log_likelihood(distribution, cases, last=62):
    known = cases.dropna()
    delays = (known["death_date"] - known["date"]).dt.days
    waits = (on_day(np.array(last)) - known["date"]).dt.days
    seen = at_most(distribution, range(last + 1))
    return np.log(np.diff(seen, prepend=0)[delays] / seen[waits]).sum()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_fits_are_those_of_primarycensored(shared, family):
    anchors = shared / "expected/anchors"
    rows = pd.read_csv(anchors / "delays-cases.csv").query("linelist == @family")
    rows = rows.loc[rows.index.repeat(rows["n"])]
    cases = listed(200 - rows["D"].to_numpy(), rows["delay"].to_numpy())
    found = fit(cases, distribution=family, end=on_day(np.array(199))[()]).summary.iloc[0]
    expected = pd.read_csv(anchors / "delays-fits.csv", index_col=0).loc[family]
    names = ["meanlog", "sdlog"] if family == "lognormal" else ["shape", "scale"]
    assert found[[*names, "log_likelihood"]].tolist() == pytest.approx(
        expected[["a", "b", "loglik"]].tolist(), abs=1e-4
    )
    own = FAMILIES[family](found)
    assert found[["mean", "sd", "median", "p95"]].tolist() == pytest.approx(
        [own.mean(), own.std(), own.median(), own.ppf(0.95)]
    )


def test_the_limits_are_where_the_profile_likelihood_falls_by_enough():
    cases = line_list(1, cases=120, days=25, fatality=1)
    found = fit(cases).summary.iloc[0]
    assert log_likelihood(FAMILIES["gamma"](found), cases, 24) == pytest.approx(
        found["log_likelihood"], abs=1e-4
    )
    for mean in found[["mean_lower", "mean_upper"]]:
        best = optimize.minimize_scalar(
            lambda shape, mean=mean: (
                -log_likelihood(stats.gamma(shape, 0, mean / shape), cases, 24)
            ),
            bounds=(1, 6),
            options={"xatol": 0.02},
        )
        root = np.sqrt(2 * (found["log_likelihood"] + best.fun))
        assert root == pytest.approx(1.96 * np.sqrt(1 + 1.5 / (found["cases"] - 1)), abs=0.02)


def test_a_growing_outbreak_does_not_shorten_the_delay():
    cases = line_list(2, cases=400, regions=400, growth=0.1, fatality=1)
    assert (cases["death_date"] - cases["date"]).dt.days.mean() < 0.8 * MEAN
    result = fit(cases)
    found = result.summary
    assert found["mean"].mean() == pytest.approx(MEAN, rel=0.02)
    assert result.overall["mean"] == pytest.approx(MEAN, rel=0.01)
    assert 0.92 < ((found["mean_lower"] < MEAN) & (found["mean_upper"] > MEAN)).mean() < 0.98
    pd.testing.assert_frame_equal(found, fit(cases, threads=1).summary)


def test_end_hides_what_came_later_and_a_table_serves_as_data():
    cases, end = line_list(3), "2024-02-20"
    known = cases[cases["date"] <= end]
    known = known.assign(death_date=known["death_date"].where(known["death_date"] <= end))
    table = sirfast.Table(cases, counts="records")
    pd.testing.assert_frame_equal(fit(table, end=end).summary, fit(known, end=end).summary)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    "delays", [[0] * 30, [14] * 30, [0, 1] * 15, [3], [0, 9], [2] * 29 + [900]]
)
def test_odd_delays_give_a_fit_or_a_status(told, family, delays):
    cases = listed(np.arange(len(delays)), delays)
    result, _ = told(fit, cases, distribution=family, end="2027-01-01")
    found = result.summary.iloc[0]
    assert (found["status"] == "few_cases") == (len(delays) < 10)
    if found["status"] == "ok":
        assert found["mean_lower"] <= found["mean"] <= found["mean_upper"]
    if len(set(delays)) == 1 and len(delays) > 1:
        assert found["mean"] == pytest.approx(delays[0], abs=0.05)  # a Weibull leans to the left
    assert result.histogram["recorded"].sum() == len(delays)


def test_a_list_too_young_to_show_its_delay_says_so():
    found = fit(line_list(4, cases=600, days=4, fatality=1)).summary.iloc[0]
    assert (found["status"], found["mean_upper"]) == ("too_few_periods", np.inf)


def test_one_date_typed_far_ahead_does_not_undo_the_correction(told):
    cases = line_list(5, fatality=1)
    clean, nothing = told(fit, cases)
    cases.loc[cases["death_date"].isna().idxmax(), "death_date"] = pd.Timestamp("2024-05-01")
    found, warning = told(fit, cases)
    assert not nothing
    assert "taken to end on 2024-03-03" in warning
    pd.testing.assert_frame_equal(found.summary, clean.summary)


def test_reversed_dates_are_left_out_and_reversed_columns_refused(told):
    cases = listed(np.arange(40), [3, 4, 5, -2] * 10)
    result, warning = told(fit, cases)
    assert "10 cases with 'death_date' before 'date'" in warning
    assert result.overall["cases"] == 30
    with pytest.raises(sirfast.InputError, match="earlier column first"):
        fit(listed(np.arange(40), [-3, -4, -5, 2] * 10))
    for between in ("date", ("date", "date"), ("date", "discharge")):
        with pytest.raises(sirfast.InputError, match="dates"):
            sirfast.delays(cases, between=between)


@pytest.mark.parametrize("analysis", ["trend", "rt"])
def test_a_fit_serves_as_the_serial_interval_with_its_uncertainty(analysis):
    days = pd.date_range("2024-01-01", periods=70)
    table = pd.DataFrame({"date": days, "new_cases": (500 * np.exp(0.08 * np.arange(70))).round()})

    def latest(interval):
        if analysis == "trend":
            row = sirfast.trend(table, serial_interval=interval).summary.iloc[0]
            return row[["rt_lower", "rt", "rt_upper"]].to_numpy(float)
        row = sirfast.reproduction_number(table, serial_interval=interval).iloc[-1]
        return row[["lower", "mean", "upper"]].to_numpy(float)

    pairs = fit(line_list(6, cases=40, growth=-0.2, fatality=1, days=300), end="2024-12-31")
    found, doubtful = pairs.overall, latest(pairs)
    assert doubtful[1] == pytest.approx(latest((found["mean"], found["sd"]))[1], rel=1e-3)
    # With so many cases, nearly all the doubt is in the interval's mean.
    ends = [latest((found[name], found["sd"]))[1] for name in ("mean_lower", "mean_upper")]
    assert doubtful[2] - doubtful[0] == pytest.approx(ends[1] - ends[0], rel=0.3)


def test_the_figure_and_the_command(tmp_path):
    cases = line_list(7, regions=2)
    result = fit(cases)
    sums = result.histogram.groupby("region")[["recorded", "fitted"]].sum()
    np.testing.assert_allclose(sums["fitted"], sums["recorded"], rtol=0.01)
    assert f"mean {result.summary['mean'][1]:.2f} days" in result.plot(1).get_title("left")
    pyplot.close("all")
    cases.to_csv(source := tmp_path / "cases.csv", index=False)
    assert main(["delays", str(source), "--between", *BETWEEN, "-o", str(tmp_path / "o.csv")]) == 0
    np.testing.assert_allclose(pd.read_csv(tmp_path / "o.csv")["mean"], result.summary["mean"])
