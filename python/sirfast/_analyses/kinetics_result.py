"""What `kinetics` returns."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from sirfast._analyses.result import Result
from sirfast._analyses.weekly import status_line, t_quantiles
from sirfast._base.checks import check_positive
from sirfast._base.errors import InputError, counted
from sirfast._base.regions import positions_in
from sirfast._engine import Population, Tables
from sirfast._normalise.by_region import ByRegion

HEADLINE = [
    "growth_rate", "decay_rate", "rebound_rate", "half_life_weeks", "r0", "herd_threshold",
    "steady_log10", "status",
]  # fmt: skip
CAVEAT = (
    "Rates are per week and describe confirmed cases, so changes in testing are in them. r0 is "
    "that of the rebound, under the precautions that remained; herd_threshold is no "
    "vaccination target."
)

_ACROSS = [
    "growth_rate", "decay_rate", "rebound_rate", "doubling_weeks", "half_life_weeks",
    "rebound_doubling_weeks", "r0", "herd_threshold", "r0_clearance", "herd_threshold_clearance",
    "steady_log10", "steady_sd",
]  # fmt: skip


class Kinetics(Result):
    """The result of `kinetics`.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row for each region, indexed by its key: ``growth_rate``, ``decay_rate`` and
        ``rebound_rate`` per week, and their times in weeks, each with ``_lower`` and ``_upper``;
        ``r0`` and ``herd_threshold``, and the same by ``clearance``; ``fall``, the first decay's
        start over its end; the steady state; whether the ``dates`` are ``automatic`` or ``given``;
        and a ``status``.
    weekly : pandas.DataFrame
        The ``level`` of each region and ``week``, which is dated by its Monday. It is NaN for a
        week without cases.
    phases : pandas.DataFrame
        Every leg of growth and decay: its ``start``, ``fit_end`` and ``end``; its ``rate`` and
        ``time_weeks`` with their intervals; its levels; its line at ``start`` and ``fit_end``;
        whether it is ``ongoing``; and the vaccines' ``coverage`` at a decay's start.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "kinetics", ("phases", "weekly", "across")

    def __init__(self, tables: Tables) -> None:
        self.summary = tables["summary"]
        self.weekly = tables["weekly"]
        self.phases = tables["phases"]
        self.quality = tables["quality"]

    @cached_property
    def across(self) -> pd.DataFrame:
        """By figure, without totals: the regions that have it, its mean, SD and interval."""
        figures = self.summary[~self.summary["is_total"]].filter(_ACROSS)
        n, mean, sd = figures.count(), figures.mean(), figures.std()
        half = t_quantiles(n.to_numpy() - 1) * sd / np.sqrt(n)
        columns = {"n": n, "mean": mean, "sd": sd, "lower": mean - half, "upper": mean + half}
        return pd.DataFrame(columns).rename_axis("figure")

    def included(
        self,
        *,
        tests_per_case: "Population | None" = None,
        gdp_per_capita: "Population | None" = None,
        min_tests_per_case: float = 10,
        min_gdp_per_capita: float = 25_000,
        min_fall: float = 8,
    ) -> "Kinetics":
        """The same result for the regions that meet the inclusion criteria of Burg and Ausubel.

        Parameters
        ----------
        tests_per_case, gdp_per_capita : mapping or Series by region, optional
            A criterion applies only if its values are given. A region without a value fails it.
        min_tests_per_case, min_gdp_per_capita : float
            The paper asks for ten tests a case, and for a high GDP without naming a figure.
        min_fall : float
            How many times lower the first decay must end than it starts. The paper asks for about
            ten.
        """
        check_positive("min_fall", min_fall)
        keep = self.summary["fall"].to_numpy() >= min_fall
        for name, given, least in [
            ("tests_per_case", tests_per_case, min_tests_per_case),
            ("gdp_per_capita", gdp_per_capita, min_gdp_per_capita),
        ]:
            check_positive(f"min_{name}", least)
            if given is not None:
                values = ByRegion(name, given).at(self.summary.index)
                if len(values) and np.isnan(values).all():
                    raise InputError(f"{name} names none of the regions. Check their spelling.")
                keep &= values >= least
        summary = self.summary[keep]
        rest = {"weekly": self.weekly, "phases": self.phases, "quality": self.quality}
        tables = {
            name: table[positions_in(summary.index, table) >= 0].reset_index(drop=True)
            for name, table in rest.items()
        }
        result = Kinetics({"summary": summary, **tables})
        result._inputs = self._inputs
        return result

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return (
            f"Kinetics of {counted(len(self.summary), 'region')}",
            self.summary.filter(HEADLINE),
            [
                status_line(self.summary["status"]),
                CAVEAT,
                "More in .summary, .phases, .weekly, .across and .quality.",
            ],
        )
