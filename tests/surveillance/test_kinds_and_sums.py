"""Whether counts are new or cumulative, and that nothing is added twice or dropped unseen."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast import InputError, Table, incidence


def moving(falls, changes):
    """Counts that change on every day, and fall on some."""
    steps = np.full(changes, 10)
    steps[np.linspace(0, changes - 1, falls, dtype=int)] = -1
    return 100 + np.r_[0, steps].cumsum()


def daily(**columns):
    days = pd.date_range("2024-01-01", periods=len(next(iter(columns.values()))))
    return pd.DataFrame({"date": days, **columns})


# Each cut-off of the rule lies between two neighbouring rows.
@pytest.mark.parametrize(
    ("name", "falls", "changes", "kind", "is_told"),
    [
        ("cases", 30, 120, "new", False),
        ("cases", 29, 120, "new", True),
        ("cases", 10, 120, "new", True),
        ("cases", 9, 120, "cumulative", True),
        ("cases", 5, 120, "cumulative", True),
        ("cases", 4, 120, "cumulative", False),
        ("cases", 3, 20, "new", True),
        ("cases", 2, 20, "cumulative", True),
        ("cases", 2, 4, "new", True),
        ("cases", 2, 5, "cumulative", True),
        ("cases", 0, 39, "cumulative", True),
        ("cases", 0, 40, "cumulative", False),
        ("value", 0, 39, "new", True),
        ("value", 0, 40, "cumulative", False),
        ("total_cases", 24, 120, "new", True),
        ("total_cases", 23, 120, "cumulative", False),
        ("total_cases", 3, 10, "new", True),
        ("total_cases", 2, 10, "cumulative", False),
        ("cumulative_cases", 60, 120, "cumulative", False),
        ("new_cases", 0, 120, "new", False),
    ],
)
def test_the_rule_for_new_or_cumulative(name, falls, changes, kind, is_told, told):
    tidy, warning = told(sirfast.read, daily(**{name: moving(falls, changes)}))
    assert ("new" if "new_cases" in tidy else "cumulative", bool(warning)) == (kind, is_told)


@pytest.mark.parametrize(
    ("cases", "falls", "changes", "kind"),
    [
        ("new_cases", 6, 120, "deaths"),
        ("new_cases", 7, 120, "new_deaths"),
        ("new_cases", 0, 2, "new_deaths"),
        ("new_cases", 0, 3, "deaths"),
        ("total_cases", 5, 20, "deaths"),
        ("total_cases", 6, 20, "new_deaths"),
    ],
)
def test_deaths_follow_the_cases_unless_their_rows_object(cases, falls, changes, kind, told):
    frame = daily(**{cases: moving(0, changes) * 9}, deaths=moving(falls, changes))
    assert told(Table, frame)[0].options["columns"].get(kind) == "deaths"


@pytest.mark.parametrize(("standstills", "is_new"), [(33, True), (34, False)])
def test_a_count_that_often_stands_still_is_a_total(standstills, is_new, told):
    cases = moving(10, 100).repeat([2] * standstills + [1] * (101 - standstills))
    assert ("new_cases" in told(sirfast.read, daily(cases=cases))[0]) == is_new


@pytest.mark.parametrize(("falls", "is_new"), [(0, False), (1, True)])
def test_a_few_weeks_are_new_counts_if_they_fall_at_all(falls, is_new, told):
    weeks = pd.DataFrame(
        {"week": [f"2024-W{n}" for n in range(10, 31)], "cases": moving(falls, 20)}
    )
    assert ("new_cases" in told(sirfast.read, weeks)[0]) == is_new


@pytest.mark.parametrize("is_cumulative", [False, True])
def test_rows_to_be_added_up_are_judged_by_their_sums(is_cumulative):
    clinics = np.random.default_rng(0).poisson(6, (70, 5))
    cases = clinics.cumsum(axis=0) if is_cumulative else clinics
    frame = pd.concat([daily(cases=own) for own in cases.T])
    assert incidence(frame, sum_over=True)["new_cases"][1:].tolist() == list(clinics.sum(1)[1:])


@pytest.mark.parametrize("name", ["new_cases", "cases", "count"])
@pytest.mark.parametrize("others", [{}, {"sex": list("FFMFMM")}, {"deaths": [0, 1, 0, 0, 0, 0]}])
def test_rows_that_each_say_one_are_cases(name, others, told):
    days = pd.to_datetime([f"2024-03-0{day}" for day in (1, 1, 1, 3, 4, 4)])
    found, warning = told(incidence, pd.DataFrame({"date": days, name: 1, **others}))
    assert found["new_cases"].tolist() == [3, 0, 1, 2]
    assert "counted as a case" in warning


def test_a_row_that_was_pasted_twice_counts_once(told):
    found, warning = told(incidence, daily(new_cases=[1, 1, 4]).iloc[[0, 0, 1, 2]])
    assert (found["new_cases"].tolist(), bool(warning)) == ([1, 1, 4], True)


def by_age(groups, region="Fen"):
    tables = [daily(new_cases=[cases] * 3).assign(age=age) for age, cases in groups.items()]
    return pd.concat(tables).assign(region=region)


@pytest.mark.parametrize(
    ("groups", "everyone", "left_out"),
    [
        ({"0-17": 10, "All adults": 50}, 60, ""),
        ({"All children": 10, "Total adults": 50, "All ages": 61}, 61, ""),
        ({"0-17": 10, "18-49": 30, "50+": 20, "All adults": 50}, 60, ""),
        ({"Children": 10, "15-64": 30, "65+": 20}, 60, ""),
        ({"0-15": 10, "16-64": 30, "65+": 20, "All adults": 48}, 60, "All adults"),
        ({"0-64": 100, "65+": 20, "60+": 35}, 120, "60+"),
        ({"0-4": 1, "5-17": 2, "12-24": 4, "18+": 8, "unknown": 16}, 27, "12-24"),
        ({"0-5": 1, "5-10": 2, "10+": 4}, 7, ""),
        ({"0-64": 100, "60+": 35, "total": 120}, 120, "0-64"),
    ],
)
def test_no_age_counts_twice_or_for_everyone(groups, everyone, left_out, told):
    found, warning = told(incidence, by_age(groups))
    assert found["new_cases"].tolist() == [everyone] * 3
    assert (left_out in warning, bool(warning)) == (True, bool(left_out))


def test_each_region_may_have_its_own_ages():
    both = pd.concat([by_age({"0-64": 9, "65+": 1}), by_age({"0-59": 5, "60+": 2}, "Holm")])
    assert incidence(both)["new_cases"].tolist() == [10] * 3 + [7] * 3


def test_ages_that_have_no_right_sum_are_refused():
    with pytest.raises(InputError, match=r"overlap.*by=\['region', 'age'\]"):
        incidence(by_age({"0-64": 100, "60+": 35}))


def test_a_conflict_beyond_the_sample_is_not_summed_away():
    cases = np.arange(30_000) % 7 + 2
    frame = pd.concat([daily(new_cases=cases).assign(sex=sex) for sex in "FM"], ignore_index=True)
    frame.loc[7_000, "date"] = frame.loc[6_999, "date"]
    with pytest.raises(InputError, match="duplicate rows with different counts"):
        incidence(dd.from_pandas(frame, npartitions=1))
