"""Shares, percentages, measurements and tests: how they are read, and that none is added up."""

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast._engine import Request
from sirfast._engine.periodic import by_period

WEEKS = pd.date_range("2024-01-06", periods=6, freq="7D")
SHARES = [0.011, 0.02, 0.035, 0.03, 0.021, 0.012]


def weekly(**columns):
    return pd.DataFrame({"region": "Alba", "date": WEEKS, **columns})


def figures(data, target="cases", period=None, **shared):
    return by_period(data, Request.of(shared), target=target, period=period)


def by_age(*ages, **columns):
    tables = [
        weekly(age_group=age, share=np.multiply(SHARES, number), **columns)
        for number, age in enumerate(ages, 1)
    ]
    return pd.concat(tables, ignore_index=True)


@pytest.mark.parametrize("name", ["share", "percent", "measurement"])
def test_a_table_without_cases_is_of_its_level_by_name_or_by_columns(name, tmp_path):
    weekly(visits=SHARES).to_csv(tmp_path / "t.csv", index=False)
    table = sirfast.Table(tmp_path / "t.csv", columns={name: "visits"})
    assert "never added up" in repr(table)
    tidy = sirfast.read(table)
    assert list(tidy.columns) == ["region", "date", name]
    again = sirfast.Table(tmp_path / "t.csv", **table.options, guess=False)
    for data in (weekly(**{name: SHARES}), table, tidy, again):
        found = figures(data)
        assert (found.target, found.values.tolist(), found.notes) == (name, SHARES, [])


def test_beside_cases_a_share_is_read_only_as_the_target():
    table = weekly(new_cases=[5, 8, 9, 7, 4, 3], share=SHARES)
    assert figures(table).values.tolist() == [5, 8, 9, 7, 4, 3]
    assert figures(table, "share").values.tolist() == SHARES
    with pytest.raises(sirfast.InputError, match="'percent': 'their name'"):
        figures(table, "percent")


def test_a_column_of_words_under_such_a_name_is_no_measure():
    table = weekly(new_cases=[5, 8, 9, 7, 4, 3], measurement="PCR", tests="few")
    assert sirfast.read(table)[["measurement", "tests"]].iloc[0].tolist() == ["PCR", "few"]


@pytest.mark.parametrize(
    "name", ["incidence", "reproduction_number", "analyze", "waves", "nowcast", "kinetics"]
)
def test_analyses_of_counts_refuse_a_share(name):
    more = {"serial_interval": (4, 2)} if name == "reproduction_number" else {}
    for data in (weekly(share=SHARES), sirfast.Table(weekly(share=SHARES))):
        with pytest.raises(sirfast.InputError, match="needs counts of cases"):
            getattr(sirfast, name)(data, **more)


def test_days_are_averaged_and_not_added():
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=14), "percent": range(14)})
    assert figures(days, period="week").values.tolist() == [3, 10]


def test_strata_give_their_total_or_a_refusal_and_never_a_sum():
    assert figures(by_age("All", "0-17", "18+")).values.tolist() == SHARES
    with pytest.raises(sirfast.InputError, match=r"by=\['region', 'age_group'\]"):
        figures(by_age("0-17", "18+"))
    assert len(figures(by_age("0-17", "18+"), by=["region", "age_group"]).index) == 2
    with pytest.raises(sirfast.InputError, match="cannot be added up"):
        figures(by_age("a", "b").drop(columns="age_group"), sum_over=True)


def test_cases_still_add_up_beside_a_share_that_cannot():
    table = sirfast.Table(by_age("0-17", "18+", new_cases=4))
    assert figures(table).values.tolist() == [8] * 6
    with pytest.raises(sirfast.InputError, match="cannot be added up"):
        figures(table, "share")


def test_percent_signs_and_three_decimals_are_read_as_written(tmp_path):
    weekly(percent=["1.234%", "2.345 %", "3.456%"] * 2).to_csv(tmp_path / "t.csv", index=False)
    assert figures(tmp_path / "t.csv").values.tolist() == [1.234, 2.345, 3.456] * 2


def test_one_share_above_1_is_unknown_and_many_are_refused():
    found = figures(weekly(share=[*SHARES[:5], 1.2]))
    assert np.isnan(found.values[-1])
    assert "above 1" in found.notes[0]
    with pytest.raises(sirfast.InputError, match="percentages"):
        figures(weekly(share=np.multiply(SHARES, 100)))


def test_positivity_comes_from_new_or_cumulative_tests_and_adds_up_both():
    cases, tests = np.array([5, 8, 9, 7, 4, 3]), np.array([50, 40, 90, 35, 80, 30])
    new = weekly(new_cases=cases, new_tests=tests)
    strata = pd.concat([new.assign(sex="F"), new.assign(sex="M", new_cases=0)])
    assert figures(new, "positivity").values == pytest.approx(cases / tests)
    assert figures(sirfast.read(new), "positivity").values == pytest.approx(cases / tests)
    assert figures(strata, "positivity").values == pytest.approx(cases / tests / 2)
    totals = weekly(confirmed=cases.cumsum(), tests=tests.cumsum())
    assert figures(totals, "positivity").values[1:] == pytest.approx((cases / tests)[1:])
    totals.loc[2, "tests"] = np.nan  # the next rise is of two weeks, and the cases of one
    assert np.isnan(figures(totals, "positivity").values[2:4]).all()


def test_a_name_that_says_proportion_is_read_as_one_unless_it_has_rivals():
    found = figures(weekly(observation=SHARES, target="wk inc prop ed visits"))
    assert (found.target, found.values.tolist()) == ("share", SHARES)
    assert "'share': 'observation'" in found.notes[0]
    assert figures(weekly(pct_visits=SHARES)).target == "percent"
    with pytest.raises(sirfast.InputError, match="'percent': 'pct_flu'"):
        figures(weekly(pct_flu=SHARES, pct_rsv=SHARES))
    with pytest.raises(sirfast.InputError, match="'measurement': 'rate'"):
        figures(weekly(rate=SHARES))


def test_columns_says_that_the_cells_of_a_grid_are_shares():
    by_place = pd.DataFrame({"date": WEEKS.strftime("%Y-%m-%d"), "Alba": SHARES, "Bute": SHARES})
    by_date = by_place.set_index("date").T.rename_axis("region").reset_index()
    for grid, shape in ((by_place, {"regions_in_columns": True}), (by_date, {})):
        table = sirfast.Table(grid, columns={"share": "cells"}, **shape)
        assert figures(table).values.tolist() == SHARES * 2
        assert figures(grid, **table.options).values.tolist() == SHARES * 2


def test_a_figure_below_0_is_one_fault_and_spoils_no_other():
    found = figures(weekly(share=[0.1, -999, 0.2, 0.3, 0.2, 0.1]))
    assert np.isnan(found.values).tolist() == [False, True, False, False, False, False]
    assert found.findings.table().set_index("problem").loc["impossible_counts", "rows"] == 1
