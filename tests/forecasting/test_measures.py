"""Which numbers a forecast is made from, where a table's columns are partial or disagree."""

import numpy as np
import pytest

import sirfast
from forecast_data import tidy


def test_a_month_s_deaths_are_unknown_if_they_cover_fewer_days_than_its_cases(told):
    table = tidy(np.full(181, 100), "D", "2021-01-01", new_deaths=np.full(181, 2.0))
    table.loc[table["date"] == "2021-03-10", "new_deaths"] = np.nan
    result = told(sirfast.forecast, table, period="month", target="deaths")[0]
    assert result.reported["date"].dt.month.tolist() == [1, 2, 4, 5, 6]
    assert result.reported["count"].tolist() == [62, 56, 60, 62, 60]


def test_a_week_that_is_partial_in_both_keeps_its_deaths(told):
    table = tidy(np.full(17, 100), "D", "2021-01-04", new_deaths=np.r_[np.nan, np.full(16, 2.0)])
    weeks = told(sirfast.incidence, table, period="week")[0]
    assert weeks["days"].tolist() == [7, 7, 3]
    np.testing.assert_array_equal(weeks["new_deaths"], [np.nan, 14, 6])


def test_deaths_are_used_where_only_the_cases_are_unknown(told):
    table = tidy(np.r_[np.full(9, 100.0), np.nan], new_deaths=np.full(10, 5))
    assert told(sirfast.forecast, table, target="deaths")[0].reported["count"].tolist() == [5] * 10


@pytest.mark.parametrize("beside", [np.zeros(12), np.full(12, np.nan), np.arange(100, 112) * 1.02])
def test_totals_are_used_where_the_new_counts_beside_them_disagree(told, beside):
    new = np.arange(100, 112)
    reported = told(sirfast.forecast, tidy(beside, confirmed=new.cumsum()))[0].reported
    assert reported["count"].tolist()[-11:] == new[1:].tolist()


def test_new_counts_that_add_up_to_their_totals_are_used_across_a_gap(told):
    table = tidy(np.arange(100, 112)).drop(index=5)
    table["confirmed"] = table["new_cases"].cumsum()
    reported = told(sirfast.forecast, table)[0].reported
    assert reported["count"].tolist() == table["new_cases"].tolist()
