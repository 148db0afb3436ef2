"""The ``demo`` command."""

from argparse import Namespace
from typing import TYPE_CHECKING, Any

import sirfast
from sirfast.cli.arguments import add_command

if TYPE_CHECKING:
    import pandas as pd

_TITLE = "A simulated winter virus, in no real place"
_SERIAL_INTERVAL = (10, 9)  # about the time for which a simulated case lasts


def add_commands(commands: Any) -> None:
    """Declare the command."""
    add_command(commands, "demo", _demo, "-o demo.html")


def _demo(arguments: Namespace) -> None:
    """Analyse a simulated winter virus."""
    from sirfast.cli.output import emit

    cases = sirfast.Table(sirfast.datasets.seasonal())
    analysis = sirfast.analyze(cases)
    print(f"{_TITLE}: {len(analysis.summary)} regions, by week.\n")
    lines = {
        "alerts": _alerts(sirfast.alerts(cases).ranked),
        "trend": _trend(sirfast.trend(cases).summary),
        "seasons": _seasons(sirfast.seasons(cases).summary),
        "forecast": _forecast(sirfast.forecast(cases, horizon=1).summary),
        "analyze": _rates(analysis.summary),
    }
    for command, line in lines.items():
        print(f"  {command:10}{line}")

    output = arguments.output
    if output is None:
        print("\nFor the report, run: sirfast demo -o demo.html")
        return
    if output.suffix.lower() == ".html":
        sirfast.write_report(cases, output, title=_TITLE, serial_interval=_SERIAL_INTERVAL)
    elif output.suffix.lower() == ".xlsx":
        analysis.to_excel(output, title=_TITLE)
    else:
        emit(analysis.summary, output)
    print(f"\nWrote {output}")


def _alerts(ranked: "pd.DataFrame") -> str:
    first = ranked.iloc[0]
    return (
        f"{ranked['alert'].sum()} in the latest week. {first.name} had {first['observed']:,.0f} "
        f"cases, where {first['expected']:,.0f} were expected."
    )


def _trend(summary: "pd.DataFrame") -> str:
    growing = summary["direction"].isin(["growing", "likely_growing"]).sum()
    return f"Cases are growing or likely growing in {growing} regions."


def _seasons(summary: "pd.DataFrame") -> str:
    started = summary["onset"].notna().sum()
    return f"The {summary['season'].iloc[0]} season has started in {started} regions."


def _forecast(summary: "pd.DataFrame") -> str:
    largest = summary.sort_values("median").iloc[-1]
    return (
        f"{largest['region']} can expect the most cases next week: {largest['median']:,.0f} "
        f"(90% interval {largest['lower_90']:,.0f} to {largest['upper_90']:,.0f})."
    )


def _rates(summary: "pd.DataFrame") -> str:
    beta, gamma = summary["beta"].median(), summary["gamma"].median()
    return f"Over all years, the median region has beta {beta:.3f} and gamma {gamma:.3f} a day."
