"""Large results are streamed into pooled memory, and faultless regions are read a quicker way."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import sirfast

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

RATES = ["beta", "gamma", "r_eff", "growth_rate", "half_life"]
ANALYSES = {
    "sweep": partial(sirfast.sweep, windows=[7, 30], metrics=RATES),
    "rt": partial(sirfast.reproduction_number, serial_interval=(4.7, 2.9)),
}


def epidemics(regions, days):
    cases = np.random.default_rng(0).poisson(np.geomspace(1, 3000, regions), (days, regions))
    confirmed = cases.cumsum(axis=0) + 10
    return pd.DataFrame(
        {
            "region": np.tile(np.arange(regions), days),
            "date": np.arange(days).repeat(regions).astype("M8[D]").astype("M8[s]"),
            "confirmed": confirmed.ravel(),
            "recovered": confirmed.ravel() * 9 // 10,
            "population": 10**8,
        }
    )


@pytest.mark.parametrize("name", ANALYSES)
def test_a_large_result_has_the_bits_of_small_ones_and_keeps_them(name):
    analyse, table = ANALYSES[name], epidemics(550, 1001)
    large = analyse(table)
    assert len(large) > 2**19
    analyse(table.assign(confirmed=table["confirmed"] * 2))  # must not write over the first
    some = [0, 1, 2, 3, 274, 549]
    expected = analyse(table[table["region"].isin(some)].sort_values(["region", "date"]))
    found = large[large["region"].isin(some)].reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected, check_exact=True)
    large.iloc[0, 3] = 1.0  # it can be written to


@pytest.mark.parametrize("name", ANALYSES)
def test_faultless_regions_get_the_bits_of_cleaned_ones(name):
    table = epidemics(5, 600)
    cleaned = pd.concat([table, table.tail(5)])  # a repeated row is dropped by the cleaner
    pd.testing.assert_frame_equal(ANALYSES[name](table), ANALYSES[name](cleaned), check_exact=True)


def test_regions_of_one_length_keep_their_own_dates():
    days = [[0, 2, 4, 6, 8], [0, 1, 2, 3, 8], [0, 2, 4, 6, 8], [0, 3, 6, 9, 12], [1, 4, 7, 10, 13]]
    table = epidemics(5, 5).sort_values(["region", "date"], ignore_index=True)
    table["date"] = np.ravel(days).astype("M8[D]").astype("M8[s]")
    found = sirfast.sweep(table, windows="expanding")
    assert found["date"].tolist() == table["date"].tolist()
