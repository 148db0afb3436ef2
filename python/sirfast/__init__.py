"""Epidemic rates, fits and reports for every region at once.

The names in ``__all__`` are the public interface; everything else is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from sirfast._errors import DataQualityWarning, InputError

__all__ = [
    "Analysis",
    "DataQualityWarning",
    "InputError",
    "Kinetics",
    "LockdownFit",
    "Waves",
    "__version__",
    "analyze",
    "datasets",
    "fit_lockdown",
    "kinetics",
    "plot",
    "read",
    "reproduction_number",
    "show_config",
    "simulate_lockdown",
    "solve_sir",
    "sweep",
    "waves",
]

if _TYPE_CHECKING:
    from sirfast import datasets, plot
    from sirfast._analysis import Analysis, analyze
    from sirfast._config import __version__, show_config
    from sirfast._kinetics import Kinetics, kinetics
    from sirfast._lockdown import LockdownFit, fit_lockdown
    from sirfast._models import simulate_lockdown, solve_sir
    from sirfast._rt import reproduction_number
    from sirfast._waves import Waves, waves
    from sirfast._windows import sweep
    from sirfast.io.reading import read
else:
    # Loaded on first use, so that the import and `sirfast --help` do not wait for pandas.
    _HOMES = {
        "Analysis": "_analysis",
        "Kinetics": "_kinetics",
        "LockdownFit": "_lockdown",
        "Waves": "_waves",
        "__version__": "_config",
        "analyze": "_analysis",
        "fit_lockdown": "_lockdown",
        "kinetics": "_kinetics",
        "read": "io.reading",
        "reproduction_number": "_rt",
        "show_config": "_config",
        "simulate_lockdown": "_models",
        "solve_sir": "_models",
        "sweep": "_windows",
        "waves": "_waves",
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
