"""Tables that invite a wrong reading."""

import pandas as pd
import pytest

import sirfast
from sirfast import InputError, read

FRAME = sirfast.datasets.simulated(regions=2, days=200)
FIRST, SECOND = FRAME["region"].unique()


@pytest.mark.parametrize("share", ["% positive", "positive (%)", "cases ‰"])
def test_a_share_is_not_taken_for_the_cases(write, share):
    path = write(f"date,New cases,{share}\n2020-03-01,5,2.5\n2020-03-02,4,3.5\n")
    assert read(path)["confirmed"].tolist() == [5, 9]


@pytest.mark.parametrize("name", ["deaths.csv", "confirmed_deaths.csv", "death_cases.csv"])
def test_a_wide_file_named_for_deaths_is_doubted(write, told, name):
    _, warning = told(read, write("region,2020-03-01,2020-03-02\nA,1,2\n", name))
    assert "suggests deaths" in warning


def test_a_wide_frame_is_read_like_a_wide_file(series):
    wide = FRAME.pivot(index="region", columns="date", values="confirmed")
    assert series(read(wide)) == series(FRAME)


def test_day_numbers_of_other_programs_are_doubted(write, told):
    _, warning = told(read, write("date,confirmed\n21975,1\n21976,2\n"))
    assert "Stata" in warning


def test_two_tables_side_by_side_are_refused(write):
    with pytest.raises(InputError, match="several columns named"):
        read(write("region,date,confirmed,region,date,confirmed\nA,2020-03-01,1,B,2020-03-01,2\n"))


def test_areas_have_decimals_and_populations_have_thousands(write, told):
    path = write(f"region,area\n{FIRST},12.345\n{SECOND},605.125\n")
    from_file, _ = told(sirfast.kinetics, FRAME, area=path)
    from_mapping, _ = told(sirfast.kinetics, FRAME, area={FIRST: 12.345, SECOND: 605.125})
    pd.testing.assert_frame_equal(from_file.weekly, from_mapping.weekly)
    path = write(f'region,population\n{FIRST},"812,345"\n{SECOND},"605,125"\n')
    assert told(read, FRAME, population=path)[0]["population"].unique().tolist() == [812345, 605125]


@pytest.mark.parametrize("row", ["2020-03-20,", ",2020-03-20"])
def test_a_period_with_one_date_is_refused_but_a_footnote_is_not(write, row):
    text = "start,end\n2020-03-05,2020-03-15\n"
    assert len(sirfast.sweep(FRAME, periods=write(f"{text}Source: the ministry,\n"))) == 2
    with pytest.raises(InputError, match="Row 1 of periods"):
        sirfast.sweep(FRAME, periods=write(f"{text}{row}\n"))


def test_a_name_that_matches_no_region_is_reported(told):
    dates = pd.DataFrame({"region": [FIRST, "Btea"], "start": "2020-04-15", "end": "2020-06-10"})
    assert "'Btea'" in told(sirfast.kinetics, FRAME, phases=dates)[1]
    assert "'Btea'" in told(sirfast.fit_lockdown, FRAME, phases=dates, efficacy=0.7)[1]
    assert "'Btea'" in told(sirfast.sweep, FRAME, periods=dates)[1]
