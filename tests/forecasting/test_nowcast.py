import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sirfast
from forecast_data import held, reports, snapshots, tidy

SHARES = [0.3, 0.25, 0.2, 0.1, 0.1, 0.05]


def totals(regions, days, size, seed=0):
    random = np.random.default_rng(seed)
    phase = random.uniform(0, 6, (regions, 1))
    return random.poisson(size * np.exp(0.7 * np.sin(np.arange(days) / 15 + phase)))


@pytest.mark.parametrize(("step", "days"), [("D", 1), ("7D", 7)])
@pytest.mark.parametrize("size", [30, 3000])
def test_the_intervals_hold_what_is_reported_in_the_end(size, step, days):
    truth = totals(150, 80, size)
    result = sirfast.nowcast(reports(truth, SHARES, 1, step), max_delay=5 * days)
    summary, truth = result.summary, truth[:, -5:].ravel()
    assert summary["horizon"].tolist()[:5] == [-4, -3, -2, -1, 0]
    assert summary["median"].sum() == pytest.approx(truth.sum(), rel=0.02)
    assert 0.87 < held(summary, truth, 90) < 0.98
    assert 0.45 < held(summary, truth, 50) < 0.72
    assert (summary["lower_90"] >= summary["reported"]).all()
    delays = result.delays.groupby("delay")["share"].mean()
    assert delays.index.tolist() == [days * delay for delay in range(6)]
    np.testing.assert_allclose(delays, SHARES, atol=0.015)


def test_reports_snapshots_and_a_line_list_agree():
    table = reports(totals(2, 50, 40), SHARES, 2)
    expected = sirfast.nowcast(table)
    assert len(expected.summary) == 10
    assert_frame_equal(sirfast.nowcast(snapshots(table)).quantiles, expected.quantiles)
    cases = table.loc[table.index.repeat(table["new_cases"]), ["region", "date", "report_date"]]
    assert_frame_equal(sirfast.nowcast(cases, counts="records").quantiles, expected.quantiles)


def test_as_of_hides_all_later_reports():
    table, day = reports(totals(3, 90, 100), SHARES, 3), pd.Timestamp("2021-03-10")
    early = sirfast.nowcast(table[table["report_date"] <= day], sum_days=7)
    assert early.summary["origin"].eq(day).all()
    assert_frame_equal(sirfast.nowcast(table, as_of=day, sum_days=7).quantiles, early.quantiles)


@pytest.mark.parametrize("last", range(84, 91))
def test_days_without_reports_are_made_up_for(last):
    truth = totals(20, last, 400)
    table = reports(truth, SHARES, 4)
    weekday = table["report_date"].dt.day_of_week
    table["report_date"] += pd.to_timedelta(np.where(weekday >= 5, 7 - weekday, 0), "D")
    table = table.groupby(["region", "date", "report_date"], as_index=False).sum()
    summary = sirfast.nowcast(table, as_of=table["date"].max()).summary
    today = summary[summary["horizon"] == 0]
    assert today["median"].sum() == pytest.approx(truth[:, -1].sum(), rel=0.12)
    assert held(today, truth[:, -1], 90) >= 0.7


def test_delays_that_change_severalfold_widen_the_interval():
    random = np.random.default_rng(13)
    waiting = truth = totals(100, 90, 1000)
    spells = (np.arange(110) + random.integers(0, 20, (100, 1))) // 20
    hazards = 0.3 * np.exp(np.take_along_axis(random.normal(0, 0.6, (100, 7)), spells, axis=1))
    frames = []
    for delay in range(20):
        part = random.binomial(waiting, -np.expm1(-hazards[:, delay : delay + 90]))
        waiting, late = waiting - part, pd.Timedelta(weeks=delay)
        frames.append(tidy(part).assign(report_date=lambda t, late=late: t["date"] + late))
    table = pd.concat(frames)
    summary = sirfast.nowcast(table, as_of=table["date"].max()).summary.query("horizon > -8")
    assert 0.85 < held(summary, (truth - waiting)[:, -8:].ravel(), 90) < 0.97


def test_corrections_lower_the_count():
    first = tidy(totals(1, 60, 1000), "D").assign(report_date=lambda t: t["date"])
    withdrawn = first.assign(
        report_date=first["date"] + pd.Timedelta(2, "D"), new_cases=-(first["new_cases"] // 5)
    )
    summary = sirfast.nowcast(pd.concat([first, withdrawn[:-2]])).summary
    np.testing.assert_allclose(summary["median"], 0.8 * summary["reported"], rtol=0.01)
    assert (summary["upper_90"] < summary["reported"]).all()


def test_a_small_region_borrows_the_delays_and_a_large_one_keeps_its_own():
    usual = reports(np.r_[totals(5, 60, 2000), totals(1, 60, 0.2)], SHARES, 5)
    quick = reports(totals(1, 60, 2000), [0.9, 0.1], 6).assign(region="quick")
    delays = sirfast.nowcast(pd.concat([usual, quick])).delays
    at_once = delays[delays["delay"] == 0].set_index("region")["share"]
    assert at_once["r0005"] == pytest.approx(0.35, abs=0.1)
    assert at_once["quick"] == pytest.approx(0.9, abs=0.03)


def weekly_snapshots(shown, regions=5, weeks=20):
    """Counts of 400, of which the first region's are shown as `shown(week, snapshot)`."""
    frames = []
    for snapshot in range(3, weeks):
        counts = np.full((regions, snapshot + 1), 400)
        counts[0] = [shown(week, snapshot) for week in range(snapshot + 1)]
        frames.append(tidy(counts).assign(as_of=lambda t: t["date"].max()))
    return pd.concat(frames)


@pytest.mark.filterwarnings("ignore:.*came after the longest delay")
@pytest.mark.parametrize("regions", [1, 5])
@pytest.mark.parametrize("wrong", [150, 1000])
@pytest.mark.parametrize("faulty", [12, 18])
def test_one_faulty_snapshot_is_not_learnt_as_a_rule(faulty, wrong, regions):
    table = weekly_snapshots(lambda _, snapshot: wrong if snapshot == faulty else 400, regions)
    summary = sirfast.nowcast(table, max_delay=56).summary
    np.testing.assert_allclose(summary["median"], 400, rtol=0.02)


@pytest.mark.parametrize(("since", "least"), [(0, 390), (15, 300)])
def test_a_revision_that_recurs_is_learnt(since, least):
    table = weekly_snapshots(lambda week, snapshot: 200 if week == snapshot >= since else 400)
    last = sirfast.nowcast(table).summary.query("horizon == 0")
    assert least < last["median"].iloc[0] < 420
    assert last["upper_90"].iloc[0] >= 400
    np.testing.assert_allclose(last["median"].iloc[1:], 400, rtol=0.03)


def test_a_forecast_completes_the_last_week_and_is_less_sure_for_it():
    truth = np.random.default_rng(7).poisson(300, (4, 40))
    late = sirfast.forecast(reports(truth, [0.1, 0.6, 0.3], 8, "7D"), horizon=1).summary
    prompt = sirfast.forecast(tidy(truth), horizon=1).summary
    np.testing.assert_allclose(late["median"], 300, rtol=0.25)
    widths = [
        ((own["upper_90"] - own["lower_90"]) / own["median"]).mean() for own in (late, prompt)
    ]
    assert widths[0] > 1.3 * widths[1]


@pytest.mark.parametrize("form", ["reports", "snapshots", "records", "weeks"])
def test_the_trend_completes_the_last_days_and_is_less_sure_for_it(form):
    step, days = ("7D", 7) if form == "weeks" else ("D", 1)
    growth = 0.02 / days
    truth = np.random.default_rng(10).poisson(60 * np.exp(0.02 * np.arange(50)), (3, 50))
    table, options = reports(truth, SHARES, 11, step), {}
    if form == "snapshots":
        table = snapshots(table)
    elif form == "records":
        table = table.loc[table.index.repeat(table["new_cases"])].drop(columns="new_cases")
        options = {"counts": "records"}
    late, prompt = sirfast.trend(table, **options).summary, sirfast.trend(tidy(truth, step)).summary
    assert (late["growth_lower"] < growth).all()
    assert (late["growth_upper"] > growth).all()
    np.testing.assert_allclose(late["expected"], prompt["expected"], rtol=0.2)
    widths = [own["expected_upper"] / own["expected_lower"] for own in (late, prompt)]
    assert (widths[0] > widths[1]).all()


@pytest.mark.parametrize("column", ["as_of", "report_date"])
def test_the_date_of_a_download_changes_no_forecast(column):
    table = tidy(totals(2, 70, 100), "D")
    dated = table.assign(**{column: table["date"].max() + pd.Timedelta(9, "D")})
    assert_frame_equal(sirfast.forecast(dated).quantiles, sirfast.forecast(table).quantiles)
    assert_frame_equal(sirfast.backtest(dated).summary, sirfast.backtest(table).summary)


def test_a_short_history_is_said_to_be_short():
    with pytest.warns(sirfast.DataQualityWarning, match="spans only 7 days"):
        sirfast.nowcast(reports(totals(1, 7, 500), SHARES, 9))


def steady(parts, periods, step="D", regions=1):
    """Every period has the same count, reported in the same parts."""
    first = tidy(np.ones((regions, periods), int), step)
    table = pd.concat(
        first.assign(
            report_date=first["date"] + delay * pd.Timedelta(f"1{step}"[-2:]), new_cases=part
        )
        for delay, part in enumerate(parts)
    )
    return table[table["report_date"] <= table["date"].max()]


@pytest.mark.parametrize("days", [6, 8, 11, 14])
def test_a_weekday_not_yet_seen_is_taken_to_be_like_the_others(days):
    with pytest.warns(sirfast.DataQualityWarning, match=f"only {days} days"):
        summary = sirfast.nowcast(steady([500, 300, 150, 50], days)).summary
    np.testing.assert_allclose(summary["median"], 1000, rtol=0.05)
    assert (summary["upper_90"] >= 1000).all()


@pytest.mark.parametrize(("step", "days"), [("D", 1), ("7D", 7)])
def test_a_max_delay_that_cuts_off_reports_is_named_and_widens_the_interval(step, days):
    table = steady([40, 20, 10, 10, 10, 10], 90, step)
    with pytest.warns(sirfast.DataQualityWarning, match="(19|20)% of the counts came after"):
        last = sirfast.nowcast(table, max_delay=3 * days).summary.iloc[-1]
    assert last["upper_90"] >= 100
    assert sirfast.nowcast(table, max_delay=5 * days).summary["median"].iloc[-1] > 97


@pytest.mark.parametrize("cut", ["date", "report_date"])
@pytest.mark.parametrize(("step", "lacking"), [("D", 3), ("D", 10), ("7D", 2)])
def test_periods_that_the_table_does_not_cover_are_unknown(step, lacking, cut):
    table = steady([50, 30, 15, 5], 70, step, regions=2)
    last = np.unique(table["date"])[-1 - lacking]
    table = table[(table["region"] == "r0000") | (table[cut] <= last)]
    with pytest.warns(sirfast.DataQualityWarning, match="1 region break off.*r0001"):
        summary = sirfast.nowcast(table).summary
    is_covered = (summary["region"] == "r0000") | (summary["date"] <= last)
    assert summary["status"].eq("unknown").tolist() == (~is_covered).tolist()


@pytest.mark.parametrize("lacking", [3, 10])
def test_an_extract_by_date_is_not_forecast_to_vanish(lacking):
    table = steady([40, 20, 10, 5, 5, 5, 5, 2, 2, 2, 2, 2], 90)
    table = table[table["date"] <= np.unique(table["date"])[-1 - lacking]]
    np.testing.assert_allclose(sirfast.forecast(table).summary["median"], 700, rtol=0.15)


def test_an_outbreak_that_dies_away_is_nowcast_as_over():
    counts = np.r_[200 * np.exp(-0.5 * ((np.arange(45) - 20) / 7) ** 2), np.zeros(8)].astype(int)
    table = reports(np.stack([counts, np.full_like(counts, 50)]), SHARES, 12)
    summary = sirfast.nowcast(table[table["new_cases"] > 0]).summary
    assert summary["status"].eq("ok").all()
    assert summary.query("region == 'r0000'")["upper_90"].max() <= 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_delay": 0}, "max_delay is 0"),
        ({"sum_days": 10}, "multiple of 7"),
        ({"as_of": "2020-01-01"}, "Nothing had been reported before 2021-01-02"),
        ({"as_of": "2021-01-02"}, "no delays to learn from"),
        ({"quantiles": [50]}, "between 0 and 1"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.nowcast(reports(totals(1, 30, 50), SHARES, 0, "7D"), **options)


def test_a_table_without_report_dates_is_refused():
    with pytest.raises(sirfast.InputError, match="report_date"):
        sirfast.nowcast(tidy(totals(1, 30, 50), "D"))
