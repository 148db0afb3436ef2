"""Libraries that come with an extra, and are loaded only on use."""

from importlib import import_module
from typing import Any


class MissingExtraError(ImportError):
    """A library of an extra is not installed."""


def from_report_extra(module: str) -> Any:
    """Import a drawing library, or say how to get it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"Reports, plots and workbooks need {module.partition('.')[0]}, which is not "
            'installed. Run: pip install "sirfast[report]"'
        ) from error
