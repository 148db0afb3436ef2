"""The nowcast's coverage of weekly counts whose delays are long and keep changing."""

import numpy as np
import pandas as pd
import pytest

import sirfast

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

WEEKS, LONGEST = 260, 60


def wandering(random, places, memory, sd):
    values = random.normal(0, sd, (places, WEEKS))
    for week in range(1, WEEKS):
        values[:, week] = memory * values[:, week - 1] + np.sqrt(1 - memory**2) * values[:, week]
    return values


def changing_delays(seed, size, weeks_of_delay, backlog_chance, places=12):
    """Seasonal epidemics. Reporting slows with the load, and changes its speed twice a year."""
    random, week = np.random.default_rng(seed), np.arange(WEEKS)
    load = 1.4 * np.sin(2 * np.pi * week / 52) + wandering(random, places, 0.97, 0.9)
    waiting = random.poisson(size * np.exp(load))
    spells = np.cumsum(random.random(load.shape) < 1 / 26, axis=1)
    speed = np.take_along_axis(random.normal(0, 0.5, load.shape), spells, axis=1)
    speed = np.exp(speed - load / 4 + random.normal(0, 0.2, load.shape)) / weeks_of_delay
    by_onset = np.exp(wandering(random, places, 0.9, 0.25))
    backlog = (random.random(load.shape) < backlog_chance) * random.uniform(0.2, 1, load.shape)
    counts = np.empty((places, WEEKS, LONGEST), int)
    for delay in range(LONGEST):
        then = np.minimum(week + delay, WEEKS - 1)
        hazard = speed[:, then] * by_onset / (1 + delay / 10) + backlog[:, then] * (delay > 1)
        counts[..., delay] = random.binomial(waiting, -np.expm1(-hazard * (1 if delay else 0.4)))
        waiting -= counts[..., delay]
    place, onset, delay = np.nonzero(counts)
    columns = {
        "region": place,
        "date": (7 * onset).astype("M8[D]"),
        "report_date": (7 * (onset + delay)).astype("M8[D]"),
        "new_cases": counts[place, onset, delay],
    }
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("size", "weeks_of_delay", "backlog_chance"), [(30, 2, 0), (300, 3, 0), (1000, 2, 0.04)]
)
def test_intervals_hold_under_changing_delays(measure, size, weeks_of_delay, backlog_chance):
    table = changing_delays(100 + size, size, weeks_of_delay, backlog_chance)
    final = table.groupby(["region", "date"])["new_cases"].sum().rename("final")
    made = pd.concat(
        sirfast.nowcast(own, as_of=day, quantiles=[0.025, 0.975]).quantiles
        for _, own in table.groupby("region")  # alone, since one series has the fewest trials
        for day in (7 * np.arange(40, WEEKS - LONGEST, 8)).astype("M8[D]")
    )
    made = made[made["horizon"] > -8].join(final, on=["region", "date"]).fillna({"final": 0})
    lower, upper = (made[made["quantile"] == level] for level in (0.025, 0.975))
    held = 1 - (lower["final"] < lower["value"]).mean() - (upper["final"] > upper["value"]).mean()
    measure(f"nowcast, changing delays, {size} a week", f"the 95% interval holds {held:.1%}")
    assert 0.91 < held < 0.98
