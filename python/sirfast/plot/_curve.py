"""The epidemic curve."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError, listed
from sirfast._base.regions import name_of
from sirfast._base.stacking import layers_of
from sirfast.plot._axes import Axes, begin, finish


def epidemic_curve(
    table: pd.DataFrame,
    *,
    stack: Hashable | None = None,
    measure: str = "new_cases",
    ax: "Axes | None" = None,
) -> Axes:
    """Bars of new cases, stacked by a key. Totals such as ``World`` are not added to their parts.

    Parameters
    ----------
    table : pandas.DataFrame
        What `sirfast.incidence` returned, or some of its rows.
    stack : str, optional
        The key whose groups have their own colours; by default the last. Other keys are added up.
        Beyond the six largest, groups share a colour.
    measure : {"new_cases", "new_deaths"}
        What is counted.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> cases = pd.DataFrame({"onset": ["2024-06-01", "2024-06-02"] * 2, "sex": [*"fffm"]})
    >>> curve = sirfast.incidence(cases, counts="records", by="sex")
    >>> sirfast.plot.epidemic_curve(curve).get_title("left")
    'New cases by sex'
    """
    if not isinstance(table, pd.DataFrame) or table.empty or not {"date", "days"} <= {*table}:
        raise InputError("Give the table that incidence() returned, with rows.")
    keys = table.columns[: table.columns.tolist().index("date")].tolist()
    if (stack := keys[-1] if stack is None else stack) not in keys:
        raise InputError(f"stack is {stack!r}. Use one of {listed(keys)}, or name it in by=.")
    if measure not in (measures := table.columns.intersection(["new_cases", "new_deaths"])):
        raise InputError(f"measure is {measure!r}. The table has {listed(measures)}.")
    table = table if table["is_total"].all() else table[~table["is_total"]]
    codes, groups = pd.factorize(table[stack], use_na_sentinel=False)
    names = np.array([*map(name_of, groups)])[codes]
    counts = (
        table[measure].clip(lower=0).groupby([table["date"], names]).sum().unstack(fill_value=0)
    )
    ends = pd.DatetimeIndex(counts.index)
    step = (ends[1:] - ends[:-1]).days.min() if len(ends) > 1 else table["days"].max()
    period = "day" if step == 1 else "week" if step < 28 else "month"
    widths = (
        ends.days_in_month
        if period == "month"
        else np.full(len(ends), 7 if period == "week" else 1)
    )
    starts = ends - pd.to_timedelta(widths - 0.5, "D")
    what, layers = (
        measure.removeprefix("new_"),
        layers_of({str(n): own for n, own in counts.sum().items()}),
    )
    title = f"New {what}" + f" by {stack}" * (len(layers) > 1)
    axes, below = begin(ax, title, "Date", f"{what.capitalize()} a {period}"), np.zeros(len(ends))
    edge = {"edgecolor": "white", "linewidth": 0.4 * (len(ends) <= 120)}
    for layer in layers:
        heights = counts[layer.groups].sum(axis=1).to_numpy()
        # Matplotlib would read dollar signs as mathematics, and hide a name that begins with "_".
        label = "\u200b" + layer.name.replace("$", r"\$") if len(layers) > 1 else None
        axes.bar(
            starts, heights, widths, below, align="edge", color=layer.colour, label=label, **edge
        )
        below = below + heights
    covered = table.groupby("date")["days"].max().to_numpy()
    if covered[-1] < widths[-1]:
        note = f"{covered[-1]} of the {period}'s {widths[-1]} days"
        axes.bar(
            starts[-1:],
            below[-1:],
            widths[-1:],
            align="edge",
            fill=False,
            hatch="////",
            linewidth=0,
            label=f"Only {note}",
        )
    axes.set_ylim(0, max(1.05 * below.max(), 1))
    axes.yaxis.get_major_locator().set_params(integer=True)
    return finish(axes)
