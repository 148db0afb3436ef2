"""The HTML report: one file that needs no network."""

import os
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import sirfast
from sirfast._base import palette
from sirfast._base.errors import counted, unwarned
from sirfast._base.extras import from_report_extra
from sirfast._engine.quality import RECOVERY_PROBLEMS
from sirfast.io.writing import replacing
from sirfast.report import trends, wording
from sirfast.report.content import Content

if TYPE_CHECKING:
    from sirfast import Analysis

_SCRIPTS = ("data", "charts", "table", "region", "rule", "heatmap", "main")
_COLOURS = ("BLUE", "VERMILION", "GREEN", "SKY", "GREY", "INK", "CYCLE", "DIVERGING")


def write_report(
    analysis: "Analysis",
    path: str | os.PathLike[str],
    title: str,
    window: int,
    serial_interval: ArrayLike | None,
) -> None:
    """See `Analysis.to_html`."""
    jinja2, plotly = from_report_extra("jinja2"), from_report_extra("plotly.offline")
    with unwarned():  # the analysis has warned of this table, and the page shows the rest
        content = Content(analysis, window, serial_interval)
        payload = content.payload()
    payload["colours"] = {name.lower(): getattr(palette, name) for name in _COLOURS}
    payload["problems"] = {"serious": _serious(analysis), "minor": wording.MINOR}

    page = files("sirfast.report") / "page"
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["counted"] = counted
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    text = environment.from_string((page / "report.html").read_text("utf-8")).render(
        title=title,
        version=sirfast.__version__,
        style=(page / "report.css").read_text("utf-8"),
        plotly=plotly.get_plotlyjs(),
        script="\n".join((page / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        payload=payload,
        limits=wording.LIMITS,
        rules=trends,
        window=window,
        **_overview(content),
    )
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def _serious(analysis: "Analysis") -> dict[str, tuple[str, str]]:
    lagged = analysis._plan.recovery == "auto"
    return {
        problem: (label, wording.LAG_INSTEAD if lagged and problem in RECOVERY_PROBLEMS else effect)
        for problem, (label, effect) in wording.SERIOUS.items()
    }


def _overview(content: Content) -> dict[str, Any]:
    """What the page opens with, which needs no script."""
    analysis, dates = content.analysis, content.series["date"]
    table = content.trends.assign(name=content.names).sort_values("daily", ascending=False)
    quality = analysis.quality.assign(_place=content.positions(analysis.quality))
    quality = quality[quality["_place"] >= 0]
    sizes = content.summary["confirmed"].fillna(0).to_numpy()

    def regions_with(*problems: str) -> list[str]:
        places = np.unique(quality.loc[quality["problem"].isin(problems), "_place"])
        return [content.names[place] for place in places[np.argsort(-sizes[places], kind="stable")]]

    plan = analysis._plan
    return {
        "origin": analysis._origin,
        "regions": len(analysis.summary),
        "shown_regions": len(content.names),
        "rows": len(analysis.series) if isinstance(analysis.series, pd.DataFrame) else len(dates),
        "dates": [dates.min().date(), dates.max().date()] if len(dates) else None,
        "counts": [part for part in plan.parts if part != "population"],
        "lagged": int((analysis.summary["recovery"] == "lag").sum()),
        "recovery_days": plan.request.recovery_days,
        "notes": plan.notes,
        "thinning": content.thinning,
        "trends": {name: group.to_dict("records") for name, group in table.groupby("trend")},
        "doubtful": len(regions_with(*wording.SERIOUS)),
        "serious": [(*words, regions_with(p)) for p, words in _serious(analysis).items()],
        "minor": [(*words, regions_with(p)) for p, words in wording.MINOR.items()],
        "has_points": analysis.pooled["n_points"] > 0,
    }
