"""One function for each command."""

import sys
from argparse import Namespace
from dataclasses import fields
from typing import Any

import pyarrow as pa
import pyarrow.csv

import sirfast
from sirfast._analysis import CAVEAT, HEADLINE
from sirfast._errors import InputError
from sirfast._table import Request
from sirfast.cli.output import emit


def _shared(arguments: Namespace) -> dict[str, Any]:
    """The shared arguments that were given as flags."""
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Request)}
    if given["columns"]:
        given["columns"] = dict(given["columns"])
    return {name: value for name, value in given.items() if value is not None}


def _input(arguments: Namespace) -> Any:
    try:
        return pyarrow.csv.read_csv(arguments.input)
    except pa.ArrowInvalid as error:
        raise InputError(f"{arguments.input} is not a readable CSV file: {error}") from None


def demo(arguments: Namespace) -> None:
    """Analyse simulated epidemics."""
    print("These epidemics are simulated. They describe no real place.", file=sys.stderr)
    analysis = sirfast.analyze(sirfast.datasets.simulated())
    emit(analysis.summary, arguments.output, headline=HEADLINE, note=CAVEAT)


def analyze(arguments: Namespace) -> None:
    """Summarise a table."""
    analysis = sirfast.analyze(_input(arguments), **_shared(arguments))
    emit(analysis.summary, arguments.output, headline=HEADLINE, note=CAVEAT)
