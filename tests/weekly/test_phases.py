import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sirfast
from support import may_warn_of
from weekly_data import exponential_legs, from_daily

LOCKDOWNS = [("2020-04-13", "2020-06-07"), ("2020-08-31", "2020-10-11")]
DAILY = exponential_legs(20, [(6, 0.8), (8, -0.5), (12, 0.25), (6, -0.3), (6, 0.4)])
TABLE = from_daily([DAILY, DAILY])
TABLE["region"] = TABLE["region"].map({0: "Aland", 1: "Borduria"})
PERIODS = pd.DataFrame(LOCKDOWNS, columns=["start", "end"])


def stringency():
    index = pd.Series(30.0, pd.date_range("2020-01-01", "2020-12-31", name="date"))
    for start, end in [*LOCKDOWNS, ("2020-07-10", "2020-07-15")]:
        index[start:end] = 80
    index["2020-05-01":"2020-05-05"] = 60
    index["2020-05-20":"2020-05-25"] = np.nan
    return index.rename("stringency")


def oxford(*places):
    names = pd.DataFrame(places, columns=["CountryName", "RegionName", "CityName"])
    index = stringency()
    values = pd.DataFrame([index.to_numpy()] * len(places), columns=index.index.strftime("%d%b%Y"))
    return pd.concat([names, values], axis=1)


def assert_finds_the_legs(phases):
    result = sirfast.kinetics(TABLE, delay_days=0, phases=phases)
    legs = result.phases[result.phases["region"] == "Aland"]
    np.testing.assert_allclose(legs["rate"], [0.8, 0.5, 0.25, 0.3, 0.4])
    assert legs["ongoing"].tolist() == [False] * 4 + [True]
    return result.summary["dates"].tolist()


@pytest.mark.parametrize(
    "phases",
    [LOCKDOWNS[::-1], PERIODS, pa.table(PERIODS), stringency().to_frame()],
    ids=["pairs", "table", "arrow", "stringency"],
)
def test_dates_without_a_region_serve_all(phases):
    assert assert_finds_the_legs(phases) == ["given", "given"]


@pytest.mark.parametrize(
    "phases",
    [
        {"Aland": LOCKDOWNS},
        PERIODS.assign(Country="Aland"),
        stringency().reset_index().assign(region="Aland"),
        pytest.param(
            oxford(("Aland", None, None), ("Aland", "North", None), ("Aland", None, "Port")),
            marks=may_warn_of("table lacks. 'North'"),
        ),
        oxford(("Far", "Aland", None), ("Borduria", None, None), ("Far", "Borduria", None)),
    ],
    ids=["mapping", "table", "stringency", "oxford country", "oxford region and ambiguous name"],
)
def test_regions_without_dates_get_automatic_legs(phases):
    assert assert_finds_the_legs(phases) == ["given", "automatic"]


def test_a_path_is_read(tmp_path):
    oxford(("Aland", None, None)).to_csv(tmp_path / "index.csv", index=False)
    assert assert_finds_the_legs(tmp_path / "index.csv") == ["given", "automatic"]


def test_dates_may_be_keyed_by_one_of_several_keys():
    table = pd.concat([TABLE.assign(vintage=1), TABLE.assign(vintage=2)])
    result = sirfast.kinetics(table, by=["vintage", "region"], phases={"Aland": LOCKDOWNS})
    assert result.summary["dates"].tolist() == ["given", "automatic"] * 2
    assert len(result.included().weekly) == len(result.weekly)


def test_a_lockdown_in_which_cases_rose_is_no_decay():
    result = sirfast.kinetics(TABLE, delay_days=0, phases=("2020-06-15", "2020-08-01"))
    assert (result.summary["status"] == "no_decay").all()
    np.testing.assert_allclose(result.phases.query("kind == 'decay'")["rate"], -0.25)


@pytest.mark.parametrize(
    ("phases", "message"),
    [
        (["2020-04-01"], "first and last day"),
        (7, "first and last day"),
        (("2020-05-01", "2020-04-01"), "out of order at 2020-04-01"),
        ([LOCKDOWNS[0], ("2020-05-01", "2020-07-01")], "out of order at 2020-05-01"),
        (("2020-05-01", None), "blank date"),
        (("2020-05-01", "soon"), "'soon'"),
        pytest.param(
            {"Nowhere": LOCKDOWNS},
            "no lockdown for any",
            marks=may_warn_of("table lacks. 'Nowhere'"),
        ),
        (pd.DataFrame({"region": ["Aland"], "from": [1]}), "'start' and 'end'"),
        (pd.concat([stringency().reset_index()] * 2), "several values"),
        (stringency().reset_index().assign(stringency="high"), "not a number"),
        ("no-such-file.csv", "not a file"),
    ],
)
def test_bad_phases_are_refused(phases, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.kinetics(TABLE, phases=phases)
