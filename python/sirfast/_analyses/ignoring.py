"""Warns of shared arguments that play no part in an analysis."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from sirfast._base.errors import listed, unwarned, warn
from sirfast._base.notes import note
from sirfast._engine import Request

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def ignores_recoveries(
    *, and_population: bool = False
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Mark an analysis of cases alone. A call that gives what it ignores is told so."""
    optional = ["recovery", *["population"] * and_population]

    def mark(analysis: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(analysis)
        def telling(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            given = [name for name in optional if kwargs.get(name) is not None]
            if kwargs.get("recovery_days", Request.recovery_days) != Request.recovery_days:
                given.append("recovery_days")
            if not given:
                return analysis(*args, **kwargs)
            with unwarned() as notes:
                result = analysis(*args, **kwargs)
            warn([*notes, note("no_use_for", function=analysis.__name__, names=listed(given))])
            return result

        return telling

    return mark
