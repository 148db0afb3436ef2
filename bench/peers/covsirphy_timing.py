"""Run by the Python of an environment that has covsirphy==3.1.2, with a CSV of one region.

Prints the seconds of its optimiser and of its quantile shortcut, and the shortcut's gamma per day.
"""

import sys
import timeit

import covsirphy as cs
import pandas as pd

cs.config.logger(level=0)
cases = pd.read_csv(sys.argv[1], parse_dates=["date"])
columns = {
    "Date": cases["date"],
    "Susceptible": cases["population"] - cases["confirmed"],
    "Infected": cases["confirmed"] - cases["deaths"] - cases["recovered"],
    "Fatal": cases["deaths"],
    "Recovered": cases["recovered"],
}
data = pd.DataFrame(columns)


def optimise():
    return cs.SIRModel.from_data_with_optimization(data=data, tau=1440)


def shortcut():
    return cs.SIRModel.from_data_with_quantile(data=data, tau=1440)


gamma = shortcut().settings()["param_dict"]["sigma"]
print(timeit.timeit(optimise, number=1), min(timeit.repeat(shortcut, number=1)), gamma)
