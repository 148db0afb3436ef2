"""The brief: what needs attention, a few charts side by side and a table, on one printed page."""

from typing import Any

import numpy as np
import pandas as pd

from sirfast._base.notes import has_note
from sirfast.report.brief_chart import Curves, chart
from sirfast.report.content import Content
from sirfast.report.history import Section
from sirfast.report.keys import Keys, split_keys
from sirfast.report.packing import Rows, as_numbers
from sirfast.report.present import DAYS_IN
from sirfast.report.states import STATES
from sirfast.report.wording import for_readers

BRIEF_SECTIONS = ("present", "overall", "forecast", "attention")  # the others are not printed

_ACROSS = 3  # charts in a row
_MOST_ROWS = 40  # more than a page holds
# Notes that the page gives in its own words, or that concern only the analyst.
_UNPRINTED_NOTES = (
    "surge", "incomplete_ending", "doubtful_data", "reports_set_aside", "no_recoveries",
    "taken_for_cases", "taken_for_region", "latest_set_aside", "regions_are_smaller",
)  # fmt: skip
_ROW_WIDTH = 690  # in pixels
_NO_FORECAST = pd.DataFrame(columns=["date", "median", "lower_90", "upper_90"], dtype=float)


def brief_facts(content: Content, sections: dict[str, Section]) -> dict[str, Any]:
    """What the template needs besides the sections."""
    attention = sections["attention"].facts
    keys = split_keys(content.regions.index)
    table = _by_need_of_attention(attention["regions"])
    table["next_median"] = table["next_median"].mask(table["state"] == "surge")
    if keys:
        panels = _one_for_each_group(table, keys)
    else:
        first = [attention["whole"]] if attention["whole"] else []
        rows = table[~table["is_total"]].head(2 * _ACROSS).to_dict("records")
        panels = first if len(table) == 1 and first else first + rows
    has_map = not sections["map"].reason
    # Diseases are worth a second row of charts, and places are better compared in the table.
    most = _ACROSS * (2 if keys or not content.words.are_places else 1) - has_map
    panels = panels[:most]
    across = 4 if len(panels) + has_map == 4 else min(len(panels) + has_map, _ACROSS)
    for panel in panels:
        curves = _curves(content, sections, panel["id"])
        width = _ROW_WIDTH // across
        panel["chart"] = chart(curves, content.period, (content.first_day, content.last_day), width)
    group = keys.groups[int(attention["regions"]["size"].argmax())] if keys else None
    notes = [
        own for own in content.notes if not any(has_note([own], code) for code in _UNPRINTED_NOTES)
    ]
    return {
        "panels": panels,
        "across": across,
        "groups": len(set(keys.groups)) if keys else 0,
        "listed": table.head(_MOST_ROWS).to_dict("records"),
        "mapped": _mapped(table, keys, sections["map"], group) if has_map else [],
        "mapped_group": group,
        "remarks": [*map(content.words.reworded, for_readers(notes))],
    }


def _by_need_of_attention(table: pd.DataFrame) -> pd.DataFrame:
    """Surges, alerts by rank, high intensity, growth, and then the rest, each by size."""
    order = pd.DataFrame(
        {
            "surge": table["state"] != "surge",
            "alert": table["rank"].where(table["alert"]),
            "silent": ~table["is_current"],
            "intense": ~table["intensity"].isin(["high", "very_high"]),
            "growth": ~table["state"].str.endswith("growing"),
            "count": -table["count"],
            "before": -table["before"],
            "size": -table["size"],
        }
    )
    return table.assign(id=table.index).loc[order.sort_values(list(order.columns)).index]


def _one_for_each_group(table: pd.DataFrame, keys: Keys) -> list[dict[Any, Any]]:
    """A group's own total, or else its series that most needs attention, with the group's tally."""
    panels = []
    for group, own in table.groupby(np.array(keys.groups)[table.index], sort=False):
        parts, totals = own[~own["is_total"]], own[own["is_total"] & own["is_current"]]
        row = totals.sort_values("count").iloc[-1] if len(totals) else own.iloc[0]
        panels.append(
            row.to_dict()
            | {
                "group": group,
                "member": keys.members[row["id"]],
                "members": len(parts),
                "reporting": int((parts["state"] != "stale").sum()),
                "growing": int(parts["state"].str.endswith("growing").sum()),
                "declining": int(parts["state"].str.endswith("declining").sum()),
            }
        )
    return panels


def _own_rows(rows: Rows, place: int) -> pd.DataFrame:
    is_own = rows.positions == place
    return pd.DataFrame({name: values[is_own] for name, (values, _) in rows.columns.items()})


def _curves(content: Content, sections: dict[str, Section], place: int | None) -> Curves:
    """Those of a series, or of the sum of all. Counts are for a period of the usual length."""
    ahead, length = sections["forecast"], DAYS_IN[content.period]
    forecast = _NO_FORECAST
    if place is None:
        reports, trend = (
            sections["overall"].facts[name].apply(as_numbers) for name in ("reports", "trend")
        )
    else:
        tables = sections["present"].tables
        reports, trend = _own_rows(tables["reports"], place), _own_rows(tables["trend"], place)
        row = content.shown.iloc[place]
        # What follows a surge cannot be told.
        if not ahead.reason and row["is_current"] and row["state"] != "surge":
            forecast = _own_rows(ahead.tables["forecast"], place)
    value, expected = reports["cases"], trend["expected"]
    if content.words.is_count:
        value = value.mask(reports["days"] > 1.2 * length, value * length / reports["days"])
        expected = expected * length
        if len(forecast):
            figures, share = forecast.columns.drop("date"), length / DAYS_IN[ahead.facts["period"]]
            forecast[figures] = forecast[figures] * share
    return Curves(reports.assign(value=value), trend.assign(value=expected), forecast)


def _mapped(
    table: pd.DataFrame, keys: Keys | None, drawn: Section, group: str | None
) -> list[tuple[str, str]]:
    """Each state's shapes as one path. With two keys they are those of `group`; "" is no series."""
    names: Any = keys.members if keys else range(len(table))
    states = {
        names[place]: state
        for place, state in zip(table["id"], table["state"], strict=True)
        if not keys or keys.groups[place] == group
    }
    paths = {"": drawn.facts["background"]} | dict.fromkeys(STATES, "")
    for place, path in drawn.facts["paths"]:
        paths[states.get(names[place], "")] += path
    return [(state, path) for state, path in paths.items() if path]
