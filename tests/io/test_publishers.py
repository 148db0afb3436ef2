import io

import numpy as np
import pandas as pd
import pytest

from sirfast import DataQualityWarning, analyze, read
from sirfast.cli import main
from support import may_warn_of


def test_ecdc_is_added_up_from_the_oldest_day(write):
    frame = read(
        write("""
        dateRep,day,month,year,cases,deaths,countriesAndTerritories,geoId,popData2018
        02/03/2020,2,3,2020,1,1,South_Africa,ZA,500
        01/03/2020,1,3,2020,5,0,South_Africa,ZA,500
        """)
    )
    last = ["South Africa", pd.Timestamp("2020-03-02"), 6, 1, 500, "ZA", 1, 1]
    assert frame.iloc[-1].tolist() == last


def test_the_times_s_counties_keep_their_codes_and_add_up_to_states(write, series):
    path = write("""
        date,county,state,fips,cases,deaths
        2020-03-01,Lee,Alabama,01081,3,0
        2020-03-01,Unknown,Alabama,,1,0
        2020-03-01,Lee,Florida,12071,5,1
    """)
    codes = {"Lee, Alabama": ["01081"], "Lee, Florida": ["12071"], "Unknown, Alabama": [None]}
    assert series(read(path), "fips") == codes
    assert series(read(path, level="state")) == {"Alabama": [4], "Florida": [5]}


def test_vaccinations_join_cases_as_the_manual_says(write, series):
    cases = """
        iso_code,location,date,total_cases,new_cases,population
        GBR,United Kingdom,2021-01-01,10,10,900
        GBR,United Kingdom,2021-01-02,12,2,900
        GBR,United Kingdom,2021-01-03,13,1,900
    """
    doses = """
        location,iso_code,date,total_vaccinations,people_vaccinated
        United Kingdom,GBR,2021-01-02,8,5
        England,OWID_ENG,2021-01-02,6,4
    """
    with pytest.warns(DataQualityWarning, match="Left out 'England'"):
        vaccinations = read(write(doses, "vaccinations.csv"))
    assert series(vaccinations, "vaccinated") == {"United Kingdom": [5]}
    both = read(write(cases)).merge(vaccinations, on=["region", "date"], how="left")
    both["vaccinated"] = both.groupby("region")["vaccinated"].ffill().fillna(0)
    assert series(both, "vaccinated") == {"United Kingdom": [0, 5, 5]}


@may_warn_of("not a place", "no place", "Left out 'World'", "Viet Nam")
def test_every_real_file_gives_its_known_row(shared):
    expected = pd.read_csv(shared / "expected/readers.csv").fillna({"level": ""})
    counts = ["confirmed", "deaths", "recovered"]
    for (path, level), rows in expected.groupby(["path", "level"]):
        frame = read(shared / "data" / path, level=level or None).set_index(["region", "date"])
        assert frame.index.is_unique, path
        found = frame.reindex(columns=counts).loc[
            zip(rows["region"], pd.to_datetime(rows["date"]), strict=True)
        ]
        np.testing.assert_array_equal(found, rows[counts], err_msg=path)


def test_jhu_s_series_equal_the_independent_long_copy(shared):
    long = pd.read_csv(shared / "data/other/countries-aggregated.csv", parse_dates=["Date"])
    long = long.rename(columns=str.lower).rename(columns={"country": "region"})
    with pytest.warns(DataQualityWarning, match="Recoveries stop.*'Belgium'"):
        ours = read(shared / "data/jhu-2020-12-13")
    pd.testing.assert_frame_equal(
        ours[long.columns],
        long.sort_values(["region", "date"], ignore_index=True),
        check_dtype=False,
    )


BRAZIL = ["region=estado", "date=data", "confirmed=casosAcumulados", "deaths=obitosAcumulados"]
LOOKUP = "jhu-final/UID_ISO_FIPS_LookUp_Table.csv"


@pytest.mark.parametrize(
    ("arguments", "regions", "with_population"),
    [
        (["jhu-2020-12-13"], 191, 188),
        (["other/sars_2003_complete_dataset_clean.csv", "--population", LOOKUP], 37, 37),
        (["other/all-states-history.csv", "--population", LOOKUP], 56, 56),
        (["other/arquivo_geral.csv", "--columns", *BRAZIL], 27, 0),
    ],
)
def test_the_command_analyses_real_files(
    arguments, regions, with_population, shared, capsys, monkeypatch
):
    monkeypatch.chdir(shared / "data")
    assert main(["analyze", *arguments]) == 0
    out, err = capsys.readouterr()
    summary = pd.read_csv(io.StringIO(out))
    assert (len(summary), summary["population"].count()) == (regions, with_population)
    assert err.count("warning:") == 1


def test_jhu_s_final_files_need_the_automatic_lag(shared, told):
    path = shared / "data/jhu-final"
    warning = told(analyze, path)[1]
    assert "recovered_stopped" in warning
    assert "recovery='auto'" in warning
    analysis, warning = told(analyze, path, recovery="auto")
    assert "a fixed lag was used" in warning
    assert analysis.summary["gamma"].between(1 / 30, 1 / 7).mean() >= 0.9
