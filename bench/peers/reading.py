"""JHU's county files as a pandas user would load them."""

import pandas as pd

KEYS = ["Admin2", "Province_State"]


def counties_with_pandas(folder):
    def melted(count, keys):
        wide = pd.read_csv(folder / f"time_series_covid19_{count}_US.csv")
        dates = [name for name in wide if name[0].isdigit()]
        return wide.melt(keys, dates, var_name="date", value_name=count)

    both = melted("confirmed", KEYS).merge(melted("deaths", [*KEYS, "Population"]))
    return both.assign(date=pd.to_datetime(both["date"], format="%m/%d/%y"))
