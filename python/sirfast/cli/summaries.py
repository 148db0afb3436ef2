"""The ``analyze`` and ``report`` commands."""

import sys
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import sirfast
from sirfast._base.errors import InputError
from sirfast._vocabulary.units import UNITS
from sirfast.cli.arguments import add_command, count, given
from sirfast.cli.shared import add_shared, shared_call
from sirfast.cli.windows import add_serial_interval

if TYPE_CHECKING:
    from sirfast import Analysis


def add_commands(commands: Any) -> None:
    """Declare the commands."""
    add_shared(
        add_command(commands, "analyze", _analyze, "cases.csv --start 2020-04-01 -o out.csv")
    )
    report = add_command(
        commands, "report", _report, "cases.csv --serial-interval 4.7 2.9 -o report.html"
    )
    add_serial_interval(report, required=False)
    report.add_argument(
        "--shapes", help="for a map: world, us-states, us-counties, or a GeoJSON or TopoJSON file"
    )
    report.add_argument("--window", type=count, help="days in a window of SIR rates (default: 14)")
    report.add_argument("--title", help="of the page or the workbook")
    report.add_argument("--label", help="what is counted, such as admissions (default: as named)")
    report.add_argument("--brief", action="store_true", default=None, help="one printed page")
    report.add_argument(
        "--target",
        choices=[name for name in UNITS if name != "deaths"],
        help="default: cases, or else the share or the like",
    )
    add_shared(report)


def _analyze(arguments: Namespace) -> None:
    """Whole-history rates and fits for every region."""
    data, options = shared_call(arguments)
    _write(sirfast.analyze(data, **options), arguments.output)


def _report(arguments: Namespace) -> None:
    """A page on what needs attention (.html), or a workbook (.xlsx)."""
    data, options = shared_call(arguments)
    named = given(arguments, "label", "target", "brief")
    page = given(arguments, "serial_interval", "shapes", "window", "title")
    if arguments.output is not None and arguments.output.suffix.lower() == ".html":
        sirfast.write_report(data, arguments.output, **page, **named, **options)
    elif named:
        raise InputError(f"--{next(iter(named))} is for the page. Give -o report.html.")
    else:
        _write(sirfast.analyze(data, **options), arguments.output, **page)
    if arguments.output is None:
        print("Give -o report.html for the page, or -o report.xlsx.", file=sys.stderr)


def _write(analysis: "Analysis", output: Any, **page: Any) -> None:
    from sirfast._analyses.sir import CAVEAT, HEADLINE
    from sirfast.cli.output import emit

    ending = output and output.suffix.lower()
    if ending == ".html":
        analysis.to_html(output, **page)
    elif ending == ".xlsx":
        analysis.to_excel(output, **{name: page[name] for name in page.keys() & {"title"}})
    else:
        emit(analysis.summary, output, headline=HEADLINE, note=CAVEAT)
