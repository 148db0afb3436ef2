"""What every result has: a summary, the findings, a figure, and a way to save it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from sirfast._base.display import Displayed
from sirfast._base.errors import InputError, listed
from sirfast._base.extras import from_report_extra
from sirfast._base.inputs import KeepsInputs, guarding_inputs
from sirfast._base.regions import local
from sirfast.io.excel_writing import new_workbook
from sirfast.io.writing import TABLE_ENDINGS, replacing, write_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PICTURE_ENDINGS = (".png", ".svg", ".pdf")
_PICTURE_DPI = 150


class Result(Displayed, KeepsInputs):
    """The base of the result classes."""

    summary: pd.DataFrame
    quality: pd.DataFrame

    _FIGURE: ClassVar[str]  # the function in `sirfast.plot`
    _TABLES: ClassVar[tuple[str, ...]]  # the attributes that `save` writes, besides those two

    def plot(self, region: object = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the result's main figure. `sirfast.plot` has the others, and more options.

        Parameters
        ----------
        region : key, optional
            By default the first that the result prints. The title names it.
        ax : Axes, optional
            Where to draw. By default, in a new figure.
        """
        import sirfast.plot as figures

        chosen = self._first_region() if region is None else region
        axes: Axes = getattr(figures, self._FIGURE)(self, region=chosen, ax=ax)
        return axes

    def save(self, path: str | os.PathLike[str], *, table: str | None = None) -> None:
        """Write the result in the format of the path's ending.

        Parameters
        ----------
        path : str or path
            ``.csv``, ``.parquet``, ``.json`` or ``.html`` for one table, ``.xlsx`` for a sheet of
            each, and ``.png``, ``.svg`` or ``.pdf`` for the figure. It is replaced only when the
            new file is whole, and never if the result was read from it.
        table : str, optional
            The attribute to write, such as ``"quality"``. By default the summary.
        """
        target, names = Path(path), ("summary", *self._TABLES, "quality")
        ending = target.suffix.lower()
        if ending not in (endings := (*TABLE_ENDINGS, *_PICTURE_ENDINGS)):
            raise InputError(f"Cannot tell the format of {target.name!r}. Use {listed(endings)}.")
        if table not in (None, *names):
            raise InputError(f"table is {table!r}. Use one of {listed(names)}.")
        if table and ending in _PICTURE_ENDINGS:
            raise InputError(f"A picture cannot hold the table {table!r}. Give a .csv path.")
        with guarding_inputs(self._inputs):
            if ending in _PICTURE_ENDINGS:
                self._save_figure(target)
            elif ending == ".xlsx":
                with replacing(target) as file, new_workbook(file) as workbook:
                    for name in [table] if table else names:
                        if len((frame := self._flat(name)).columns):
                            workbook.add_table(name, [frame])
            else:
                write_table([self._flat(table or "summary")], target)

    def _flat(self, name: str) -> pd.DataFrame:
        frame = local(getattr(self, name))
        return frame if frame.index.names == [None] else frame.reset_index()

    def _save_figure(self, target: Path) -> None:
        figure: Any = self.plot().get_figure()
        try:
            with replacing(target) as file:
                figure.savefig(file, format=target.suffix[1:].lower(), dpi=_PICTURE_DPI)
        finally:
            from_report_extra("matplotlib.pyplot").close(figure)

    def _first_region(self) -> object:
        """The key that `plot` draws when it is given none."""
        shown = self._display()[1]
        if shown.empty:
            raise InputError("The result has no regions to draw.")
        return shown.index[0]
