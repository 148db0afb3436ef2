"""The HTML report: one file that needs no network."""

import os
import sys
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal, Unpack

import sirfast
from sirfast._analyses.serial_interval import SerialInterval
from sirfast._analyses.sir import SirResult
from sirfast._base import palette
from sirfast._base.checks import check_count
from sirfast._base.errors import InputError, counted, warn
from sirfast._base.extras import from_report_extra
from sirfast._base.notes import has_note, note
from sirfast._engine import Data, Needs, Request, Shared, open_table, takes_shared
from sirfast._engine.cases import is_list
from sirfast._engine.held import held_table, origin_of
from sirfast._engine.targets import measures_for
from sirfast._normalise.doubts import COMMAND
from sirfast.io.writing import replacing
from sirfast.report import attention, wording
from sirfast.report.brief import BRIEF_SECTIONS, brief_facts
from sirfast.report.content import Content, Input
from sirfast.report.history import Section
from sirfast.report.keys import keys_section
from sirfast.report.maps.files import Layers, open_shapes
from sirfast.report.maps.section import map_section
from sirfast.report.packing import BLOCK_REGIONS, as_json, pack_blocks
from sirfast.report.present import DAYS_IN, SPARK_DAYS
from sirfast.report.situation import situation_section
from sirfast.report.states import states_for
from sirfast.report.terms import check_label

_NEEDS = Needs(removals=True, vaccinated=True, imported=True, population=True, totals=True)
_WINDOW = 14
_SCRIPTS = (
    "data", "scales", "terms", "chart", "table", "curve", "map", "picker", "seasons", "overview",
    "region", "sir", "rule", "heatmap", "weekly", "situation", "main",
)  # fmt: skip
_OTHER_FORMATS = {
    **dict.fromkeys([".csv", ".tsv", ".json", ".parquet"], "For a table, use a result's save()."),
    **dict.fromkeys([".xlsx", ".xls", ".ods"], "For a workbook, use analyze(data).to_excel()."),
    **dict.fromkeys([".pdf", ".docx", ".pptx"], "A browser can print it as a PDF."),
    **dict.fromkeys([".png", ".jpg", ".svg"], "For a picture, use a result's plot()."),
}
_COLOURS = ("BLUE", "VERMILION", "GREEN", "PURPLE", "GREY", "INK", "CYCLE", "DIVERGING")


@takes_shared
def write_report(
    data: Data,
    path: str | os.PathLike[str],
    *,
    serial_interval: SerialInterval | None = None,
    shapes: str | os.PathLike[str] | None = None,
    title: str | None = None,
    window: int = _WINDOW,
    label: str | None = None,
    brief: bool = False,
    target: Literal["cases", "share", "percent", "measurement", "positivity"] = "cases",
    **shared: Unpack[Shared],
) -> None:
    """Write a page that says what needs attention, as one file that works offline.

    It opens with surges and alerts, the direction, the season's intensity, the forecast and what
    changed since the week before. Each series has a page with its trend, nowcast, forecast, past
    seasons, Rt and data problems. For the cases of one epidemic, Kuriyan's fits, the kinetics and
    the waves follow. What the table cannot support is left out.

    For a list of cases it opens with the situation: cases, deaths, fatality, Rt, the stacked curve,
    the places, ages and sexes, and the list's own problems.

    Parameters
    ----------
    data, **shared
        As for `analyze`. Only dates and cases are needed. Totals such as ``World`` are shown
        apart, and are never added to the overall curve.
    path : str or path
        It is replaced only when the new file is whole.
    serial_interval : (mean, sd), weights or Delays, optional
        As for `trend`. Without it the report has no Rt.
    shapes : {"world", "us-states", "us-counties"} or path, optional
        For a map. The named shapes are downloaded once; a path is that of GeoJSON or TopoJSON.
    title : str, optional
        The page's heading.
    window : int
        The days in a window of the SIR model's rates.
    label : str, optional
        What is counted, in the plural, such as ``"admissions"``. By default it is taken from the
        names of the column, the rows or the file, or else it is "cases".
    brief : bool
        Write only what needs attention, a few charts side by side and the top of the table. That
        prints on one A4 or Letter page.
    target : {"cases", "share", "percent", "measurement", "positivity"}
        As for `trend`. A figure that is no count is shown in its own units, and has no alerts.

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib, tempfile, sirfast
    >>> table = sirfast.datasets.simulated(regions=3, days=120)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "report.html")
    ...     sirfast.write_report(table, page, serial_interval=(12, 11), title="Three regions")
    ...     "<h1>Three regions</h1>" in page.read_text("utf-8")
    True
    """
    request = Request.of(shared)
    check_count("window", window)
    check_label(label)
    _check_ending(path)
    needs = replace(_NEEDS, levels=True, measures=measures_for(target))
    from_report_extra("jinja2")
    layers = None if shapes is None else open_shapes(shapes)
    cases = held_table(data, request) if is_list(data, request) else None
    plan = (
        open_table(data, request, needs) if cases is None else open_table(cases, Request(), needs)
    )
    table = Input(plan, origin_of(data), cases=cases, target=target, label=label)
    content = Content(table, serial_interval)
    notes = _write(content, path, title or "Epidemic report", int(window), layers, brief=brief)
    warn([*notes, note("window_in_brief")] if brief and window != _WINDOW else notes)


def write_analysis(
    analysis: SirResult,
    origin: str,
    path: str | os.PathLike[str],
    title: str,
    window: int,
    serial_interval: SerialInterval | None,
) -> None:
    """See `Analysis.to_html`. The analysis has warned of its table, and the page shows the rest."""
    _check_ending(path)
    from_report_extra("jinja2")
    analysis.series  # noqa: B018  # refuses a table that has changed since
    table = Input(analysis._plan, origin, analysis=analysis)
    _write(Content(table, serial_interval), path, title, window, None)


def _check_ending(path: str | os.PathLike[str]) -> None:
    if remedy := _OTHER_FORMATS.get(Path(path).suffix.lower()):
        raise InputError(f"The report is a page, so give a name that ends in .html. {remedy}")


def _write(
    content: Content,
    path: str | os.PathLike[str],
    title: str,
    window: int,
    layers: Layers | None,
    *,
    brief: bool = False,
) -> list[str]:
    """Write the page, and return the sentences for a warning."""
    drawn = map_section(layers, content)
    sections = content.sections(window, BRIEF_SECTIONS if brief else ()) | {
        "map": drawn,
        "keys": keys_section(content.regions.index, content.table.plan.counts.schema),
    }
    sections["situation"] = situation_section(content.table.cases, content, sections["overall"])
    # What is assumed of recoveries concerns one section, which says so itself.
    notes = [own for own in content.notes if not has_note([own], "no_recoveries")]
    text = (
        _templates()
        .get_template("brief.html" if brief else "report.html")
        .render(
            title=title,
            version=sirfast.__version__,
            origin=content.table.origin,
            content=content,
            wording=wording,
            words=content.words,
            notes=[*map(content.words.reworded, wording.for_readers(notes))],
            **sections,
            **(_for_brief if brief else _for_scripts)(content, sections),
            **_first_screen(content, sections["present"]),
        )
    )
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))
    _advise(content, sections)
    return [*notes, *drawn.facts.get("notes", [])]


@cache
def _templates() -> Any:
    """Compiling them takes longer than a small table's analyses, so it is done once."""
    jinja2 = from_report_extra("jinja2")
    environment = jinja2.Environment(
        autoescape=True,
        optimized=False,  # which costs more than it saves
        undefined=jinja2.StrictUndefined,
        loader=jinja2.FunctionLoader(_page_file),
    )
    environment.filters |= {"counted": counted, "long_date": wording.long_date}
    environment.filters["without_advice"] = wording.without_advice
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _page_file(name: str) -> str:
    return (files("sirfast.report") / "page" / name).read_text("utf-8")


def _for_brief(content: Content, sections: dict[str, Section]) -> dict[str, Any]:
    looks = {"style": _page_file("brief.css"), "states": states_for(content.words)}
    return brief_facts(content, sections) | looks | {"palette": palette}


def _for_scripts(content: Content, sections: dict[str, Section]) -> dict[str, Any]:
    payload: dict[str, Any] = {
        name: {"reason": wording.without_advice(own.reason), **own.facts}
        for name, own in sections.items()
    }
    payload |= {
        "attention": attention.for_scripts(sections["attention"]),
        "words": content.words.for_scripts(),
        "states": states_for(content.words),
        "colours": {name.lower(): getattr(palette, name) for name in _COLOURS},
        "period": content.period,
        "period_days": DAYS_IN[content.period],
        "spark_days": SPARK_DAYS[content.period],
        "first_day": content.first_day,
        "last_day": content.last_day,
        "block_regions": BLOCK_REGIONS,
    }
    tables = {name: rows for own in sections.values() for name, rows in own.tables.items()}
    return {
        "style": _page_file("report.css") + _page_file("situation.css"),
        "script": "\n".join(_page_file(f"{name}.js") for name in _SCRIPTS),
        "payload": as_json(payload),
        "blocks": pack_blocks(tables, len(content.names)),
    }


def _advise(content: Content, sections: dict[str, Section]) -> None:
    """Tell whoever ran the command what more would give. The page is for other readers."""
    wanted = {
        "Rt needs --serial-interval MEAN SD": not sections["present"].facts["has_rt"],
        "rates and SIR fits need --population": content.states["population"].isna().all(),
    }
    advice = [text for text, is_missing in wanted.items() if is_missing]
    if advice and content.words.are_cases and COMMAND.get() is not None and sys.stderr is not None:
        print(f"sirfast: left out of the page: {'; '.join(advice)}.", file=sys.stderr)


def _first_screen(content: Content, present: Section) -> dict[str, Any]:
    """What the page opens with, which needs no script."""
    states = content.states.loc[~content.states["is_total"], "state"]
    shown = present.facts["regions"]
    unusual = shown[shown["is_unusual"] & shown["is_current"] & ~shown["is_total"]]
    unusual = unusual[unusual["state"] != "surge"]
    found = present.facts["problems"]["rows"]
    return {
        "parts": len(states),
        "growing": int(states.isin(["growing", "likely_growing"]).sum()),
        "declining": int(states.isin(["declining", "likely_declining"]).sum()),
        "stale": int((states == "stale").sum()),
        "unusual": unusual.sort_values("count", ascending=False)["name"].tolist(),
        "troubled": found["region"].nunique(),
        "troubles": found["problem"].value_counts().to_dict(),
        "assumes_zeros": has_note(content.notes, "zeros_assumed"),
        "looks_incomplete": has_note(content.notes, "incomplete_ending"),
    }
