"""The report draws what was reported, and says nothing that its own counts contradict."""

import json
import re
import sys

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast.cli import main
from sirfast.report.disagreement import caveat

DAYS = pd.date_range("2025-01-01", periods=120)


@pytest.fixture
def report(report_source):
    def make(data, **options):
        text = report_source(data, **options)
        found = re.search('type="application/json">(.*?)</script>', text)
        payload = found and json.loads(found[1])
        return payload, " ".join(text[text.index("<main>") : text.index("</main>")].split())

    return make


def poisson(dates=DAYS, **levels):
    random = np.random.default_rng(3)
    return pd.concat(
        pd.DataFrame({"region": name, "date": dates, "new_cases": random.poisson(own, len(dates))})
        for name, own in levels.items()
    ).reset_index(drop=True)


def test_a_terminal_is_told_of_the_users_table_alone(tmp_path, capsys, monkeypatch):
    sirfast.datasets.simulated(regions=3, days=60).to_csv(tmp_path / "in.csv", index=False)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["report", str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.html")]) == 0
    (line,) = re.findall("sirfast: read .*", capsys.readouterr().err)
    assert "for 3 places" in line


def test_a_table_without_its_zeros_is_reported_as_the_one_with_them(report):
    whole = poisson(**{f"Town {i}": 0.3 for i in range(12)})
    payload, text = report(whole[whole["new_cases"] > 0])
    state, reports = payload["overall"]["state"], payload["overall"]["reports"]
    assert pd.Timestamp(state["last"], unit="D") == DAYS[-1]
    assert state["count"] == whole.loc[whole["date"] > DAYS[-8], "new_cases"].sum()
    assert payload["present"]["regions"] == report(whole)[0]["present"]["regions"]
    assert not any(reports["missing"])
    assert "taken to have had none" in text


def test_the_trend_of_a_sparse_table_holds_its_batches(report):
    frame = poisson(Avon=0.3, Bude=0.3, Cole=0)
    frame.loc[(frame["region"] == "Cole") & (frame["date"].dt.day % 5 == 0), "new_cases"] = 60
    expected = report(frame[frame["new_cases"] > 0])[0]["overall"]["trend"]["expected"]
    assert np.mean(expected) == pytest.approx(frame["new_cases"].sum() / len(DAYS), rel=0.15)


def test_gaps_among_large_counts_are_not_taken_for_zeros(report):
    frame = poisson(Avon=400, Bude=500, Cole=30)
    frame.loc[:9, "new_cases"] = 1
    payload, text = report(frame.drop(frame.index[-3:]))
    assert payload["overall"]["reports"]["missing"][-1] == pytest.approx(30, rel=0.3)
    assert "taken to have had none" not in text


def test_much_that_is_unknown_is_not_estimated_and_the_headline_stays_current(report):
    frame = poisson(**{f"Town {i}": 3 for i in range(12)})
    is_kept = (frame["date"] < DAYS[60]) | (np.random.default_rng(0).random(len(frame)) < 0.1)
    frame = frame[is_kept | (frame.index == len(frame) - 1)]
    found = report(frame, absent="unknown")[0]["overall"]
    assert not any(found["reports"]["missing"][70:])
    assert not any(found["trend"]["expected"])
    assert "cannot be judged" in report(frame, absent="unknown", brief=True)[1]
    week = frame.loc[frame["date"] > DAYS[-8], "new_cases"].sum()
    assert found["state"]["state"] == "stale"
    assert f"{week} reported in the 7 days to 30 April 2025" in found["state"]["sentence"]


@pytest.mark.parametrize("counts", ["new", "records"])
def test_no_problems_are_denied_beside_a_note(report, counts):
    frame = poisson(DAYS[:30], Avon=9, Bude=8)
    if counts == "records":
        frame = frame.loc[frame.index.repeat(frame.pop("new_cases"))].reset_index(drop=True)
    assert "none found" in report(frame, counts=counts)[1]
    frame.loc[0, "date"] = pd.NaT
    assert not re.search("none found|None were found", report(frame, counts=counts)[1])


def test_a_file_of_populations_names_the_codes(report, tmp_path):
    (tmp_path / "p.csv").write_text(
        "location,location_name,population\n02,Alaska,700000\n39,Ohio,11800000\n"
    )
    frame = poisson(DAYS[:30], **{"02": 9, "39": 80})
    regions = report(frame, population=tmp_path / "p.csv")[0]["present"]["regions"]
    assert (regions["name"], regions["population"]) == (["Alaska", "Ohio"], [700_000, 11_800_000])


@pytest.mark.parametrize(
    ("state", "doubling", "count", "before", "said"),
    [
        ("growing", 4, 403, 206, "doubling time"),
        ("growing", 8, 403, 206, ""),
        ("likely_growing", 20, 4, 15, "direction"),
        ("declining", np.nan, 30, 20, "direction"),
        ("declining", np.nan, 20, 30, ""),
        ("unclear", np.nan, 4, 15, ""),
        ("growing", 4, 403, np.nan, ""),
    ],
)
def test_counts_that_belie_a_trend_are_explained(state, doubling, count, before, said):
    row = {"state": state, "count": count, "before": before, "to_come": 0, "days": 7}
    row |= {"doubling_days": doubling, "halving_days": np.nan, "growth_rate": np.log(2) / doubling}
    assert caveat(row).partition(" is ")[0].removeprefix("The ") == said


def test_a_place_whose_week_goes_against_its_direction_is_marked(report):
    days = DAYS[:42]
    level = 3 * np.exp(np.arange(-41, 1) / 8)
    level[28:35] *= 2.8
    rising = np.diff(level.cumsum().round(), prepend=0).astype(int)
    dates = {"Avon": days.repeat(rising), "Bude": days.repeat(5)}
    frame = pd.concat(pd.DataFrame({"region": key, "date": own}) for key, own in dates.items())
    payload, text = report(frame, counts="records")
    bude, avon = payload["situation"]["places"]
    assert avon["state"].endswith("growing")
    assert avon["week"] < avon["week_before"]
    assert (avon["goes_against"], bude["goes_against"]) == (True, False)
    assert "fewer this week" in text
