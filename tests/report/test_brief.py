"""What the brief says. test_page.py prints it."""

import re

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast._base.errors import unwarned
from sirfast.cli import main
from sirfast.report.brief_chart import Curves, chart
from sirfast.report.keys import place_names, split_keys


def weekly(series, keys):
    dates = pd.date_range("2024-01-06", periods=30, freq="7D")
    return pd.concat(
        pd.DataFrame({**dict(zip(keys, key, strict=True)), "date": dates, "new_cases": counts})
        for key, counts in series.items()
    )


def brief_of(frame, folder, **options):
    with unwarned():
        sirfast.write_report(frame, folder / "brief.html", brief=True, **options)
    return (folder / "brief.html").read_text("utf-8")


def charts(text):
    return re.findall(r"<figure>\s*<h3>(.*?)</h3>", text)


def test_a_small_outbreak_comes_before_larger_diseases(tmp_path):
    series = {(f"Common {n}",): np.full(30, 100 * n) for n in range(1, 9)}
    series[("<b>Rare",)] = [0] * 29 + [60]
    text = brief_of(weekly(series, ["disease"]), tmp_path, by="disease")
    assert charts(text) == ["&lt;b&gt;Rare", *(f"Common {n}" for n in range(8, 3, -1))]
    assert re.findall(r'scope="row">(.*?)<', text)[:2] == ["&lt;b&gt;Rare", "Common 8"]
    assert "<b>Rare" not in text
    assert "<script" not in text


def test_two_keys_give_a_chart_for_each_virus(tmp_path):
    rising = np.round(20 * 1.15 ** np.arange(30))
    series = {
        ("Flu", "Ohio"): rising[::-1], ("Flu", "Utah"): np.full(30, 70),
        ("RSV", "Ohio"): np.full(30, 50), ("RSV", "Utah"): rising,
    }  # fmt: skip
    text = brief_of(weekly(series, ["virus", "state"]), tmp_path, by=["virus", "state"])
    assert charts(text) == ["RSV", "Flu"]
    assert re.findall(r"2 of 2 report: (\d) growing, (\d) declining", text) == [
        ("1", "0"),
        ("0", "1"),
    ]


@pytest.mark.parametrize(
    ("keys", "rows", "groups", "places"),
    [
        (["virus", "state"], ["Flu Ohio", "RSV Utah"], ["Flu", "RSV"], ["Ohio", "Utah"]),
        (["virus", "state"], ["Flu Ohio", "Flu Utah"], None, ["Ohio", "Utah"]),
        (["state", "county"], ["Ohio Lake", "Utah Iron"], None, ["Ohio / Lake", "Utah / Iron"]),
    ],
)
def test_only_a_key_that_varies_and_is_no_place_makes_groups(keys, rows, groups, places):
    index = pd.MultiIndex.from_tuples([tuple(row.split()) for row in rows], names=keys)
    assert getattr(split_keys(index), "groups", None) == groups
    assert place_names(index) == places


def test_bars_and_ticks_share_one_scale():
    reports = pd.DataFrame({"date": [7.0, 14, 21], "days": 7, "value": [200, np.nan, 50]})
    none = pd.DataFrame(columns=["date", "value", "median", "lower_90", "upper_90"], dtype=float)
    drawn = chart(Curves(reports, none, none), "week", (7, 21), 300)
    height, (level, text) = drawn["size"][1], drawn["levels"][1]
    tops = np.array(re.findall(r"V([\d.]+)H", drawn["bars"]), float)
    np.testing.assert_allclose((height - tops) / (height - level) * int(text), [200, 50], atol=0.5)


def test_the_command_writes_it_and_warns_of_a_window(tmp_path, capsys):
    weekly({("Ohio",): np.full(30, 40)}, ["state"]).to_csv(tmp_path / "a.csv", index=False)
    page = tmp_path / "a.html"
    main(["report", str(tmp_path / "a.csv"), "--brief", "--window", "7", "-o", str(page)])
    assert charts(page.read_text("utf-8")) == ["Cases"]
    assert "the brief has no SIR fits" in capsys.readouterr().err
