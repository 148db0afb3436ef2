"""`analyze` and its result. They stand above the report, which the result can write."""

import os
from pathlib import Path
from typing import Unpack

from sirfast._analyses.serial_interval import SerialInterval
from sirfast._analyses.sir import SirResult
from sirfast._base.checks import check_count
from sirfast._base.inputs import guarding_inputs
from sirfast._engine import Data, Request, Shared, takes_shared
from sirfast._engine.held import origin_of


class Analysis(SirResult):
    """The result of `analyze`.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row for each region, indexed by its key: the state at its last usable row, the free and
        the fixed fit of the universal rule, the first ``onset`` and the ``lasting_onset``.
    """

    __module__ = "sirfast"

    _origin = ""  # the name of the file that was read

    def save(self, path: str | os.PathLike[str], *, table: str | None = None) -> None:
        """As for any result, but ``.html`` gives `to_html` and ``.xlsx`` gives `to_excel`."""
        ending = Path(path).suffix.lower()
        if table is None and ending == ".html":
            self.to_html(path)
        elif table is None and ending == ".xlsx":
            self.to_excel(path)
        else:
            super().save(path, table=table)

    def to_html(
        self,
        path: str | os.PathLike[str],
        *,
        serial_interval: SerialInterval | None = None,
        window: int = 14,
        title: str = "Epidemic report",
    ) -> None:
        """Write the page of `write_report` for this table, without a map.

        Parameters
        ----------
        path : str or path
            It is replaced only when the new file is whole.
        serial_interval : (mean, sd), weights or Delays, optional
            As for `reproduction_number`. Without it the report has no Rt.
        window : int
            The days in a window of the report's sweep.
        title : str
            The page's heading.
        """
        from sirfast.report.html import write_analysis

        check_count("window", window)
        with guarding_inputs(self._inputs):
            write_analysis(self, self._origin, path, title, int(window), serial_interval)

    def to_excel(self, path: str | os.PathLike[str], *, title: str = "Epidemic report") -> None:
        """Write a workbook with the summary, onsets, quality and series, and a chart.

        A table that is too long for one worksheet goes on in the next.
        """
        from sirfast.report.excel import write_workbook

        with guarding_inputs(self._inputs):
            write_workbook(self, path, title)


@takes_shared
def analyze(data: Data, **shared: Unpack[Shared]) -> Analysis:
    """Rates, fits and herd-immunity conditions of the rescaled SIR model, for every region.

    Parameters
    ----------
    data : DataFrame, Arrow stream, path, Dask DataFrame or Table
        A row for each region and date, in any order, with ``region``, ``date``, the cases
        (cumulative ``confirmed``, or ``new_cases``) and optionally ``deaths``, ``recovered`` (or
        ``new_deaths``, ``new_recovered``), ``population`` and ``vaccinated``; or any other table
        that `read` takes. It is never modified.
    population : number, mapping, Series, path or "builtin", optional
        Overrides the column, for the regions that it names. ``"builtin"`` has countries (2019) and
        US states (2020).
    by : str or list of str, optional
        The key columns, such as ``["vintage", "region"]``.
    columns : mapping, optional
        The table's names for columns that are not recognised: ``{"confirmed": "their name"}``.
    counts : {"cumulative", "new", "records"}, optional
        What the counts are, where their names do not say. ``"daily"`` is the same as ``"new"``.
        With ``"records"``, each row is one case.
    where : mapping, optional
        The rows to use: ``{"pathogen": "RSV", "status": ["confirmed", "probable"]}``.
    week : {"iso", "mmwr"}, optional
        The system of week numbers, where the table does not show it.
    absent : {"zero", "unknown"}, optional
        What a missing row of new counts means. By default it is unknown, except in a list of cases.
    sum_over : str, list of str or True, optional
        Columns to add up over, or True for all rows of a region and date. Ages and sexes are added
        up without being asked, unless ``by`` names them.
    regions_in_columns : bool, optional
        True where each column is a place.
    start, end : date, optional
        Inclusive. Rows after ``end`` are ignored. Rows before ``start`` still count towards tau.
    recovery : {"reported", "lag", "auto"}, optional
        Take recoveries as reported, assume that every case ends after ``recovery_days``, or assume
        so only in regions whose recoveries cannot be believed. The default is ``"reported"`` if
        the table has recoveries, and otherwise ``"lag"`` with a warning.
    recovery_days : float
        The assumed lag.
    threads : int, optional
        By default, the cores that this process may use. Results do not depend on it.
    totals : bool
        Keep regions such as ``World`` that are sums of the others.
    spacing : {"day", "week", "month"}, optional
        What a row covers, where the dates do not show it.
    as_of : date, optional
        The table as it stood on that day, by its ``as_of`` or ``report_date``.
    merge : mapping, optional
        In a list of cases, names to count as others: ``{"Port Hopital": "Port Hospital"}``.
    duplicates : {"first", "last"}, optional
        In a list, the row to keep of those that share a ``case_id``. By default all count.
    ages : list of int, optional
        In a list, the years at which bands of age begin, for a column of ages in ``by``.
    guess : bool
        With False, whatever neither a name nor an argument settles is an error. `Table.options`
        has the arguments that settle it.
    dayfirst, decimal, encoding, sheet : optional
        As for `read`.

    Returns
    -------
    Analysis
        With ``summary``, ``series``, ``pooled`` and ``quality``.

    Raises
    ------
    InputError
        If the table cannot be read as described.

    Warns
    -----
    DataQualityWarning
        Once, if any region has a problem; `Analysis.quality` lists them.

    Notes
    -----
    The fitted line is an identity: any counts that are small beside the population lie on it, so a
    good fit is no evidence for the model. The 25% threshold of the ``mass_immunity`` regime comes
    from a first-order approximation and is not a vaccination target. Beta, gamma and the herd index
    average the whole history and say little about the present.

    References
    ----------
    Kuriyan, "Universal Rule for Covid 19 and Herd Immunity in the US", medRxiv (2021),
    doi:10.1101/2021.03.05.21251577.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=3, days=400)
    >>> result = sirfast.analyze(table)
    >>> result.summary[["beta", "gamma", "herd_index"]].shape
    (3, 3)
    """
    result = Analysis(data, Request.of(shared))
    result._origin = origin_of(data)
    return result
