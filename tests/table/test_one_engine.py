"""Counts by period come from the scan that every analysis uses."""

import tracemalloc

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow.dataset as ds
import pytest

import sirfast
from sirfast import InputError, incidence
from sirfast._engine import Request, scanning
from sirfast._engine.periodic import by_period
from sirfast._normalise import spacing
from support import shuffled

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:dask")
DAYS = pd.date_range("2024-01-01", periods=70)  # ten weeks from a Monday


def daily(**columns):
    size = len(next(iter(columns.values())))
    return pd.DataFrame({"date": DAYS[:size], **columns})


def faulty(seed, kind):
    """Regions of which the first is sound, and the rest have blanks, gaps, falls and repeats."""
    random = np.random.default_rng(seed)
    regions = []
    for number, name in enumerate("ABCDEF"):
        new = random.poisson(40, len(DAYS)).astype(float)
        some = lambda: random.choice(np.arange(1, 69), min(number, 2), replace=False)  # noqa: B023, E731
        new[some()] = -5
        rows = daily(region=[name] * len(DAYS), new_cases=new, confirmed=new.cumsum())
        rows["deaths"] = random.poisson(1, len(DAYS)).cumsum().astype(float)
        rows.loc[some(), ["new_cases", "confirmed"]] = np.nan
        rows.loc[some(), "confirmed"] = -1
        rows.loc[some(), "deaths"] = np.nan
        regions.append(pd.concat([rows, rows.loc[some()]]).drop(index=some()).sort_index())
    table = pd.concat(regions, ignore_index=True)
    return table[["region", "date", "deaths", *kind]].assign(population=1e6)


KINDS = [["confirmed"], ["new_cases"], ["confirmed", "new_cases"]]


@pytest.mark.parametrize("kind", KINDS, ids="+".join)
@pytest.mark.parametrize("seed", range(2))
def test_incidence_has_the_counts_and_findings_of_the_trend(seed, kind, told):
    table = faulty(seed, kind)
    first = None
    for data in (table, shuffled(table), told(sirfast.read, table)[0]):
        trend, counts = told(sirfast.trend, data)[0], told(incidence, data)[0]
        first = counts if first is None else first
        pd.testing.assert_frame_equal(counts, first, check_categorical=False)
        both = counts.dropna(subset="new_cases").merge(
            trend.series.dropna(subset="reported"), "outer", ["region", "date"]
        )
        assert len(both) > 350
        np.testing.assert_array_equal(both["new_cases"], both["reported"])
        np.testing.assert_array_equal(both["days_x"], both["days_y"])
        findings = by_period(data, Request()).findings.table()
        scanned = trend.quality[trend.quality["problem"].isin(sirfast._core.PROBLEMS)]
        assert len(findings) > 10
        pd.testing.assert_frame_equal(findings, scanned.reset_index(drop=True))


@pytest.mark.parametrize("period", ["week", "month"])
@pytest.mark.parametrize("span", [{}, {"start": "2024-02-07"}, {"end": "2024-02-20"}])
@pytest.mark.parametrize("order", [["region", "date"], ["date", "region"]])
def test_totals_by_period_are_those_of_pandas(period, span, order, told):
    table = faulty(4, ["confirmed"]).sort_values(order)
    known = table[(table["confirmed"] >= 0) & (table["date"] <= span.get("end", "2030"))]
    rises = known.assign(rise=known.groupby("region")["confirmed"].diff())
    weeks = pd.Grouper(key="date", freq={"week": "W-SUN", "month": "ME"}[period])
    expected = rises.groupby(["region", weeks])["rise"].sum(min_count=1).reset_index()
    expected = expected[expected["date"] >= span.get("start", "2000")]
    found, _ = told(incidence, table, period=period, **span)
    np.testing.assert_array_equal(found["date"], expected["date"])
    np.testing.assert_array_equal(found["new_cases"], expected["rise"])
    np.testing.assert_allclose(found["per_100k"], expected["rise"] / 10)


def test_streams_and_dask_give_what_memory_gives(tmp_path, monkeypatch, told):
    table = faulty(5, ["confirmed"])
    # Alone, this region's rows would pass for weeks.
    table = pd.concat([table, table[table["region"] == "A"][::7].assign(region="G")])
    table.to_parquet(tmp_path / "cases.parquet", index=False)
    monkeypatch.setattr(scanning, "_ROWS_HELD", 70)
    monkeypatch.setattr("sirfast._sources.streams.STREAM_ROWS", 100)
    expected, warning = told(incidence, table)
    assert (expected["region"] == "G").sum() == 64
    for data in (ds.dataset(tmp_path), dd.from_pandas(shuffled(table), npartitions=7, sort=False)):
        found, own = told(incidence, data)
        pd.testing.assert_frame_equal(found, expected, check_categorical=False)
        assert own == warning


def test_new_counts_beside_totals_are_used_only_if_the_totals_are_their_sum(told):
    table = daily(confirmed=[5, 8, 9, 15, 21], new_cases=[5, 3, 0, 7, 6]).drop(index=2)
    counts, _ = told(incidence, table)
    np.testing.assert_array_equal(counts["new_cases"], [5, 3, np.nan, 7, 6])
    assert counts["days"].tolist() == [1, 1, 0, 1, 1]
    table.loc[4, "confirmed"] += 500
    counts, _ = told(incidence, table)
    np.testing.assert_array_equal(counts["new_cases"], [5, 3, np.nan, 7, 506])
    assert counts["days"].tolist() == [1, 1, 0, 2, 1]


@pytest.mark.parametrize("analysis", [incidence, sirfast.forecast])
def test_a_total_that_is_zero_for_a_day_is_named(analysis, told):
    table = daily(confirmed=10 * np.arange(1, 71))
    assert told(analysis, table)[1] == ""
    table.loc[60, "confirmed"] = 0
    assert "count_decreased in 1 region" in told(analysis, table)[1]


def test_cumulative_deaths_that_cover_fewer_days_are_unknown():
    totals = daily(confirmed=np.arange(21), deaths=np.arange(21.0))
    totals.loc[[2, 13], "deaths"] = np.nan
    np.testing.assert_array_equal(incidence(totals, period="week")["new_deaths"], [6, np.nan, 8])


def test_rows_that_differ_only_in_deaths_are_refused():
    table = daily(region=["Avon"] * 3, confirmed=[1, 2, 3], deaths=[0, 0, 1])
    with pytest.raises(InputError, match=r"Avon.*2024-01-03"):
        incidence(pd.concat([table, table.tail(1).assign(deaths=2)]))


def test_a_day_s_reports_may_be_corrections_alone():
    first = daily(new_cases=[9, 9], report_date=DAYS[1])
    table = pd.concat([first, daily(new_cases=[-2, 1], report_date=DAYS[2])])
    assert by_period(table, Request(), versions=True).cases.tolist() == [9, 9, -2, 1]


def test_impossible_imported_cases_are_named_and_cost_no_row(told):
    table = daily(new_cases=[20] * 40, new_imported=[25, np.nan, -1, 20] + [2] * 36)
    found, warning = told(sirfast.trend, table, serial_interval=(4.7, 2.9))
    assert found.series["reported"].tolist() == incidence(table)["new_cases"].tolist()
    assert "In 3 rows, 'new_imported'" in warning


def test_cases_without_a_region_are_counted_in_the_warning(told):
    table = daily(region=["Avon", None, "", "Avon"], new_cases=[1, 20, 30, 1])
    assert "Left out 50 cases with no region" in told(incidence, table)[1]


def test_an_empty_column_of_totals_gives_way_to_the_new_counts():
    table = daily(confirmed=[np.nan] * 3, new_cases=[4, 1, 2])
    assert incidence(table)["new_cases"].tolist() == [4, 1, 2]


@pytest.mark.parametrize("frequency", ["ME", "MS", "QE", "YE"])
def test_calendar_months_are_equal_steps(frequency, told):
    dates = pd.date_range("2000-01-01", periods=24, freq=frequency)
    table = pd.DataFrame({"date": dates, "confirmed": 50 * np.arange(24)})
    assert "date_gap" not in told(sirfast.trend, table)[1]
    gaps = told(sirfast.trend, table.drop(index=9))[0].quality.query("problem == 'date_gap'")
    assert gaps[["rows", "first_date"]].to_numpy().tolist() == [[1, dates[10]]]


def test_zeros_take_no_more_memory_than_was_asked_for(monkeypatch, told):
    asked = []
    monkeypatch.setattr(
        spacing, "require_memory", lambda _, rows, size, __: asked.append(rows * size)
    )
    months = pd.date_range("2000-01-01", periods=200, freq="30D")
    cases = pd.DataFrame({"region": np.arange(20).repeat(200), "date": np.tile(months, 20)})
    filled, _ = told(incidence, cases, counts="records")
    tracemalloc.start()
    try:
        told(incidence, cases, counts="records", period="month")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (len(filled), filled["new_cases"].sum()) == (20 * 5971, 4000)
    assert asked[-1] / 2 < peak < asked[-1]
