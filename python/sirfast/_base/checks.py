"""Checks of arguments. Each names the argument and says what it may be."""

import math
from collections.abc import Mapping
from numbers import Integral, Real

from sirfast._base.errors import InputError


def _number(value: object) -> float:
    """NaN, which fails every test, for what is no number."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def _require(holds: bool, name: str, value: object, wanted: str) -> None:
    if not holds:
        raise InputError(f"{name} is {value!r}. Give {wanted}.")


def check_positive(name: str, value: object) -> None:
    """Refuse anything but a finite number above 0."""
    _require(0 < _number(value) < math.inf, name, value, "a number above 0")


def check_not_negative(**values: object) -> None:
    """Refuse anything but finite numbers of 0 or more."""
    for name, value in values.items():
        _require(0 <= _number(value) < math.inf, name, value, "a number of 0 or more")


def check_share(name: str, value: object) -> float:
    """Refuse anything but a number from 0 to 1."""
    _require(0 <= _number(value) <= 1, name, value, "a share from 0 to 1, such as 0.7 for 70%")
    return _number(value)


def check_level(value: object) -> None:
    """Refuse anything but the probability of an interval."""
    _require(0 < _number(value) < 1, "level", value, "a number between 0 and 1, such as 0.95")


def check_count(name: str, value: object) -> None:
    """Refuse anything but an integer above 0."""
    holds = isinstance(value, Integral) and _number(value) >= 1
    _require(holds, name, value, "a whole number of 1 or more")


def check_whole(name: str, value: object, least: int, most: int) -> None:
    """Refuse anything but a whole number within the limits."""
    number = _number(value)
    exact = int(value) if isinstance(value, Integral) else number
    holds = number.is_integer() and least <= exact <= most
    _require(holds, name, value, f"a whole number from {least} to {most:,}")


def check_columns(columns: object) -> None:
    """Refuse a ``columns`` argument that is no mapping."""
    if not isinstance(columns, Mapping):
        raise InputError("columns must be a mapping, such as {'confirmed': 'their name'}.")
