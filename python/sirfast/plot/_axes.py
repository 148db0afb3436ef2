"""What the figures share."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError
from sirfast._base.extras import from_report_extra
from sirfast._base.regions import find_region, local, name_of, positions_in

if TYPE_CHECKING:
    import matplotlib.axes

Axes: TypeAlias = "matplotlib.axes.Axes"


def begin(ax: "Axes | None", title: str, x: str, y: str, *, height: float = 4.2) -> Any:
    """The axes to draw on, labelled. A title is plain text, whatever dollar signs it has."""
    axes: Any = ax
    if axes is None:
        pyplot = from_report_extra("matplotlib.pyplot")
        _, axes = pyplot.subplots(figsize=(7.2, height), layout="constrained")
    axes.set_title(title, parse_math=False, loc="left")
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def finish(axes: Any, *, dates: bool = True, note: str = "") -> Axes:
    """Add date ticks, and a legend below the plot. `note` is written across an empty one."""
    if note:
        axes.text(0.5, 0.5, note, transform=axes.transAxes, ha="center", va="center")
        axes.set(xticks=[], yticks=[])
    elif dates:
        module = from_report_extra("matplotlib.dates")
        locator = module.AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set_major_locator(locator)
        formats = ["%Y", "%b\n%Y", "%d %b", "%H:%M", "%H:%M", "%S"]
        axes.xaxis.set_major_formatter(
            module.ConciseDateFormatter(
                locator, formats=formats, zero_formats=formats, show_offset=False
            )
        )
    if not note and axes.get_legend_handles_labels()[0]:
        below = from_report_extra("matplotlib.transforms").offset_copy(
            axes.transAxes, axes.figure, y=-44, units="points"
        )
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        axes.legend(**place, ncols=2, frameon=False, fontsize="small")
    result: Axes = axes
    return result


def keys_of(table: pd.DataFrame) -> "pd.Index[Any]":
    """The regions of a sweep or of Rt, whose keys are the columns before the date."""
    if "date" not in table or table.empty:
        raise InputError(
            "Give the table that sweep() or reproduction_number() returned, with rows."
        )
    names = table.columns[: table.columns.tolist().index("date")].tolist()
    return table[names].drop_duplicates().astype(object).set_index(names).index


class Region:
    """One region of a result."""

    def __init__(self, index: "pd.Index[Any]", region: object) -> None:
        self._index = index
        self.position = find_region(index, region)
        self.name = name_of(index[self.position])

    def rows(self, table: Any) -> pd.DataFrame:
        """Its rows of a table with key columns."""
        frame = local(table)
        return frame.iloc[np.flatnonzero(positions_in(self._index, frame) == self.position)]
