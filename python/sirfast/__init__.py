"""Epidemic rates, fits and reports for every region at once.

The names in ``__all__`` are the public interface; everything else is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from sirfast._base.errors import DataQualityWarning, InputError

__all__ = [
    "Alerts",
    "Analysis",
    "Backtest",
    "ChangePoints",
    "DataQualityWarning",
    "Delays",
    "Fatality",
    "Forecast",
    "InputError",
    "Kinetics",
    "LockdownFit",
    "Scenarios",
    "Seasons",
    "Table",
    "Trend",
    "Waves",
    "__version__",
    "alerts",
    "analyze",
    "backtest",
    "change_points",
    "datasets",
    "delays",
    "fatality",
    "fit_lockdown",
    "forecast",
    "incidence",
    "kinetics",
    "nowcast",
    "plot",
    "read",
    "reproduction_number",
    "scenarios",
    "score",
    "seasons",
    "show_config",
    "simulate_lockdown",
    "solve_sir",
    "sweep",
    "trend",
    "waves",
    "write_report",
]

if _TYPE_CHECKING:
    from sirfast import datasets, plot
    from sirfast._analyses.alerts import alerts
    from sirfast._analyses.alerts_result import Alerts
    from sirfast._analyses.change_points import ChangePoints, change_points
    from sirfast._analyses.delays import delays
    from sirfast._analyses.delays_result import Delays
    from sirfast._analyses.fatality import fatality
    from sirfast._analyses.fatality_result import Fatality
    from sirfast._analyses.forecasting.backtest import backtest
    from sirfast._analyses.forecasting.backtest_result import Backtest
    from sirfast._analyses.forecasting.forecast import forecast
    from sirfast._analyses.forecasting.nowcast import nowcast
    from sirfast._analyses.forecasting.result import Forecast
    from sirfast._analyses.forecasting.score import score
    from sirfast._analyses.incidence import incidence
    from sirfast._analyses.kinetics import Kinetics, kinetics
    from sirfast._analyses.lockdown import LockdownFit, fit_lockdown
    from sirfast._analyses.models import simulate_lockdown, solve_sir
    from sirfast._analyses.read import read
    from sirfast._analyses.rt import reproduction_number
    from sirfast._analyses.scenarios import Scenarios, scenarios
    from sirfast._analyses.seasons import seasons
    from sirfast._analyses.seasons_result import Seasons
    from sirfast._analyses.sweep import sweep
    from sirfast._analyses.table import Table
    from sirfast._analyses.trend import trend
    from sirfast._analyses.trend_result import Trend
    from sirfast._analyses.waves import Waves, waves
    from sirfast._analyze import Analysis, analyze
    from sirfast._base.config import __version__, show_config
    from sirfast.report.html import write_report
else:
    # Loaded on first use, so that the import and `sirfast --help` do not wait for pandas.
    _HOMES = {
        "Alerts": "_analyses.alerts_result",
        "Analysis": "_analyze",
        "Backtest": "_analyses.forecasting.backtest_result",
        "ChangePoints": "_analyses.change_points",
        "Delays": "_analyses.delays_result",
        "Fatality": "_analyses.fatality_result",
        "Forecast": "_analyses.forecasting.result",
        "Kinetics": "_analyses.kinetics",
        "LockdownFit": "_analyses.lockdown",
        "Scenarios": "_analyses.scenarios",
        "Table": "_analyses.table",
        "Seasons": "_analyses.seasons_result",
        "Trend": "_analyses.trend_result",
        "Waves": "_analyses.waves",
        "__version__": "_base.config",
        "alerts": "_analyses.alerts",
        "analyze": "_analyze",
        "backtest": "_analyses.forecasting.backtest",
        "change_points": "_analyses.change_points",
        "delays": "_analyses.delays",
        "fatality": "_analyses.fatality",
        "fit_lockdown": "_analyses.lockdown",
        "incidence": "_analyses.incidence",
        "forecast": "_analyses.forecasting.forecast",
        "kinetics": "_analyses.kinetics",
        "nowcast": "_analyses.forecasting.nowcast",
        "read": "_analyses.read",
        "reproduction_number": "_analyses.rt",
        "score": "_analyses.forecasting.score",
        "scenarios": "_analyses.scenarios",
        "seasons": "_analyses.seasons",
        "show_config": "_base.config",
        "simulate_lockdown": "_analyses.models",
        "solve_sir": "_analyses.models",
        "sweep": "_analyses.sweep",
        "trend": "_analyses.trend",
        "waves": "_analyses.waves",
        "write_report": "report.html",
    }

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            globals()[name] = getattr(_import_module(f"sirfast.{_HOMES[name]}"), name)
            return globals()[name]
        if name in __all__:
            return _import_module(f"sirfast.{name}")
        raise AttributeError(f"module 'sirfast' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted(__all__)
