"""Matplotlib figures of the results. Each takes ``ax=`` and returns the Axes.

``region=`` is a key of the result, and may be left out where there is only one. These need the
``sirfast[report]`` extra.
"""

from sirfast.plot._alerts import alerts
from sirfast.plot._changes import change_points, scenarios
from sirfast.plot._curve import epidemic_curve
from sirfast.plot._forecasts import backtest, forecast, nowcast
from sirfast.plot._seasons import seasons
from sirfast.plot._severity import delays, fatality
from sirfast.plot._sir import compartments, herd_regimes, rates, universal_rule
from sirfast.plot._trend import trend
from sirfast.plot._weekly import fisher_pry, kinetics, lockdown, waves
from sirfast.plot._windows import heat_map, reproduction_number

__all__ = [
    "alerts",
    "backtest",
    "change_points",
    "compartments",
    "delays",
    "epidemic_curve",
    "fatality",
    "fisher_pry",
    "forecast",
    "heat_map",
    "herd_regimes",
    "kinetics",
    "lockdown",
    "nowcast",
    "rates",
    "reproduction_number",
    "scenarios",
    "seasons",
    "trend",
    "universal_rule",
    "waves",
]
