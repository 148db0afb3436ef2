import numpy as np
import pytest
from matplotlib.figure import Figure

import sirfast
from support import day, may_warn_of, table

DAYS = np.arange(80)


def steady(cases=0, removals=0):
    """100 cases and removals a day, with these added to the totals."""
    confirmed, recovered = 50_000 + 100 * DAYS + cases, 49_000 + 100 * DAYS + removals
    return table(confirmed, recovered=recovered, population=1e8)


@may_warn_of("late_start")
@pytest.mark.parametrize(
    ("frame", "days"),
    [
        (steady(), []),
        (steady(cases=-900 * (DAYS >= 50)), range(50, 57)),
        (steady(cases=-110 * (DAYS >= 50)), []),  # a fall of ten
        (steady(cases=1500 * (DAYS >= 50)), range(50, 57)),
        (steady(cases=-500 * (DAYS == 50)), [50, 57]),  # taken back the next day
        (steady(removals=-2000 * (DAYS < 50)), range(50, 57)),
        (steady(removals=-100 * (DAYS - 70).clip(0)), range(77, 80)),  # removals stop
    ],
)
def test_the_windows_that_a_fault_spoils_are_doubtful(frame, days):
    windows = sirfast.sweep(frame, windows=7, metrics="doubtful")
    assert windows.loc[windows["doubtful"], "date"].tolist() == [day(number) for number in days]


@pytest.mark.parametrize("metrics", ["r_eff", ["r_eff", "doubtful"]])
def test_the_warning_counts_them_and_the_heat_map_greys_them(metrics):
    with pytest.warns(sirfast.DataQualityWarning, match="7 of 73 windows are doubtful"):
        windows = sirfast.sweep(steady(cases=-900 * (DAYS >= 50)), windows=7, metrics=metrics)
    axes = sirfast.plot.heat_map(windows, ax=Figure().subplots())
    assert np.flatnonzero(axes.collections[0].get_array().mask).tolist() == list(range(43, 50))


def test_every_absurd_window_of_2020_is_marked_and_few_of_sound_countries(countries):
    with pytest.warns(sirfast.DataQualityWarning) as caught:
        windows = sirfast.sweep(countries, metrics=["beta", "r_eff", "doubtful"])
    assert f"{windows['doubtful'].sum():,} of {len(windows):,} windows" in str(caught[0].message)
    absurd = windows[(windows["beta"] < 0) | (windows["r_eff"] > 20)]
    assert len(absurd) > 100
    assert absurd["doubtful"].all()
    late = windows[windows["date"] >= "2020-07-01"].groupby("region", observed=True)["doubtful"]
    assert late.mean()[["Germany", "Japan", "Turkey"]].max() < 0.05


@pytest.mark.parametrize("is_marked", [False, True])
def test_the_caption_calls_doubtful_windows_grey_only_if_all_are(is_marked):
    """A backlog leaves the rates in range, so only the metric shows it."""
    metrics = ["r_eff", *["doubtful"] * is_marked]
    with pytest.warns(sirfast.DataQualityWarning, match="7 of 73 windows") as caught:
        windows = sirfast.sweep(steady(cases=1500 * (DAYS >= 50)), windows=7, metrics=metrics)
    assert ("add 'doubtful' to the metrics" in str(caught[0].message)) != is_marked
    mesh = sirfast.plot.heat_map(windows, ax=Figure().subplots()).collections[0]
    assert np.ma.count_masked(mesh.get_array()) == 7 * is_marked
    assert ("undefined or doubtful" in mesh.colorbar.ax.get_ylabel()) == is_marked
