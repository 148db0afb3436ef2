"""The forecast: how much of its time is spent in the core, and how well it sees late counts."""

import cProfile
import pstats
from functools import cache

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast._base.errors import unwarned
from sirfast._base.notes import has_note
from workloads import workload

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

LEAST_SHARE = 0.7


@cache
def late_reports(regions=300, days=200, delays=14):
    """Each day's cases are reported over two weeks."""
    region, day, delay = np.indices((regions, days, delays)).reshape(3, -1)
    columns = {
        "region": pd.Index([f"Simulated region {n:04}" for n in range(regions)])[region],
        "date": day.astype("M8[D]").astype("M8[s]"),
        "report_date": (day + delay).astype("M8[D]").astype("M8[s]"),
        "new_cases": np.random.default_rng(0).poisson(50 * 0.7**delay * np.exp(np.sin(day / 20))),
    }
    return pd.DataFrame(columns)[day + delay < days]


CASES = {
    "weeks": (workload, {}),
    "deaths": (workload, {"target": "deaths"}),
    "days": (workload, {"period": "day", "horizon": 28}),
    "report dates": (late_reports, {}),
}


def profiled(frame, options):
    """The seconds of a forecast and its summary, and those inside the core's functions.

    The profiler slows only the Python, so the core's share is if anything too low.
    """
    with cProfile.Profile() as profile:
        summary = sirfast.forecast(frame, **options).summary
    assert summary["status"].eq("ok").all()
    stats = pstats.Stats(profile)
    own = [times[2] for (_, _, name), times in stats.stats.items() if "sirfast._core" in name]
    return stats.total_tt, sum(own)


@pytest.mark.parametrize("case", CASES)
def test_most_of_the_time_is_in_the_core(measure, case):
    table, options = CASES[case]
    whole, core = min(profiled(table(), options) for _ in range(5))
    measure(f"forecast, {case}", f"{whole * 1e3:.0f} ms, {core / whole:.0%} in the core")
    assert core / whole >= LEAST_SHARE


def says_incomplete(counts, step):
    regions, periods = counts.shape
    columns = {
        "region": np.arange(regions).repeat(periods),
        "date": np.tile(step * np.arange(periods), regions).astype("M8[D]").astype("M8[s]"),
        "new_cases": counts.ravel(),
    }
    with unwarned() as notes:
        sirfast.trend(pd.DataFrame(columns))
    return has_note(notes, "incomplete_ending")


@pytest.mark.parametrize("alone", [False, True])
@pytest.mark.parametrize("step", [1, 7])
def test_the_warning_of_an_incomplete_ending(measure, jhu, step, alone):
    """Johns Hopkins's deaths by country, as they were and with half of the last count withheld."""
    table = pd.read_csv(jhu.parent / "jhu-final/time_series_covid19_deaths_global.csv")
    totals = table.iloc[:, 4:].groupby(table["Country/Region"]).sum().to_numpy()
    counts = np.diff(totals[np.argsort(-totals[:, -1])[:40], 60:900:step]).clip(0)
    said = []
    for number, end in enumerate(np.linspace(50, counts.shape[1], 200).astype(int)):
        whole = counts[[number % 40] if alone else slice(None), end - 50 : end]
        halved = np.column_stack([whole[:, :-1], whole[:, -1] // 2])
        said.append([says_incomplete(own, step) for own in (whole, halved)])
    false, found = np.mean(said, axis=0)
    name = f"incomplete ending, {'one country' if alone else '40 countries'}, {step}-day counts"
    measure(name, f"said of {found:.0%} of the halved tables and {false:.1%} of the whole ones")
    assert false < 0.05
    assert found > (0.1 if alone else 0.8)
