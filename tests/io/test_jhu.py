"""The faults that have been reported against JHU's files, on small made-up ones."""

import shutil

import numpy as np
import pandas as pd
import pytest

from sirfast import DataQualityWarning, InputError, analyze, read
from support import may_warn_of, problems

HEADER = "Province/State,Country/Region,Lat,Long"
LOOKUP = """
    UID,iso2,FIPS,Admin2,Province_State,Country_Region,Combined_Key,Population
    1,CA,,,,Canada,Canada,3000
    2,CA,,,Ontario,Canada,"Ontario, Canada",1000
    3,NA,,,,Namibia,Namibia,2500
"""


@pytest.fixture
def folder(write):
    """folder(confirmed=rows, ...) writes the time series, which start on 1 March 2020."""

    def make(name="time_series_covid19_{}_global.csv", years=(), **files):
        for number, (part, rows) in enumerate(files.items()):
            year = years[number] if years else "20"
            days = pd.date_range("2020-03-01", periods=len(rows[0]) - 2)
            lines = [",".join([HEADER, *(f"{day.month}/{day.day}/{year}" for day in days)])]
            lines += [f'"{p}","{c}",0,0,' + ",".join(map(str, counts)) for p, c, *counts in rows]
            path = write("\n".join(lines), "jhu/" + name.format(part))
        return path.parent

    return make


def test_canada_has_provinces_in_one_file_and_not_in_another(folder, write, series):
    path = folder(
        confirmed=[
            ["Ontario", "Canada", 10, 20],
            ["Quebec", "Canada", 1, 2],
            ["", "Namibia", 3, 4],
        ],
        recovered=[["", "Namibia", 0, 1], ["", "Canada", 5, 6]],
    )
    write(LOOKUP, "jhu/UID_ISO_FIPS_LookUp_Table.csv")
    countries, provinces = read(path), read(path, level="province")
    assert series(countries) == {"Canada": [11, 22], "Namibia": [3, 4]}
    assert series(countries, "recovered") == {"Canada": [5, 6], "Namibia": [0, 1]}
    assert series(countries, "population") == {"Canada": [3000] * 2, "Namibia": [2500] * 2}
    assert list(series(provinces)) == ["Namibia", "Ontario, Canada", "Quebec, Canada"]
    assert series(provinces, "recovered")["Ontario, Canada"] == [None, None]
    assert series(provinces, "population")["Ontario, Canada"] == [1000, 1000]


def test_renamed_countries_and_differently_spelt_years_line_up(folder, series):
    path = folder(
        years=["20", "2020", "20"],
        confirmed=[["", "South Korea", 7, 8], ["Hubei", "Mainland China", 50, 60]],
        deaths=[["Hubei", "China", 4, 5], ["", "Republic of Korea", 1, 2]],
        recovered=[["", "Korea, South", 2, 3], ["Hubei", "CHINA", 6, 9]],
    )
    frame = read(path)
    assert series(frame, "deaths") == {"China": [4, 5], "Korea, South": [1, 2]}
    assert series(frame, "recovered") == {"China": [6, 9], "Korea, South": [2, 3]}
    assert frame["date"].max() == pd.Timestamp("2020-03-02")


def test_a_country_under_two_names_in_one_file_counts_once(folder, series):
    rows = [["", "South Korea", 7, 8, ""], ["", "Republic of Korea", 0, 8, 9]]
    with pytest.warns(DataQualityWarning, match="two rows.*'Korea, South'"):
        assert series(read(folder(confirmed=rows))) == {"Korea, South": [7, 8, 9]}


def test_one_file_finds_its_siblings_under_the_older_names_or_in_a_zip(folder):
    files = {"Confirmed": [["", "Peru", 7, 8]], "Deaths": [["", "Peru", 1, 2]]}
    path = folder("time_series_19-covid-{}.csv", **files)
    archive = shutil.make_archive(path, "zip", path)
    for given in (path, path / "time_series_19-covid-Deaths.csv", archive):
        assert read(given)[["confirmed", "deaths"]].to_numpy().tolist() == [[7, 1], [8, 2]]
    (path / "time_series_19-covid-Confirmed.csv").unlink()
    with pytest.raises(InputError, match="only 'deaths'"):
        read(path)


def test_recoveries_that_stop_or_never_start_are_announced_and_can_be_replaced(folder, told):
    cases = (100 * np.arange(1, 41)).tolist()
    stopping = [n // 2 for n in cases[:20]] + [0] * 20
    path = folder(
        confirmed=[["", "Serbia", *cases], ["", "Sweden", *cases]],
        recovered=[["", "Serbia", *stopping], ["", "Sweden", *[0] * 40]],
    )
    assert "'Serbia' on 2020-03-21" in told(read, path)[1]
    analysis, warning = told(analyze, path, population=1e6)
    assert "recovery='auto'" in warning
    assert problems(analysis)["Serbia", "recovered_stopped"][1] == pd.Timestamp("2020-03-21")
    assert ("Sweden", "recovered_never_reported") in problems(analysis)
    with pytest.warns(DataQualityWarning, match="a fixed lag was used"):
        assert analyze(path, recovery="auto").summary["removed"].tolist() == [2600, 2600]


def test_odd_counts(folder, told, series):
    rows = [
        ["", "Chad", "12.0", -1, 14, ""],
        ["Hubei", "China", 10, 11, 12, ""],
        ["Anhui", "China", 1, -1, 2, 3],
    ]
    frame, warning = told(read, folder(confirmed=rows))
    assert series(frame) == {"Chad": [12, None, 14, None], "China": [11, 12, 14, 15]}
    assert "2 negative counts" in warning
    assert "parts of 'China'" in warning


def test_a_great_fall_and_weekly_reports_are_taken_as_published(folder, series):
    falling = [5_900_000 + 1000 * n - 350_000 * (n > 9) for n in range(21)]
    weekly = [70] * 7 + [140] * 7 + [210] * 7
    path = folder(confirmed=[["", "France", *falling], ["", "Peru", *weekly]])
    assert series(read(path)) == {"France": falling, "Peru": weekly}
    with pytest.warns(DataQualityWarning, match="count_decreased in 1 region"):
        analysis = analyze(path, recovery="reported")
    assert problems(analysis)["France", "count_decreased"] == (1, pd.Timestamp("2020-03-11"))
    assert analysis.summary.loc["Peru", "tau"] == sum(weekly) - (70 + 210) / 2


def test_us_files_give_states_and_counties_with_the_deaths_file_s_populations(write, series):
    header = "UID,FIPS,Admin2,Province_State,Country_Region,Combined_Key"
    places = ["1,1001.0,Lake,Ohio,US,x", "2,1003.0,Knox,Ohio,US,x", "3,,Lake,Utah,US,x"]
    cases = [f"{place},{n},{2 * n}" for place, n in zip(places, [10, 20, 40], strict=True)]
    deaths = [f"{place},{n}00,0,{n}" for place, n in zip(places, [1, 2, 4], strict=True)]
    write("\n".join([f"{header},3/1/20,3/2/20", *cases]), "time_series_covid19_confirmed_US.csv")
    lines = [f"{header},Population,3/1/20,3/2/20", *deaths[::-1]]
    path = write("\n".join(lines), "time_series_covid19_deaths_US.csv")
    states, counties = read(path), read(path.parent, level="county")
    assert series(states) == {"Ohio": [30, 60], "Utah": [40, 80]}
    assert series(states, "population") == {"Ohio": [300, 300], "Utah": [400, 400]}
    deaths = {"Knox, Ohio": [0, 2], "Lake, Ohio": [0, 1], "Lake, Utah": [0, 4]}
    assert series(counties, "deaths") == deaths


def test_daily_reports_change_their_headers_names_and_places(write, told, series):
    write(
        """
        Province/State,Country/Region,Last Update,Confirmed,Deaths,Recovered
        Hubei,Mainland China,2/29/2020 10:00,100,,
        Hong Kong,Hong Kong,2/29/2020 10:00,5,1,
        "Seattle, WA",US,2/29/2020 10:00,2,0,1
        """,
        "03-01-2020.csv",
    )
    path = write(
        """
        FIPS,Admin2,Province_State,Country_Region,Last_Update,Recovered,Deaths,Confirmed
        ,,Hubei,China,2020-04-02 01:00:00,50,3,110
        ,,Hong Kong,China,2020-04-02 01:00:00,2,1,6
        53033,King,Washington,US,2020-04-02 01:00:00,0,2,30
        ,,Grand Princess,US,2020-04-02 01:00:00,0,0,4
        ,,Recovered,US,2020-04-02 01:00:00,9,0,0
        """,
        "04-01-2020.csv",
    ).parent
    countries = read(path)
    assert countries["date"].dt.strftime("%m-%d").tolist() == ["03-01", "04-01"] * 2
    assert series(countries) == {"China": [105, 116], "US": [2, 34]}
    assert series(countries, "recovered") == {"China": [None, 52], "US": [1, 9]}
    states, warning = told(read, path, level="state")
    assert series(states) == {"Washington": [2, 30]}
    assert "'Grand Princess', 'Recovered'" in warning


def test_a_long_copy_is_summed_like_the_original(write, series):
    path = write("""
        Date,Country/Region,Province/State,Confirmed,Recovered,Deaths
        2020-03-01,Canada,Ontario,10,,1
        2020-03-01,Canada,Quebec,5,,0
        2020-03-01,Canada,,,3,
    """)
    assert read(path).iloc[0, 2:].tolist() == [15, 1, 3]


@may_warn_of("no recoveries")
def test_a_long_copy_with_finer_rows_is_not_taken_for_duplicates(write):
    rows = [f"2020-03-{d},Canada,Ontario,{town},1\n" for d in range(10, 30) for town in "AB"]
    path = write("Date,Country/Region,Province/State,Town,Confirmed\n" + "".join(rows))
    with pytest.raises(InputError, match=r"many duplicate rows.*by="):
        read(path)
    assert len(analyze(path, by=["region", "Town"]).summary) == 2


def test_a_level_that_the_files_lack_is_refused(folder):
    with pytest.raises(InputError, match="no rows at level='county'"):
        read(folder(confirmed=[["Ontario", "Canada", 1, 2]]), level="county")
