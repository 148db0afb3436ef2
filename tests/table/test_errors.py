import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sirfast
from support import table

GOOD = table([1, 4, 9], recovered=[0, 1, 2])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (GOOD.iloc[:0], "empty"),
        (pd.DataFrame(), "empty"),
        (pa.table(GOOD).slice(0, 0), "empty"),
        ([1, 2], "is a list"),
        (GOOD["confirmed"], "is a Series"),
        (GOOD.drop(columns="confirmed"), "no 'confirmed' column.*'recovered'.*columns="),
        (GOOD.drop(columns="date"), "no 'date' column"),
        (GOOD.assign(confirmed=[1, "many", 9]), "'confirmed' holds 'many' in row 1"),
        (GOOD.assign(deaths=["0", "0", "1,0,0"]), "'deaths' holds '1,0,0' in row 2"),
        (pa.table(GOOD.assign(deaths=["0", "?", "1"])), r"'deaths' holds '\?' in row 1"),
        (GOOD.assign(confirmed=True), "'confirmed' holds bool"),
        (GOOD.assign(confirmed=GOOD["date"]), "'confirmed' holds datetime"),
        (GOOD.assign(date=["2020-03-01", "soon", "2020-03-03"]), "'date' holds 'soon'"),
        (GOOD.assign(date=[1, 2, 3]), "'date' holds '1' in row 0.*not a date"),
        (GOOD.assign(region=[[1], [2], [3]]), "'region' must hold one plain value"),
        (GOOD.assign(region=None), "no rows with a region"),
        (table([1, 2, 3], days=[0, 1, 1]), "'A' has duplicate rows.* on 2020-03-02.*by="),
        (table([2, 1, 3], days=[1, 0, 1]), "'A' has duplicate rows.* on 2020-03-02.*by="),
        (GOOD.assign(population=[90, 90, 91]), "'A' changes its population on 2020-03-03"),
        (pd.concat([GOOD, GOOD["confirmed"]], axis=1), "several columns named 'confirmed'"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(data, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.analyze(data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "town"}, "by= names the column 'town'"),
        ({"by": ["region", "date"]}, "no 'date' column besides its keys"),
        ({"columns": {"confirmed": "casos"}}, "columns= names the column 'casos'"),
        ({"columns": {"casos": "confirmed"}}, "has the key 'casos'"),
        ({"start": "whenever"}, "start holds 'whenever'"),
        ({"start": 2020}, "start holds 2020"),
        ({"start": "2020-04-01", "end": "2020-03-01"}, "after end"),
        ({"end": "2019-01-01"}, "on or before end"),
        ({"recovery": "guess"}, "recovery is 'guess'"),
        ({"recovery_days": 0}, "recovery_days is 0"),
        ({"threads": 0}, "threads is 0"),
        ({"population": -5}, "population is -5"),
        ({"population": np.nan}, "population is nan"),
        ({"population": {"A": "lots"}}, "population of 'A' is 'lots'"),
        ({"population": pd.Series([5, 6], ["A", "A"])}, "several values for 'A'"),
        ({"population": [5]}, "population is a list"),
    ],
)
def test_a_bad_argument_is_refused_by_name(options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.analyze(GOOD, **options)


def test_an_input_error_is_a_value_error():
    assert issubclass(sirfast.InputError, ValueError)
