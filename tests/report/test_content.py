"""What the report says, read from its file without a browser."""

import json
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sirfast
from sirfast.cli import main

WEEKS = pd.date_range("2024-01-07", periods=30, freq="7D")


@pytest.fixture
def payload(report_source):
    def make(data, **options):
        text = report_source(data, **options)
        return json.loads(re.search('type="application/json">(.*?)</script>', text)[1])

    return make


def steady(dates=WEEKS, **levels):
    random = np.random.default_rng(0)
    return pd.concat(
        pd.DataFrame({"region": name, "date": dates, "new_cases": random.poisson(own, len(dates))})
        for name, own in levels.items()
    ).reset_index(drop=True)


def regions_of(payload):
    return pd.DataFrame(payload["present"]["regions"]).set_index("name")


def test_a_total_is_neither_added_nor_counted(payload, tmp_path):
    parts = steady(Avon=900, Bude=500, Cole=200)
    sums = parts.groupby("date", as_index=False)["new_cases"].sum()
    found = payload(pd.concat([parts, sums.assign(region="Total")]))
    assert found["overall"]["reports"]["cases"] == sums["new_cases"].tolist()
    assert regions_of(found).query("is_total").index.tolist() == ["Total"]
    assert "of 3 regions" in (tmp_path / "out.html").read_text("utf-8")


@pytest.mark.parametrize(("level", "last"), [(2000, -1), (9000, -3)])
def test_a_region_that_is_late_does_not_make_the_whole_decline(payload, level, last):
    frame = steady(Avon=5000, Bude=4000, Cole=level)[:-2]
    state = payload(frame)["overall"]["state"]
    assert state["state"] == "unclear"
    assert pd.Timestamp(state["last"], unit="D") == WEEKS[last]
    assert state["count"] == frame.loc[frame["date"] == WEEKS[last], "new_cases"].sum()


def test_one_backlog_is_flagged_and_does_not_make_the_whole_grow(payload):
    frame = steady(pd.date_range("2024-01-01", periods=120), Avon=5000, Bude=4000, Cole=300)
    frame.loc[len(frame) - 3, "new_cases"] += 8000
    found = payload(frame)
    assert found["overall"]["state"]["state"] == "unclear"
    assert found["overall"]["state"]["count"] == frame.groupby("region").tail(7)["new_cases"].sum()
    assert regions_of(found)["is_unusual"].tolist() == [False, False, True]


def test_reports_still_to_come_do_not_make_the_whole_decline(payload):
    days = steady(pd.date_range("2024-01-01", periods=90), Avon=300, Bude=200)
    delays = [days.assign(report_date=days["date"] + pd.Timedelta(days=d)) for d in range(8)]
    frame = pd.concat(delays).loc[lambda rows: rows["report_date"] <= days["date"].max()]
    assert payload(frame)["overall"]["state"]["state"] == "unclear"
    summed = frame.groupby(["region", "date"], as_index=False)["new_cases"].sum()
    assert payload(summed)["overall"]["state"]["state"] == "declining"


def test_the_groups_of_a_list_of_cases_are_added_up_but_not_its_snapshots(payload):
    cases = pd.DataFrame({"date": WEEKS.repeat(30), "hospital": ["Port", "Fen", "Fen"] * 300})
    overall = payload(cases, counts="records", by="hospital")["overall"]
    assert sum(overall["reports"]["cases"]) == 900
    twice = pd.concat(cases.assign(as_of=day) for day in WEEKS[-1] + pd.to_timedelta([1, 2], "D"))
    overall = payload(twice, counts="records", by=["as_of", "hospital"])["overall"]
    assert "differ in as_of" in overall["reason"]


def test_irregular_totals_do_not_make_the_whole_sure_of_a_change(payload, shared):
    found = payload(shared / "data/surveillance/ebola_country_timeseries.csv")
    assert set(regions_of(found)["state"]) == {"unclear", "stale", "surge"}
    assert found["overall"]["state"]["state"] == "unclear"


def test_a_region_that_stopped_reporting_has_no_direction(payload):
    frame = steady(Avon=500, Bude=20 * 1.2 ** np.arange(30))[:-6]
    old = regions_of(payload(frame, population=1e6)).loc["Bude"]
    assert (old["state"], old["is_current"], pd.isna(old["doubling_days"])) == (
        "stale",
        False,
        True,
    )


def test_months_have_their_own_count_and_rate(payload):
    frame = steady(pd.date_range("2021-01-31", periods=26, freq="ME"), Avon=900, Bude=50)
    found = payload(frame, population=2e5)
    last = frame.groupby("region")["new_cases"].last()
    assert regions_of(found)["rate"].tolist() == (last / 2).tolist()
    assert found["overall"]["state"]["sentence"].endswith(
        f"{last.sum():,} reported in the month to 28 February 2023."
    )
    assert "years of routine reports" in found["waves"]["reason"]
    assert "daily or weekly" in payload(frame, start="2022-01-01")["waves"]["reason"]


def test_a_stream_and_a_file_give_the_page_of_a_frame(payload, tmp_path):
    frame = steady(Avon=500, Bude=40)
    expected = payload(frame)
    assert payload(pa.table(frame).to_reader()) == expected
    frame.to_parquet(tmp_path / "in.parquet")
    assert payload(tmp_path / "in.parquet") == expected


def test_one_warning_speaks_for_all_sections(told, tmp_path):
    frame = steady(Avon=500, Bude=40)
    assert told(sirfast.write_report, frame, tmp_path / "out.html")[1] == ""
    _, warning = told(sirfast.write_report, frame.drop(index=9), tmp_path / "out.html")
    assert warning.count("taken as unknown") == 1


def test_bad_input_leaves_no_file(tmp_path, capsys):
    one_total = pd.DataFrame({"date": WEEKS[:1], "confirmed": 5})
    with pytest.raises(sirfast.InputError, match="no new cases"):
        sirfast.write_report(one_total, tmp_path / "out.html")
    steady(Avon=5).to_csv(tmp_path / "in.csv", index=False)
    command = ["report", str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.html")]
    assert main([*command, "--shapes", "europe"]) == 1
    assert "'world', 'us-states', 'us-counties'" in capsys.readouterr().err
    assert not (tmp_path / "out.html").exists()


@pytest.mark.parametrize(
    ("file", "megabytes"),
    [
        ("surveillance/outbreaks_zika_girardot_2015.csv", 0.6),
        ("surveillance/ecdc_weekly_cases_deaths.csv", 1.5),
        ("jhu-2020-12-13", 3),
    ],
)
def test_real_files_give_small_pages(payload, shared, tmp_path, file, megabytes):
    found = payload(shared / "data" / file, serial_interval=(4.7, 2.9))
    assert regions_of(found)["state"].isin(["growing", "declining"]).any()
    assert (tmp_path / "out.html").stat().st_size < megabytes * 1e6


@pytest.mark.parametrize(("leap", "overall"), [(400, "unclear"), (40_000, "surge")])
def test_a_surge_is_a_region_s_state_and_a_large_one_is_the_whole_s(payload, leap, overall):
    frame = steady(WEEKS, Avon=3000, Bude=20)
    frame.loc[frame.index[frame["region"] == "Bude"][-1], "new_cases"] = leap
    found = payload(frame)
    assert regions_of(found)["state"].tolist()[1] == "surge"
    assert found["overall"]["state"]["state"] == overall
