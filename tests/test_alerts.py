"""What raises an alert, and what must not."""

import ast
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sirfast
from sirfast.cli import main
from support import may_warn_of

matplotlib.use("agg")

METHODS = ("adaptive", "farrington")


def panel(counts, freq="W"):
    """A table from a row of counts for each series."""
    counts = np.atleast_2d(counts)
    dates = pd.date_range("2015-01-04", periods=counts.shape[1], freq=freq)
    index = pd.MultiIndex.from_product([range(len(counts)), dates], names=["region", "date"])
    return pd.DataFrame({"new_cases": counts.ravel()}, index).reset_index()


def noisy(means, series=1, size=1e9, seed=0):
    random = np.random.default_rng(seed)
    return random.poisson(means * random.gamma(size, 1 / size, (series, len(means))))


def latest(counts, /, freq="W", **options):
    return sirfast.alerts(panel(counts, freq), **options).summary


def season(periods, a_year=52.18):
    return 40 * np.exp(1.5 * np.cos(2 * np.pi * np.arange(1 - periods, 1) / a_year))


@may_warn_of("last days of weeks")
@pytest.mark.parametrize("name", ["newport_germany", "newport_berlin", "deaths_denmark_85plus"])
def test_farrington_equals_the_surveillance_package(shared, name):
    table = pd.read_csv(shared / "expected/anchors/farrington.csv").query("region == @name")
    judged = table.dropna(subset="years")
    options = {"years": int(judged["years"].iloc[0]), "start": judged["date"].iloc[0]}
    found = sirfast.alerts(table[["region", "date", "new_cases"]], method="farrington", **options)
    for column in ("expected", "upper", "p_value", "alert"):
        np.testing.assert_allclose(found.series[column], judged[column], rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("level", [3, 700, 4_000_000])
@pytest.mark.parametrize("alpha", [0.3, 0.01, 1e-8])
def test_without_noise_farringtons_limit_is_poissons(level, alpha):
    row = latest([level] * 280, method="farrington", alpha=alpha, counts="new").iloc[0]
    # SciPy's own tail loses digits at a large mean, so the chances are added up.
    from_upper = stats.poisson.pmf(row["upper"] + np.arange(20_000), level)
    assert from_upper[1:].sum() <= alpha < from_upper.sum()
    assert row["p_value"] == pytest.approx(stats.poisson.sf(level - 1, level), rel=1e-6)


@may_warn_of("Surge")
@pytest.mark.parametrize(
    ("means", "size", "freq"),
    [
        (np.full(9, 20), 1e9, "W"),
        (np.full(280, 0.5), 2, "W"),
        (season(280), 10, "W"),
        (season(70, 12), 30, "ME"),
        (5 * np.exp(0.02 * np.arange(280)), 20, "W"),
        (20 * np.exp(0.08 * np.arange(-230, 50).clip(0)), 1e9, "W"),
        (np.tile([15, 20, 80, 60, 50, 50, 90], 20), 50, "D"),
        (np.tile([90, 20, 80, 60, 50, 50, 15], 20), 50, "D"),
    ],
    ids=["short", "rare", "season", "months", "growth", "late growth", "busy day", "quiet day"],
)
def test_ordinary_counts_seldom_alert_and_an_outbreak_nearly_always(means, size, freq):
    counts = noisy(means, 400, size)
    assert latest(counts, freq)["alert"].mean() <= 0.03
    mean = means[-1]
    counts[:, -1] = mean + 7 * np.sqrt(mean + mean**2 / size) + 2 + mean / 4
    assert latest(counts, freq)["alert"].mean() >= 0.9


@may_warn_of("Surge")
@pytest.mark.parametrize("method", METHODS)
def test_upper_is_the_largest_count_without_an_alert(method):
    counts = noisy(season(280), 40, size=10)
    upper = latest(counts, method=method)["upper"]
    for more in (0, 1):
        counts[:, -1] = upper + more
        found = latest(counts, method=method)
        assert (found["alert"] == bool(more)).all()
        assert ((found["p_value"] <= 0.01) == bool(more)).all()


@pytest.mark.parametrize("zeros", [8, 300])
def test_a_rare_diseases_first_cluster_alerts_but_not_one_case(zeros):
    found = latest([[0] * zeros + [cases] for cases in (0, 1, 3)], counts="new")
    assert found["alert"].tolist() == [False, False, True]


@may_warn_of("Surge", "backlog")
def test_after_a_first_outbreak_the_expected_stays_in_reach_and_less_is_no_alert():
    counts = [0] * 16 + [1, 214, 103, 62, 11, 9, 5, 12, 11, 12, 11, 5, 3, 2, 1, 2, 2, 0, 0, 2]
    series = sirfast.alerts(panel(counts)).series
    assert series["alert"][17:19].all()
    assert series["expected"].max() <= 2 * 214 + 1
    assert (series.query("alert")["excess"] > 0).all()


def test_a_slow_outbreak_is_found_by_its_total_and_does_not_linger():
    history = noisy(np.full(200, 100))[0].tolist()
    endings = [100, 100, 100, 119], [119, 119, 119, 119], [100, 200, 200, 100]
    assert latest([history + own for own in endings])["alert"].tolist() == [False, True, False]


@pytest.mark.parametrize("method", METHODS)
def test_each_period_is_judged_on_what_came_before_it(method):
    counts = noisy(season(290), 3, size=30)
    counts[0, 278:283] *= 4
    table = panel(counts)
    dates = table["date"].unique()
    series = sirfast.alerts(table, method=method, start=dates[280]).series
    assert len(series) == 30
    assert series["periods_in_alert"].iloc[0] == 3
    for date in dates[[280, 282, 289]]:
        then = sirfast.alerts(table, method=method, end=date).summary.reset_index()
        pd.testing.assert_frame_equal(series[series["date"] == date].reset_index(drop=True), then)


def test_series_that_cannot_be_judged_say_why():
    counts = noisy(np.full(40, 30), 4).astype(float)
    counts[1, :32] = counts[3, :35] = counts[2, 30:] = np.nan
    counts[2, 29] = counts[3, -1] = 500
    with pytest.warns(sirfast.DataQualityWarning, match="eight earlier periods.*stopped before"):
        found = sirfast.alerts(panel(counts).dropna()).summary
    assert found["status"].tolist() == ["ok", "too_few_periods", "stale", "surge"]
    assert not found["alert"].any()
    with pytest.warns(sirfast.DataQualityWarning, match="5 years of history"):
        assert latest(counts[0], method="farrington")["status"].item() == "too_few_periods"


@pytest.mark.parametrize("factor", [3, 0.3])
def test_disturbed_years_are_named_with_the_exclude_that_mends_them(factor):
    means = season(400)
    means[240:344] *= factor
    counts = noisy(means, 30)
    with pytest.warns(sirfast.DataQualityWarning, match="differ greatly") as caught:
        latest(counts)
    exclude = ast.literal_eval(re.search(r"exclude=(\[.*?\])", str(caught[0].message))[1])
    errors = pd.to_datetime(exclude[0]) - pd.DatetimeIndex(panel(counts)["date"][[240, 343]])
    assert -70 < errors.days[0] <= 0 <= errors.days[1] < 70
    # Farrington's level is that of seven weeks, which is under a sharp peak.
    for method, error in (("adaptive", 0.03), ("farrington", 0.1)):
        found = latest(counts, method=method, exclude=exclude)
        assert found["expected"].mean() == pytest.approx(means[-1], rel=error)


def test_cases_still_to_be_reported_do_not_hide_an_outbreak():
    counts = noisy(np.full(60, 300), 2)
    counts[1, -1] *= 2
    parts = [
        panel(np.random.default_rng(delay).poisson(counts * share), "D").assign(
            report_date=lambda part, delay=delay: part["date"] + pd.Timedelta(days=delay)
        )
        for delay, share in enumerate([0.3, 0.4, 0.3])
    ]
    table = pd.concat(parts).query("report_date <= date.max()")
    found = sirfast.alerts(table).summary
    assert found["alert"].tolist() == [False, True]
    assert found["expected"].tolist() == pytest.approx([90, 90], rel=0.15)


def test_a_part_of_a_week_is_judged_as_such_and_a_sudden_fall_is_named():
    found = latest(noisy(np.full(7 * 30 + 3, 50)), "D", period="week")
    assert found["expected"].item() == pytest.approx(100, rel=0.1)
    counts = noisy(np.full(40, 200), 5)
    counts[:, -1] //= 3
    with pytest.warns(sirfast.DataQualityWarning, match="look incomplete"):
        latest(counts)


def test_farrington_takes_days_by_whole_weeks_and_takes_months():
    with pytest.warns(sirfast.DataQualityWarning, match="whole weeks"):
        found = latest(noisy(np.full(7 * 280 + 3, 10)), "D", method="farrington")
    assert found["expected"].item() == pytest.approx(70, rel=0.1)
    counts = noisy(np.full(70, 50), 2)
    counts[1, -1] = 90
    assert latest(counts, "ME", method="farrington")["alert"].tolist() == [False, True]


@may_warn_of("count_of_cases")
def test_zika_is_the_first_alert_in_singapore(shared):
    path = shared / "data/surveillance/singapore_weekly_bulletin.csv"
    first = sirfast.alerts(path, by="disease", end="2016-09-03").ranked.iloc[0]
    assert (first.name, first["observed"], first["alert"]) == ("Zika Virus Infection", 214, True)


@may_warn_of("backlog")
def test_the_most_unusual_is_printed_and_drawn_first_even_beyond_the_smallest_p_value():
    counts = noisy(np.full(60, 10), 100)
    counts[[5, 50, 70], -1] = 3000, 9000, 35
    result = sirfast.alerts(panel(counts))
    assert result.ranked.index[:3].tolist() == [50, 5, 70]
    assert "among 100 series in the week to 2016-02-21; chance alone would give about 1\n" in repr(
        result
    )
    axes = result.plot()
    assert axes.get_title("left") == "Alerts: 50"
    assert axes.lines[-1].get_ydata()[-1] == 9000
    matplotlib.pyplot.close("all")


@pytest.mark.parametrize(
    "options",
    [
        {"method": "cusum"},
        {"alpha": 0},
        {"alpha": 0.99},
        {"years": 0},
        {"exclude": ["2020"]},
        {"start": "2030-01-01"},
        {"period": "day", "method": "farrington"},
    ],
)
def test_a_bad_argument_is_named(options):
    with pytest.raises(sirfast.InputError, match=next(iter(options))):
        latest(noisy(np.full(20, 5)), **options)


def test_the_command_writes_the_alerts_first(tmp_path):
    counts = noisy(np.full(30, 10), 3)
    counts[2, -1] = 60
    panel(counts).to_csv(tmp_path / "in.csv", index=False)
    flags = ["--alpha", "0.001", "--exclude", "2015-01-01", "2015-02-01"]
    assert main(["alerts", str(tmp_path / "in.csv"), *flags, "-o", str(tmp_path / "out.csv")]) == 0
    written = pd.read_csv(tmp_path / "out.csv")
    assert (written["region"][0], written["alert"].tolist()) == (2, [True, False, False])
