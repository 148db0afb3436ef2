"""JHU's county files, read by Arrow and turned from wide to long by NumPy."""

import numpy as np
import pandas as pd
import pyarrow.csv

KEYS = ["Admin2", "Province_State"]


def counties_with_arrow(folder):
    options = pyarrow.csv.ConvertOptions(strings_can_be_null=True)
    cases, deaths = (
        pyarrow.csv.read_csv(folder / f"time_series_covid19_{name}_US.csv", convert_options=options)
        for name in ("confirmed", "deaths")
    )
    assert cases.select(KEYS).equals(deaths.select(KEYS))
    days = [name for name in cases.column_names if name[0].isdigit()]
    county, state = (cases[name].to_pandas() for name in KEYS)
    names = (county + ", " + state).fillna(state)
    order = names[~state.str.endswith("Princess")].sort_values().index

    def long(wide):
        return np.array([wide[day].to_numpy() for day in days]).T[order].ravel()

    columns = {
        "region": names.array.take(order.repeat(len(days))),
        "date": np.tile(pd.to_datetime(days, format="%m/%d/%y"), len(order)),
        "confirmed": long(cases),
        "deaths": long(deaths),
        "population": deaths["Population"].to_numpy()[order].repeat(len(days)),
    }
    return pd.DataFrame(columns, copy=False)
