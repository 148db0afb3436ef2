"""What the report's first screen says, read from its file without a browser."""

import html
import re

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast.cli import main
from sirfast.report.signals import contrasts
from sirfast.report.wording import for_readers

WEEKS = pd.date_range("2024-01-07", periods=30, freq="7D")


def weekly(key="region", column="new_cases", **series):
    return pd.concat(
        pd.DataFrame({key: name, "date": WEEKS[-len(own) :], column: own})
        for name, own in series.items()
    )


def noise(mean, size=30, seed=0):
    return np.random.default_rng(seed).poisson(mean, size)


@pytest.fixture
def text(report_source):
    """Writes a report, and gives a function for the words from an element's id on."""

    def make(data, **options):
        page = report_source(data, **options)
        page = page[page.index("<body") : page.index("<script")]

        def part(name, end="</div>"):
            own = page.split(f'id="{name}"')[1].split(">", 1)[1].split(end)[0] if name else page
            return " ".join(html.unescape(re.sub("<[^>]*>", "", own)).split())

        return part

    return make


def test_an_outbreak_among_diseases_comes_first_and_is_news(text):
    frame = weekly(
        "disease", Mumps=noise(40), Zika=[*noise(2, 29), 90], Polio=[*noise(30, 28), 95, 31]
    )
    part = text(frame, by="disease")
    page = part("")
    assert (
        page.index("Surge: Zika.")
        < page.index("1 alert among 3 diseases")
        < page.index("Cases are")
    )
    assert "chance alone would give under 0.1" in part("alerts")
    assert "Zika: 90 reported, against about 2 expected" in part("alerts")
    assert "New alert or surge: Zika. Alert or surge over: Polio." in part("changed")
    assert "Zika" not in part("ahead")
    assert not re.search("[Rr]egion", page)


def test_the_week_before_is_the_table_as_it_stood(text):
    steady = noise(200, 28)
    then = (
        weekly(Avon=[*steady, 600, np.nan]).dropna().assign(as_of=WEEKS[-2] + pd.Timedelta(days=4))
    )
    now = weekly(Avon=[*steady, 201, 199]).assign(as_of=WEEKS[-1] + pd.Timedelta(days=3))
    said = text(pd.concat([then, now]))("changed")
    assert "199, after 201 (first reported as 600). Alert or surge over." in said
    assert "as it stood on 25 July 2024" in said
    later = now.assign(as_of=pd.Timestamp("2025-01-01"))
    frame = pd.concat([then, now, later, later.assign(as_of=pd.Timestamp("2025-01-08"))])
    assert "as it stood" not in text(frame, end=WEEKS[-1])("changed")
    said = text(now.drop(columns="as_of"))("changed")
    assert said.endswith("199, after 201. No direction or warning has changed.")


def test_a_late_series_dates_its_alert_and_casts_doubt_on_the_total(text):
    frame = weekly(Avon=noise(900), Bude=[*noise(5, 28), 40, np.nan]).dropna()
    part = text(frame)
    assert "Bude: 40 reported up to 21 July 2024, against" in part("alerts")
    assert "lacks reports from 1 region, so a total may be too low" in part("changed")
    assert "lacks reports" not in text(frame, end=WEEKS[-2])("changed")


def test_the_forecast_of_the_sum_does_not_follow_one_regions_backlog(text):
    days = pd.date_range("2024-01-01", periods=90)
    frame = pd.concat(
        pd.DataFrame({"region": name, "date": days, "new_cases": noise(100, 90, seed)})
        for seed, name in enumerate("ABC")
    ).reset_index(drop=True)
    frame.loc[85, "new_cases"] = 3000
    median = re.search(r"Overall: ([\d,]+)", text(frame)("ahead"))[1]
    assert int(median.replace(",", "")) == pytest.approx(2100, rel=0.05)


@pytest.mark.parametrize(
    ("column", "label", "said"),
    [
        ("hospital_admissions", None, "Admissions"),
        ("new_cases", "<b>calls</b>", "<b>calls</b>"),
        ("new_cases", None, "Cases"),
    ],
)
def test_only_cases_are_called_cases_and_get_the_models_of_an_epidemic(text, column, label, said):
    wave = np.round(3000 * np.exp(-(((np.arange(30) - 12) / 5) ** 2))) + 20
    frame = weekly("state", column, Avon=wave, Bude=2 * wave)
    page = text(frame, label=label, population=1e6, columns={"new_cases": column})("")
    assert f"{said} by week" in page
    assert "of 2 states" in page
    assert ("Kinetics of growth" in page) == (said == "Cases")


def test_advice_goes_to_the_terminal(tmp_path, capsys):
    weekly(Avon=noise(50)).to_csv(tmp_path / "in.csv", index=False)
    command = ["report", str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.html")]
    assert main(command) == 0
    assert "Rt needs --serial-interval" in capsys.readouterr().err
    assert not re.search(
        "serial.interval=|--serial|--population", (tmp_path / "out.html").read_text("utf-8")
    )
    assert main([*command[:-1], str(tmp_path / "out.xlsx"), "--label", "visits"]) != 0
    assert "--label is for the page" in capsys.readouterr().err
    notes = ["Rows were left out; where= keeps them. 3 are late. Give more.", "ages= was not used."]
    assert for_readers(notes) == ["Rows were left out. 3 are late."]
    with pytest.raises(sirfast.InputError, match="Give what is counted"):
        sirfast.write_report(tmp_path / "in.csv", tmp_path / "out.html", label=" ")


@pytest.mark.parametrize(
    ("state", "first", "last", "to_come", "reason"),
    [
        ("growing", 110, 130, 0, ""),
        ("growing", 110, 90, 0, "growth_ends"),
        ("likely_growing", 85, 95, 0, "starts_lower"),
        ("declining", 90, 60, 0, ""),
        ("declining", 90, 95, 0, "decline_ends"),
        ("declining", 120, 80, 30, "still_to_come"),
        ("declining", 120, 80, 0, "starts_higher"),
        ("unclear", 105, 120, 0, ""),
        ("unclear", 120, 200, 0, "rise_ahead"),
        ("growing", np.nan, np.nan, 0, ""),
    ],
)
def test_a_forecast_is_explained_only_where_it_seems_to_disagree(
    state, first, last, to_come, reason
):
    row = {"state": state, "count": 100, "days": 7, "usual_days": 7, "to_come": to_come}
    table = pd.DataFrame([row | {"next_median": first, "far_median": last}])
    assert contrasts(table, is_count=True).tolist() == [reason]
