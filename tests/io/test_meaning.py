"""What the dates, counts and keys of anyone's table stand for."""

import io

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast import InputError, analyze, read
from sirfast._sources import source as sources
from sirfast.cli import main
from support import table

AMBIGUOUS = "date,confirmed\n01/03/2020,1\n02/03/2020,2\n03/03/2020,4\n"
DAILY = [3, 5, 2, 8, 6, 9, 4, 4, 1]


def days(frame):
    return frame["date"].dt.strftime("%Y-%m-%d").tolist()


def test_ambiguous_dates_are_refused_until_the_order_is_given(write):
    path = write(AMBIGUOUS)
    with pytest.raises(InputError, match=r"line 2.*'01/03/2020'.*dayfirst="):
        read(path)
    assert days(read(path, dayfirst=True)) == ["2020-03-01", "2020-03-02", "2020-03-03"]
    assert days(read(path, dayfirst=False)) == ["2020-01-03", "2020-02-03", "2020-03-03"]


def test_one_date_settles_the_column(write):
    assert days(read(write(AMBIGUOUS + "13/03/2020,9\n")))[1] == "2020-03-02"
    assert days(read(write(AMBIGUOUS + "03/13/2020,9\n")))[1] == "2020-02-03"


@pytest.mark.parametrize(
    ("dates", "options", "message"),
    [
        (["13/03/2020", "03/14/2020"], {}, "line 2.*day first.*line 3.*month first"),
        (["13/03/2020"], {"dayfirst": False}, "'13/03/2020', which is not a date"),
        (["2020-11-03", "2020-12-03", "13/03/2020"], {}, "swapped day and month"),
        (["31/12/20", "31/12/21", "31/12/22"], {}, "year could be first or last"),
        (["27/02/20", "28/02/20", "30/02/20"], {}, "'30/02/20', which is not a date"),
        (["12 March"], {}, "'12 March', which is not a date"),
        (["1", "2"], {}, "'1', which is not a date"),
    ],
)
def test_dates_that_cannot_be_trusted_are_refused(dates, options, message, write):
    with pytest.raises(InputError, match=message):
        read(write("date,confirmed\n" + "".join(f"{date},1\n" for date in dates)), **options)


def test_a_long_run_of_days_shows_that_a_short_year_is_first(write):
    dates = pd.date_range("2020-03-01", periods=40)
    frame = read(write("date,confirmed\n" + "".join(f"{date:%y-%m-%d},1\n" for date in dates)))
    assert frame["date"].tolist() == dates.tolist()


def test_text_dates_in_a_frame_follow_the_whole_column(monkeypatch):
    frame = table(np.arange(1, 21), recovered=np.arange(20) // 2)
    text = frame.assign(date=frame["date"].dt.strftime("%d/%m/%Y"))
    expected = analyze(frame, end="2020-03-18")
    pd.testing.assert_frame_equal(analyze(text, end="18/03/2020").summary, expected.summary)
    with pytest.raises(InputError, match="day-first or month-first"):
        analyze(text[:12])
    with pytest.raises(InputError, match=r"start holds '02/03/2020'.*day-first"):
        analyze(frame, start="02/03/2020")
    series = expected.series
    # The first batch alone is ambiguous.
    monkeypatch.setattr(sources, "BATCH_ROWS", 8)
    pd.testing.assert_frame_equal(analyze(text, end="18 March 2020").series, series)


def test_times_of_day_stay_only_where_they_tell_rows_apart(write):
    frame = read(write("date,confirmed\n2020-03-01 09:00,1\n2020-03-01 17:00,2\n"))
    assert frame["date"].dt.hour.tolist() == [9, 17]


def test_daily_counts_under_a_cumulative_name_are_noticed(write):
    path = write(table(DAILY)[::-1].to_csv(index=False))
    for function in (read, analyze):
        with pytest.raises(InputError, match=r"'confirmed' falls in 4 of the 7.*counts='daily'"):
            function(path)
    assert read(path, counts="daily")["confirmed"].tolist() == [3, 8, 10, 18, 24, 33, 37, 41, 42]
    assert read(path, counts="cumulative")["confirmed"].tolist() == DAILY


@pytest.mark.parametrize("order", [["region", "date"], ["date", "region"]])
def test_daily_counts_are_noticed_in_a_large_file(order, write):
    frame = sirfast.datasets.simulated(regions=60, days=400)
    frame["confirmed"] = frame.groupby("region", observed=True)["confirmed"].diff()
    with pytest.raises(InputError, match="daily counts"):
        read(write(frame.sort_values(order).to_csv(index=False)))


def test_a_daily_name_is_added_up_and_a_blank_adds_nothing(write, series):
    frame = read(write("region,date,New cases\nA,2020-03-03,4\nA,2020-03-02,\nA,2020-03-01,1\n"))
    assert series(frame) == {"A": [1, None, 5]}


def test_daily_rows_that_share_a_key_are_not_run_together(write):
    path = write("region,model,date,new_cases\nA,old,2020-03-01,4\nA,young,2020-03-01,1\n")
    with pytest.raises(InputError, match="by="):
        read(path)
    assert read(path, by=["region", "model"])["confirmed"].tolist() == [4, 1]


@pytest.mark.parametrize("method", ["to_csv", "to_parquet"])
@pytest.mark.parametrize("vintages", [(9, 10), ("2020-04-01", "2020-05-01"), ("07", "08")])
def test_key_columns_survive(method, vintages, tmp_path):
    frame = pd.concat(
        [
            table(np.arange(1, 9) * (9 - n), recovered=range(8), vintage=v)
            for n, v in enumerate(vintages)
        ]
    )
    getattr(frame, method)(tmp_path / "cases", index=False)
    by = ["vintage", "region"]
    expected = analyze(frame, by=by).summary
    pd.testing.assert_frame_equal(analyze(tmp_path / "cases", by=by).summary, expected)
    pd.testing.assert_frame_equal(analyze(read(tmp_path / "cases"), by=by).summary, expected)


def test_codes_stay_text(write):
    frame = read(
        write("region,fips,date,confirmed\nNA,01001,2020-03-01,1\nZA,56045,2020-03-01,2\n")
    )
    assert frame[["region", "fips"]].to_numpy().tolist() == [["NA", "01001"], ["ZA", "56045"]]


def test_counties_of_one_name_stay_apart_and_add_up_to_states(write, series):
    path = write("""
        state,county,date,confirmed,population
        Ohio,Lake,2020-03-01,1,100
        Ohio,Lake,2020-03-02,2,100
        Ohio,Knox,2020-03-01,10,50
        Utah,Lake,2020-03-02,7,30
    """)
    assert series(read(path)) == {"Knox, Ohio": [10], "Lake, Ohio": [1, 2], "Lake, Utah": [7]}
    states = read(path, level="state")
    assert series(states) == {"Ohio": [11, 12], "Utah": [7]}
    assert series(states, "population") == {"Ohio": [150, 150], "Utah": [30]}
    with pytest.raises(InputError, match="no level='country'"):
        read(path, level="country")


def test_a_name_typed_two_ways_is_one_region(write, told, series):
    rows = "region,date,confirmed\nPeru,2020-03-01,1\nPERU,2020-03-02,2\nPeru,2020-03-03,3\n"
    frame, warning = told(read, write(rows))
    assert series(frame) == {"Peru": [1, 2, 3]}
    assert "Peru = PERU" in warning
    assert len(series(read(write(rows + "PERU,2020-03-03,9\n")))) == 2


def test_totals_beside_their_parts_are_left_out_of_the_pooled_fit(write, told):
    def file_of(*names):
        parts = [table([5, 9, 20], recovered=[1, 2, 4], region=name) for name in names]
        return write(pd.concat(parts).to_csv(index=False))

    analysis, warning = told(analyze, file_of("Peru", "South America", "World"))
    assert analysis.pooled["n_points"] == 3
    assert "Left out 'South America', 'World'" in warning
    assert len(read(file_of("Peru", "World"), totals=True)) == 6
    with pytest.warns(sirfast.DataQualityWarning, match="Left out 'World'"):
        assert set(read(file_of("Asia", "Europe", "World"))["region"]) == {"Asia", "Europe"}
    assert set(read(file_of("World"))["region"]) == {"World"}


def test_the_sars_file_s_misfiled_row_is_left_out_and_no_other(write, told, series):
    text = """
        date,country,cases,deaths,recoveries
        2003-04-11,China,1309,58,1037
        2003-04-12,China,1309,58,1037
        2003-04-12,China,{},4,46
        2003-04-14,China,1418,64,1088
        """
    frame, warning = told(read, write(text.format(62)), counts="cumulative")
    assert series(frame) == {"China": [1309, 1309, 1418]}
    assert "Viet Nam" in warning
    with pytest.raises(InputError, match="duplicate rows"):
        analyze(write(text.format(63)), counts="cumulative")


def test_the_table_can_be_changed(write):
    frame = read(write("region,date,cases,tests\nA,2020-03-01,1,5\n"))
    frame.loc[0] = ["B", pd.Timestamp("2021-01-01"), 2, 6]
    assert frame.loc[0, ["region", "confirmed", "tests"]].tolist() == ["B", 2, 6]


@pytest.mark.parametrize(
    "options", [{"level": "town"}, {"counts": "weekly"}, {"dayfirst": "yes"}, {"encoding": "x"}]
)
def test_a_bad_option_is_refused_by_name(options, write):
    with pytest.raises(InputError, match=f"{next(iter(options))} is "):
        read(write(AMBIGUOUS), **options)


@pytest.mark.parametrize(("flag", "first"), [("--dayfirst", "03-01"), ("--monthfirst", "01-03")])
def test_a_command_takes_the_file_flags_and_warns_once(flag, first, write, capsys):
    rows = "".join(f"São Paulo,Santos,0{n}/03/2020,{n}\n" for n in (1, 2, 3))
    path = write(f"state,county,date,casos\n{rows}".encode("cp1252"))
    people = write("São Paulo,4000\nBahia,900\n", "people.csv")
    flags = [flag, "--level", "state", "--counts", "daily", "--population", str(people)]
    assert main(["analyze", str(path), *flags, "--columns", "confirmed=casos"]) == 0
    out, err = capsys.readouterr()
    row = pd.read_csv(io.StringIO(out)).loc[0, ["region", "first_date", "confirmed", "population"]]
    assert row.tolist() == ["São Paulo", f"2020-{first}", 6, 4000]
    assert err.count("warning:") == 1
    assert "cp1252" in err
    assert "no recoveries" in err
