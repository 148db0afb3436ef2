import pickle

import numpy as np
import pandas as pd
import pytest

from sirfast import InputError, analyze, read
from sirfast._normalise.by_region import ByRegion
from support import may_warn_of, run_python, table

LOOKUP = """
    UID,FIPS,Admin2,Province_State,Country_Region,Combined_Key,Population
    1,,,,Georgia,Georgia,4
    2,,,,Peru,Peru,33
    3,13,,Georgia,US,"Georgia, US",11
    4,48,,Texas,US,"Texas, US",29
    5,01001,Autauga,Alabama,US,"Autauga, Alabama, US",5
    6,,,Hong Kong,China,"Hong Kong, China",7
"""
NAN = np.nan


def found(given, *names):
    return ByRegion("population", given).at(pd.Index(names))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("Korea, South", "Republic of Korea"),
        ("US", "United States of America"),
        ("Namibia", "NA"),
        ("DEU", "germany"),
        ("Cote d'Ivoire", "Ivory Coast"),
        ("Congo (Kinshasa)", "Democratic Republic of the Congo"),
        ("Taiwan*", "TWN"),
        ("St. Lucia", "Saint Lucia"),
        ("Sao Paulo", "SÃO PAULO"),
        ("Texas", "TX"),
        (1001, "01001"),
    ],
)
def test_spellings_and_codes_match_either_way(ours, theirs):
    assert found({theirs: 5}, ours).tolist() == [5]
    assert found(pd.Series({ours: 5}), theirs).tolist() == [5]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("Niger", "Nigeria"), ("Sudan", "South Sudan"), ("Korea", "South Korea"), ("Itly", "Italy")],
)
def test_a_near_miss_is_no_match(ours, theirs):
    assert np.isnan(found({theirs: 5}, ours)).all()


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Georgia", "Peru", "Hong Kong SAR, China"], [4, 33, 7]),
        (["Georgia", "Texas"], [11, 29]),
        (["GA", "TX"], [11, 29]),
        (["Georgia"], [NAN]),
        (["Georgia", "Texas", "Peru"], [NAN, 29, 33]),
        (["Autauga, Alabama", "01001"], [5, 5]),
    ],
)
def test_the_lookup_table_gives_the_georgia_that_the_other_regions_imply(names, expected, write):
    np.testing.assert_array_equal(found(write(LOOKUP), *names), expected)


def test_states_never_take_the_populations_of_countries():
    countries = {"Georgia": 4, "Canada": 38, "Romania": 19, "Peru": 33}
    assert np.isnan(found(countries, "Georgia", "Texas")).all()
    assert np.isnan(found(countries, "CA", "TX", "NY")).all()
    assert np.isnan(found(countries, "RO", "AC", "SP", "PE")).all()
    assert np.isnan(found({"Georgia": 11, "Texas": 29}, "Georgia", "Peru")).all()


@may_warn_of("no recoveries")
def test_a_publisher_s_level_settles_georgia(write):
    path = write("date,state,fips,cases,deaths\n2020-03-01,Georgia,13,1,0\n")
    lookup = write(LOOKUP, "lookup.csv")
    assert read(path, population=lookup)["population"].tolist() == [11]
    assert analyze(path, population=lookup).summary["population"].tolist() == [11]


def test_an_answer_holds_from_batch_to_batch_and_through_a_pickle(write):
    populations = ByRegion("population", write(LOOKUP))
    assert populations.at(pd.Index(["Georgia", "Texas"])).tolist() == [11, 29]
    copy = pickle.loads(pickle.dumps(populations))
    assert copy.at(pd.Index(["Peru", "PER", "Georgia"])).tolist() == [33, 33, 11]


@pytest.mark.parametrize(
    "content",
    [
        "Land;Einwohner\nPeru;32.971.846\nNA;2.540.916\n",
        "Peru,32971846\nNA,2540916\n",
        'People, 2020\n\npopulation,code\n"32,971,846",PER\n"2,540,916",NAM\n',
        "country,area,Population (2020)\nPeru,1,32971846\nNamibia,2,2540916\n",
        "country,2020\nPeru,32971846\nNamibia,2540916\n",
    ],
)
def test_any_two_column_table_serves(content, write):
    assert found(write(content), "Namibia", "Peru").tolist() == [2_540_916, 32_971_846]


def test_two_keys_match_a_joined_name(write):
    index = pd.MultiIndex.from_tuples([("Alabama", "Autauga")], names=["state", "county"])
    assert ByRegion("population", write(LOOKUP)).at(index).tolist() == [5]


def test_regions_left_without_one_are_listed_with_their_nearest_names(write, told, series):
    frame = pd.concat([table([1], region=name, population=None) for name in ("Itly", "Peru")])
    given = {"Italy": 60, "PER": 33}
    result, warning = told(read, write(frame.to_csv(index=False)), population=given)
    assert series(result, "population") == {"Itly": [None], "Peru": [33]}
    assert warning == "No population was found for 1 region: 'Itly' (nearest: 'Italy')."
    assert warning in told(analyze, frame, population=given)[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b,c\nPeru,1,2\n", "give a table of two columns"),
        ("region,population\nPeru,many\n", "line 2.*'many'"),
        ("region,population\nPeru,1\nPeru,2\n", "several values for 'Peru'"),
    ],
)
def test_a_bad_table_of_populations_is_refused(content, message, write):
    with pytest.raises(InputError, match=message):
        found(write(content), "Peru")


def test_exact_matches_load_no_reader_and_no_country_library():
    script = (
        "import sirfast, sys; f = sirfast.datasets.simulated(regions=1, days=9);"
        "sirfast.analyze(f.assign(region='Georgia'), population={'Georgia': 1e7});"
        "print({'pycountry', 'pooch', 'openpyxl', 'sirfast._analyses.read'} & set(sys.modules))"
    )
    assert run_python("-c", script).stdout == "set()\n"


@pytest.mark.parametrize("keys", [("Alaska", "Ohio"), ("02", "39"), (2, 39), ("AK", "OH")])
def test_a_file_is_matched_by_any_of_its_names_and_codes(tmp_path, keys):
    (tmp_path / "p.csv").write_text(
        "abbreviation,location,location_name,population,count_rate1\n"
        "US,US,US,340,39\nAK,02,Alaska,7,1\nOH,39,Ohio,118,2\n"
    )
    given = ByRegion("population", tmp_path / "p.csv")
    assert given.at(pd.Index(keys)).tolist() == [7, 118]
    assert given.names_at(pd.Index(keys)) == ["Alaska", "Ohio"]


def test_the_numbers_of_a_files_rows_are_no_codes(tmp_path):
    (tmp_path / "p.csv").write_text("id,region,population\n1,Fen,7\n2,Holm,9\n")
    assert np.isnan(found(tmp_path / "p.csv", 1, 2)).all()
