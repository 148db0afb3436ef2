"""Each problem, with what is reported and what is computed."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import sirfast
from support import day, problems, table


def doubted(frame, **options):
    """The analysis. Its warning must name just the problems that it lists."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sirfast.DataQualityWarning)
        analysis = sirfast.analyze(frame, **options)
    found = set(analysis.quality["problem"])
    named = [set(re.findall(r"(\w+) in \d+ region", str(w.message))) for w in caught]
    assert named == ([found] if found else [])
    return analysis


def check(frame, problem):
    analysis = doubted(frame)
    return problems(analysis).get(("A", problem)), analysis.summary.loc["A"]


def test_a_clean_table_has_no_problem_and_no_warning():
    quality = doubted(table([1, 4, 9], recovered=[0, 1, 2])).quality
    assert quality.empty
    assert quality.columns.tolist() == ["region", "problem", "rows", "first_date"]


def test_many_problems_give_one_warning_at_the_callers_line():
    frame = pd.concat([table([5, 3, np.nan], region=name) for name in "ABC"])
    with pytest.warns(sirfast.DataQualityWarning, match="count_decreased in 3 regions") as caught:
        sirfast.analyze(frame)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_blank_confirmed_count_is_bridged():
    found, row = check(table([10, np.nan, 30], recovered=[0, 1, 10]), "missing_value")
    assert (found, row["tau"]) == ((1, day(1)), 30)


def test_a_blank_date_is_skipped():
    found, row = check(table([10, 20, 30], recovered=0, days=[0, np.nan, 2]), "missing_value")
    assert (found, row["tau"]) == ((1, pd.NaT), 40)


def test_other_blanks_take_the_previous_value_or_zero():
    analysis = doubted(table([10, 20, 30], recovered=[np.nan, 5, np.nan]))
    assert analysis.series["removed"].tolist() == [0, 5, 5]
    assert problems(analysis)["A", "missing_value"] == (2, day(0))


def test_rows_without_a_region_are_reported_and_left_out():
    analysis = doubted(table([1, 5, 6, 3], days=[0, 0, 0, 1], region=["A", None, "", "A"]))
    assert analysis.summary["confirmed"].to_dict() == {"A": 3}
    last = analysis.quality.iloc[-1]
    assert pd.isna(last["region"])
    assert (last["problem"], last["rows"]) == ("missing_value", 2)


@pytest.mark.parametrize(
    ("confirmed", "recovered"), [(-1, 0), (20, -1), (np.inf, 0), (20, np.inf), (20, 21), (100, 0)]
)
def test_impossible_counts_are_skipped(confirmed, recovered):
    frame = table([10, confirmed, 30], recovered=[0, recovered, 10], population=100)
    found, row = check(frame, "impossible_counts")
    assert (found, row["tau"]) == ((1, day(1)), 30)


def test_a_region_with_no_usable_row_stays_in_the_summary():
    found, row = check(table([-1, -2], recovered=0), "impossible_counts")
    assert (found, row["n_points"]) == ((2, day(0)), 0)
    assert row[["tau", "beta", "confirmed", "regime", "last_date"]].isna().all()


def test_a_fall_is_used_as_reported():
    found, row = check(table([10, 30, 20, 20], recovered=[0, 4, 4, 2]), "count_decreased")
    assert (found, row["tau"]) == ((2, day(2)), 56)


@pytest.mark.parametrize(
    ("confirmed", "expected"),
    [
        ([700, 720, 1000], (1, day(2))),
        ([700, 720, 999], None),  # too small a total
        ([740, 750, 1000], None),  # just a quarter
        ([692, 720, 1000], None),  # just ten times the step before
        ([10, 5000], None),  # no step before
    ],
)
def test_a_backlog_needs_all_three_conditions(confirmed, expected):
    found, row = check(table(confirmed, recovered=1), "backlog")
    assert (found, row["confirmed"]) == (expected, confirmed[-1])


@pytest.mark.parametrize("before", [60, 255, 256, 270])  # also across the edge of a tile
@pytest.mark.parametrize(
    ("usual", "last_days", "is_backlog"),
    [
        (100, [1001], True),
        (100, [1000], False),  # just ten times the usual day
        (50, [999], False),  # too few
        (100, [0] * 6 + [7001], True),
        (100, [0] * 6 + [7000], False),  # just ten times the usual week
        (100, [0] * 299 + [30_000], False),  # the usual rate, after a long silence
        (100, [-50_000, 100, 1500], False),  # a revision leaves no usual rate
    ],
)
def test_a_late_backlog_is_measured_against_the_last_four_weeks(
    before, usual, last_days, is_backlog
):
    new = [900] * (before - 28) + [usual] * 28 + last_days
    found, _ = check(table(500_000 + np.cumsum(new), recovered=1, population=1e7), "backlog")
    assert found == ((1, day(len(new) - 1)) if is_backlog else None)


@pytest.mark.parametrize(
    ("days", "expected"), [([0, 7, 14, 21], None), ([0, 3, 4, 9], (2, day(3)))]
)
def test_gaps_are_steps_longer_than_the_shortest(days, expected):
    found, row = check(table([10] * 4, recovered=0, days=days), "date_gap")
    assert (found, row["tau"]) == (expected, 10 * days[-1])


def test_a_duplicate_is_used_once():
    frame = table([10, 20, 30, 20], recovered=[1, 4, 5, 4], days=[0, 1, 2, 1])
    found, row = check(frame, "duplicate_row")
    assert (found, row["n_points"], row["tau"]) == ((1, day(1)), 3, 33)


RISING = np.arange(1, 101) * 10
RECOVERY_FAULTS = [
    ("recovered_never_reported", np.zeros(100), (100, day(0))),
    ("recovered_stopped", np.where(RISING <= 900, RISING - 10, 0), (10, day(90))),
    ("recovered_stopped", np.minimum(RISING - 10, 680), (32, day(68))),
    ("slow_removal", RISING // 10, (100, day(0))),
]


@pytest.mark.parametrize(("problem", "recovered", "expected"), RECOVERY_FAULTS)
def test_auto_uses_the_lag_only_where_recoveries_fail(problem, recovered, expected):
    frame = pd.concat(
        [table(RISING, recovered=recovered), table(RISING, recovered=RISING - 10, region="B")]
    )
    with pytest.warns(sirfast.DataQualityWarning, match="recovery='auto'"):
        sirfast.analyze(frame)
    found, row = check(frame, problem)
    assert (found, row["removed"], row["recovery"]) == (expected, recovered[-1], "reported")
    auto = doubted(frame, recovery="auto")
    assert auto.summary["recovery"].tolist() == ["lag", "reported"]
    assert auto.summary["removed"].tolist() == [860, 990]
    assert problems(auto)["A", problem] == expected


def test_thirty_days_without_a_recovery_is_not_yet_a_stop():
    assert (
        check(table(RISING, recovered=np.minimum(RISING - 10, 690)), "recovered_stopped")[0] is None
    )


@pytest.mark.parametrize(
    ("confirmed", "expected"),
    [([101, 10_099], (1, day(0))), ([101, 10_100], None), ([100, 200], None)],
)
def test_a_late_start_is_over_100_cases_and_1_percent(confirmed, expected):
    assert check(table(confirmed, recovered=1), "late_start")[0] == expected


@pytest.mark.parametrize("population", [None, np.nan, 0])
def test_without_a_population_there_are_only_tau_and_gamma(population):
    found, row = check(table([10, 30], recovered=[0, 10], population=population), "no_population")
    assert (found, row["tau"], row["gamma"]) == ((2, day(0)), 15, 10 / 15)
    assert row[["beta", "susceptible", "slope", "herd_index", "regime"]].isna().all()


def test_one_point_is_too_few_to_fit():
    found, row = check(table([10, 30], recovered=[0, 10]), "too_few_points")
    assert (found, row["n_points"]) == ((2, day(0)), 1)
    assert np.isnan(row["slope"])
