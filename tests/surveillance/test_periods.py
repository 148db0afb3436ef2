"""Weeks and months, and counting by them."""

import epiweeks
import numpy as np
import pandas as pd
import pytest

from sirfast import InputError, incidence, read
from support import shuffled

SYSTEMS = {"iso": "iso", "mmwr": "cdc"}


def dates(frame):
    return frame["date"].dt.strftime("%Y-%m-%d").tolist()


def weeks_of(system, years):
    return [w for year in years for w in epiweeks.Year(year, SYSTEMS[system]).iterweeks()]


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_week_of_sixty_years_ends_as_epiweeks_says_and_shows_its_system(system):
    weeks = weeks_of(system, range(1990, 2050))
    frame = pd.DataFrame({"year": [w.year for w in weeks], "week": [w.week for w in weeks]})
    assert dates(incidence(frame.assign(new_cases=1))) == [str(w.enddate()) for w in weeks]


@pytest.mark.parametrize(
    "form",
    ["{y}-W{w:02}", "{y}W{w}", "{y}{w:02}", "{y}-{w:02}", "{y}/{w}", "{y} week {w}", "KW {w}/{y}",
     "{y}-KW{w:02}", "{w:02}.{y}", "Week {w}, {y}", "{y}-S{w:02}", "{y}年第{w}週"],
)  # fmt: skip
@pytest.mark.parametrize("system", SYSTEMS)
def test_weeks_are_read_in_their_usual_spellings(form, system):
    weeks = weeks_of(system, [2020, 2021])[50:56]
    frame = pd.DataFrame({"week": [form.format(y=w.year, w=w.week) for w in weeks], "new_cases": 1})
    assert dates(incidence(frame, week=system)) == [str(w.enddate()) for w in weeks]


def test_a_week_that_does_not_exist_is_refused():
    frame = pd.DataFrame({"year": 2025, "week": [52, 53], "new_cases": 1})
    with pytest.raises(InputError, match=r"(?s)week 53 in 2025.*week='mmwr'"):
        incidence(frame, week="iso")
    with pytest.raises(InputError, match="week 53 in 2023"):
        incidence(frame.assign(year=2023))


def test_another_column_s_dates_show_the_system_or_which_day_a_date_is():
    weeks = weeks_of("mmwr", [2023])[:5]
    frame = pd.DataFrame({"year": 2023, "week": range(1, 6), "new_cases": [4, 1, 5, 2, 3]})
    for name in ("date", "start_of_period_date"):
        own = frame.assign(**{name: [str(w.startdate()) for w in weeks]})
        assert dates(incidence(own)) == [str(w.enddate()) for w in weeks]


def test_the_weeks_of_a_season_fall_in_two_years():
    frame = pd.DataFrame({"season": "2022/23", "week": [51, 52, 1], "new_cases": 1})
    assert dates(incidence(frame, week="iso")) == ["2022-12-25", "2023-01-01", "2023-01-08"]


@pytest.mark.parametrize(
    "months",
    [
        ["2023-12", "2024-01", "2024-02"],
        ["Dec 2023", "January 2024", "Feb 2024"],
        ["2023M12", "2024M01", "2024M02"],
        ["diciembre 2023", "enero 2024", "febrero 2024"],
        ["2023-12-01", "2024-01-01", "2024-02-01"],
        pd.period_range("2023-12", periods=3, freq="M"),
    ],
)
def test_a_month_is_dated_by_its_last_day(months):
    frame = incidence(pd.DataFrame({"date": months, "new_cases": 1}))
    assert dates(frame) == ["2023-12-31", "2024-01-31", "2024-02-29"]
    assert frame["days"].tolist() == [31, 31, 29]


def test_doubts_about_the_calendar_are_named(told):
    assert (
        "week='iso'"
        in told(read, pd.DataFrame({"date": ["2023-01", "2023-02"], "new_cases": 1}))[1]
    )
    mondays = pd.DataFrame(
        {"date": pd.date_range("2024-01-01", periods=4, freq="7D"), "new_cases": 1}
    )
    assert "columns={'week_start': 'date'}" in told(incidence, mondays)[1]
    assert dates(incidence(mondays, columns={"week_start": "date"}))[0] == "2024-01-07"


@pytest.mark.parametrize(
    ("options", "frequency"),
    [
        ({"period": "week"}, "W-SUN"),
        ({"period": "week", "week": "mmwr"}, "W-SAT"),
        ({"period": "month"}, "ME"),
    ],
)
def test_periods_are_those_of_pandas_for_every_kind_of_count(options, frequency):
    random = np.random.default_rng(1)
    days = pd.date_range("1969-11-03", periods=150)
    grid = pd.MultiIndex.from_product([["A", "B", "C"], days], names=["region", "date"])
    new = pd.DataFrame({"new_cases": random.poisson(3, len(grid))}, grid).reset_index()
    groups = new.groupby(["region", pd.Grouper(key="date", freq=frequency)])["new_cases"]
    expected = groups.agg(["sum", "size"]).reset_index()
    totals = new.assign(confirmed=new.groupby("region")["new_cases"].cumsum())
    eve = totals.drop_duplicates("region").assign(date=days[0] - pd.Timedelta(days=1), confirmed=0)
    records = new.loc[new.index.repeat(new["new_cases"]), ["region", "date"]]
    records["date"] += pd.to_timedelta(random.integers(0, 24, len(records)), unit="h")
    for data, kind in (
        (new, None),
        (pd.concat([eve, totals]).drop(columns="new_cases"), None),
        (records, "records"),
    ):
        frame = incidence(shuffled(data), counts=kind, start=days[0], **options)
        assert dates(frame) == dates(expected)
        assert frame["new_cases"].tolist() == expected["sum"].tolist()
        assert frame["days"].tolist() == expected["size"].tolist()


def test_a_total_s_first_row_is_unknown_and_a_rise_covers_the_days_since_the_last_report(told):
    days = pd.to_datetime(["2024-03-01", "2024-03-02", "2024-03-05", "2024-03-06"])
    frame, warning = told(incidence, pd.DataFrame({"date": days, "confirmed": [50, 54, 66, 65]}))
    np.testing.assert_array_equal(frame["new_cases"], [np.nan, 4, np.nan, np.nan, 12, -1])
    assert frame["days"].tolist() == [0, 1, 0, 0, 3, 1]
    assert "1 gap" in warning


def test_weeks_cannot_be_split_into_days():
    with pytest.raises(InputError, match="a row for each week"):
        incidence(pd.DataFrame({"week": ["2024-W01"], "new_cases": 1}), period="day")


def test_rows_that_are_centuries_apart_are_still_grouped(told):
    days = np.array(["0100-01-01", "9000-01-01"] * 2, "M8[s]").repeat(3)
    frame = pd.DataFrame({"region": list("ABC") * 4, "date": days, "sex": ["F"] * 6 + ["M"] * 6})
    assert read(frame.assign(new_cases=2), sum_over="sex")["new_cases"].tolist() == [4] * 6


@pytest.mark.parametrize(
    ("names", "last"), [(["W1", "W2", "W3"], "2023-01-22"), (["Jan", "Feb", "Mar"], "2023-03-31")]
)
def test_periods_in_columns_take_their_year_from_the_row(names, last):
    rows = pd.DataFrame([["A", 2023, 9, 2, 1]], columns=["district", "year", *names])
    frame = incidence(rows, counts="new", week="iso")
    assert (frame["new_cases"].tolist(), dates(frame)[-1]) == ([9, 2, 1], last)


@pytest.mark.parametrize("name", ["cases", "Cases"])
def test_a_yearly_sum_beside_periods_in_columns_is_left_out_and_named(name, told, tmp_path):
    (tmp_path / "a.csv").write_text(f"district,year,{name},Jan,Feb,Mar\nA,2023,12,9,2,1\n")
    frame, warning = told(incidence, tmp_path / "a.csv", counts="new")
    assert frame["new_cases"].tolist() == [9, 2, 1]
    assert f"Left out {name!r}" in warning


def test_totals_that_start_again_each_year_are_carried_on(told):
    rows = pd.DataFrame({"year": [2022] * 3 + [2023] * 2, "week": [50, 51, 52, 1, 2]})
    frame, warning = told(
        incidence, rows.assign(cumulative_cases=[500, 520, 550, 7, 16]), week="iso"
    )
    assert frame["new_cases"].tolist()[1:] == [20, 30, 7, 9]
    assert "start again" in warning


def test_a_row_of_a_list_with_several_dates_is_not_taken_for_its_header(write):
    path = write("began,told,who\n2024-01-01,2024-01-03,a\n2024-01-02,2024-01-03,b\n")
    assert incidence(path, counts="records", columns={"date": "began"})["new_cases"].sum() == 2
