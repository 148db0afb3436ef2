"""The report draws what was reported, and says nothing that its own counts contradict."""

import json
import re
import sys

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast._base.errors import unwarned
from sirfast.cli import main

DAYS = pd.date_range("2025-01-01", periods=120)


@pytest.fixture
def report(tmp_path):
    def make(data, **options):
        with unwarned():
            sirfast.write_report(data, tmp_path / "out.html", **options)
        text = (tmp_path / "out.html").read_text("utf-8")
        payload = json.loads(re.search('type="application/json">(.*?)</script>', text)[1])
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
