"""A great many regions are summarised a few at a time, and must come out as from one scan."""

import warnings

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast import _core
from sirfast._engine import scanning

REGIONS, DAYS = 2500, 6


def faulty_table():
    """With blanks, falls, repeats, a total, rows without a key, and regions that start late."""
    random = np.random.default_rng(5)
    new = random.integers(-5, 90, (REGIONS, DAYS))
    days = np.arange(DAYS) + 40 * (random.random((REGIONS, 1)) < 0.01)
    names = [f"place {number}" for number in random.permutation(REGIONS)]
    names[7], names[1500] = "Total", None
    frame = pd.DataFrame(
        {
            "region": np.repeat(names, DAYS),
            "date": np.datetime64("2021-03-01") + days.ravel(),
            "confirmed": (100.0 + new.cumsum(axis=1)).ravel(),
            "recovered": np.tile(np.arange(DAYS) * 9, REGIONS),
            "population": 1e6,
        }
    )
    frame.loc[random.random(len(frame)) < 0.02, "confirmed"] = np.nan
    return pd.concat([frame, frame[600:603]], ignore_index=True)


@pytest.fixture
def in_parts(monkeypatch):
    """Lowers the bound of "many". The list gets whether each attempt gave a summary."""
    made, summary_of_many = [], _core.summary_of_many

    def watched(*arguments):
        result = summary_of_many(*arguments)
        made.append(result is not None)
        return result

    def start():
        monkeypatch.setattr(scanning, "MANY_REGIONS", 10)
        monkeypatch.setattr(_core, "summary_of_many", watched)
        return made

    return start


def results(frame, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = sirfast.analyze(frame, **options)
    tables = [result.summary, result.quality, result.pooled.to_frame(), result.series]
    return tables, [str(warning.message) for warning in caught]


def assert_same(ours, expected):
    assert ours[1] == expected[1]
    for table, other in zip(ours[0], expected[0], strict=True):
        pd.testing.assert_frame_equal(table, other, check_exact=True)


@pytest.mark.parametrize(
    ("order", "options"),
    [
        ([], {"end": "2021-03-05"}),
        (["date"], {"recovery": "auto", "population": {"place 3": 500, "place 2400": 9000}}),
        (["region", "date"], {"totals": True, "threads": 1}),
        (["confirmed"], {"start": "2021-03-03", "threads": 3}),
    ],
)
def test_the_results_are_those_of_one_scan(in_parts, order, options):
    frame = faulty_table()
    frame = frame.sort_values(order, kind="stable") if order else frame
    expected = results(frame, **options)
    made = in_parts()
    assert_same(results(frame, **options), expected)
    assert made == [True]


def test_times_of_day_still_tell_rows_apart(in_parts):
    frame = faulty_table().dropna().drop_duplicates().rename(columns={"confirmed": "new_cases"})
    later = frame[9000:9001].assign(date=lambda row: row["date"] + pd.Timedelta(hours=6))
    frame = pd.concat([frame, later])
    expected = results(frame)
    made = in_parts()
    assert_same(results(frame), expected)
    assert made == [False, True]


def test_a_conflict_is_still_refused_by_name(in_parts):
    frame = faulty_table().dropna()
    frame = pd.concat([frame, frame[9000:9001].assign(confirmed=7.0)])
    in_parts()
    with pytest.raises(sirfast.InputError, match=f"{frame['region'].iloc[-1]}.*duplicate rows"):
        sirfast.analyze(frame)


@pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")
def test_a_subtotal_is_seen_among_many_names():
    frame = faulty_table().replace({"region": {"place 9": "Ohio total", "place 8": "Dallas"}})
    summary = sirfast.analyze(frame).summary
    assert summary.index[summary["is_total"]].tolist() == ["Ohio total"]
