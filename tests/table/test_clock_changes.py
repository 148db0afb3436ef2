"""Times in a zone stay in order, and on their local day, where the clocks go back."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sirfast
from support import may_warn_of, shuffled

# Havana repeats the first hour of a day, São Paulo the last, and Lord Howe half an hour.
CHANGES = {
    "Europe/Rome": "2020-10-25",
    "America/Havana": "2020-11-01",
    "America/Sao_Paulo": "2018-02-17",
    "Australia/Lord_Howe": "2020-04-05",
}


def around_the_change(zone, step="h"):
    """Three local days, with one new case in each row."""
    day = pd.Timestamp(CHANGES[zone])
    first, end = (pd.Timestamp(day + pd.Timedelta(days=days), tz=zone) for days in (-1, 2))
    dates = pd.date_range(first, end, freq=step, inclusive="left")
    return pd.DataFrame({"region": "A", "date": dates, "confirmed": 1 + np.arange(len(dates))})


def saved(frame, path):
    frame.to_csv(path, index=False) if path.suffix == ".csv" else frame.to_parquet(path)
    return path


FORMS = {
    "frame": lambda frame, _: shuffled(frame),
    "objects": lambda frame, _: frame.astype({"date": object}),
    "arrow": lambda frame, _: pa.table(frame),
    "csv": lambda frame, folder: saved(frame, folder / "cases.csv"),
    "parquet": lambda frame, folder: saved(frame, folder / "cases.parquet"),
}


@may_warn_of("date_gap")
@pytest.mark.parametrize("form", FORMS)
def test_the_repeated_hour_is_shared_and_no_other_time_moves(form, tmp_path):
    frame = around_the_change("Europe/Rome").assign(recovered=0, population=10_000)
    series = sirfast.analyze(FORMS[form](frame, tmp_path)).series
    hours = [*range(27), 26.5, *range(27, 72)]
    assert list(series["date"]) == [
        pd.Timestamp("2020-10-24") + pd.Timedelta(hours=h) for h in hours
    ]
    assert list(series["infected"]) == list(frame["confirmed"])


@may_warn_of("date_gap")
@pytest.mark.parametrize("form", ["frame", "csv"])
@pytest.mark.parametrize("zone", CHANGES)
def test_every_case_counts_on_its_local_day(zone, form, tmp_path):
    frame = around_the_change(zone, "10min").drop(columns="confirmed").assign(new_cases=1)
    days = sirfast.incidence(FORMS[form](frame, tmp_path), period="day")
    assert list(days["new_cases"]) == [144, 147 if "Howe" in zone else 150, 144]


def test_regions_in_neighbouring_zones_keep_their_own_clocks(tmp_path):
    clocks = pd.date_range("2020-07-01", periods=48, freq="h")
    frames = [
        pd.DataFrame({"region": offset, "date": clocks.strftime(f"%Y-%m-%dT%H:%M{offset}")})
        for offset in ("+02:00", "+01:00")
    ]
    read = sirfast.read(pd.concat(frames).assign(confirmed=np.arange(96)))
    assert list(read["date"]) == [*clocks] * 2
