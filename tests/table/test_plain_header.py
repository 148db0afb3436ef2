"""A header's layout is remembered only where neither the cells nor an argument had a say."""

import pandas as pd

import sirfast
from sirfast._normalise import infer

DAYS = pd.date_range("2021-03-01", periods=30)
RISING = [50 + day * day for day in range(30)]


def last_count(frame, **options):
    return sirfast.read(frame, **options)["confirmed"].iloc[-1]


def test_an_argument_overrules_what_was_remembered():
    frame = pd.DataFrame({"region": "A", "date": DAYS, "confirmed": RISING, "other": range(30)})
    assert last_count(frame) == RISING[-1]
    assert last_count(frame, columns={"confirmed": "other"}) == 29
    assert last_count(frame) == RISING[-1]


def test_cells_decide_afresh_under_the_same_names():
    cells = {"region": "A", "confirmed": RISING}
    one = sirfast.read(pd.DataFrame({**cells, "x": DAYS, "y": "text"}))
    other = sirfast.read(pd.DataFrame({**cells, "x": "text", "y": DAYS.shift(400)}))
    assert (one["date"].iloc[0], other["date"].iloc[0]) == (DAYS[0], DAYS.shift(400)[0])


def test_the_usual_names_are_not_matched_again(monkeypatch):
    frame = sirfast.datasets.simulated(regions=2, days=60)
    expected = sirfast.read(frame)
    monkeypatch.setattr(infer, "find_layout", None)
    pd.testing.assert_frame_equal(sirfast.read(frame), expected)
