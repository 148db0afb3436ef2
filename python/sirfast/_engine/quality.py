"""The data-quality findings, as a table and as the text of a warning."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import counted
from sirfast._base.notes import note
from sirfast._engine.keys import beside_keys, keys_at
from sirfast._normalise.counts import Counts

RECOVERY_PROBLEMS = ("recovered_never_reported", "recovered_stopped", "slow_removal")


@dataclass(frozen=True)
class Findings:
    """The core's findings, with the keys that its positions stand for."""

    index: "pd.Index[Any]"
    columns: dict[str, NDArray[Any]]
    rows: int  # of the table
    confirmed: NDArray[np.float64]  # each region's latest count
    problems: tuple[str, ...] = _core.PROBLEMS  # the names that the problems' numbers stand for
    place_codes: Mapping[str, str] | None = None  # as in `Counts`

    @staticmethod
    def join(parts: "Sequence[Findings]") -> "tuple[Findings, NDArray[np.intp]]":
        """The findings of separate sets of regions, and the order that sorts all their keys."""
        index = parts[0].index.append([part.index for part in parts[1:]])
        keys = index.to_frame(index=False)
        order = keys.sort_values(list(keys.columns)).index.to_numpy()
        columns = {n: np.concatenate([p.columns[n] for p in parts]) for n in parts[0].columns}
        firsts = np.cumsum([0] + [len(part.index) for part in parts[:-1]])
        offsets = firsts.repeat([len(part.columns["position"]) for part in parts])
        named = columns["position"] >= 0
        columns["position"][named] = np.argsort(order)[(columns["position"] + offsets)[named]]
        rows = np.lexsort((columns["position"], ~named))
        columns = {name: values[rows] for name, values in columns.items()}
        confirmed = np.concatenate([part.confirmed for part in parts])[order]
        return Findings(index[order], columns, sum(part.rows for part in parts), confirmed), order

    def adding(self, problem: str, rows: NDArray[Any], first_dates: NDArray[Any]) -> "Findings":
        """With a problem that an analysis found, given each region's number of such rows."""
        found = np.flatnonzero(rows)
        return self._with(problem, found, rows[found], first_dates[found])

    def without(self, problem: str) -> "Findings":
        """With none of a problem that means nothing for the table."""
        is_kept = self.columns["problem"] != self.problems.index(problem)
        return replace(self, columns={name: own[is_kept] for name, own in self.columns.items()})

    def with_set_aside(self, counts: Counts) -> "Findings":
        """With the rows that were set aside for their dates. A region that is gone has no key."""
        findings = self
        for rows in counts.set_aside or ():
            names = [name for name in self.index.names if name in rows and name != counts.version]
            positions = np.zeros(len(rows), np.intp) - (len(self.index) == 0)
            if names:
                keys = self.index.to_frame(index=False)[names].astype(object).drop_duplicates()
                places = rows[names].astype(object).merge(keys.assign(_at=keys.index), how="left")
                positions = places["_at"].fillna(-1).to_numpy(np.intp)
            for problem, own in rows.assign(_at=positions).groupby("(problem)"):
                found = own.groupby("_at").agg(rows=("(rows)", "sum"), first=("(date)", "min"))
                columns = (found.index, found["rows"], found["first"])
                findings = findings._with(str(problem), *map(np.asarray, columns))
        return findings

    def _with(
        self, problem: str, positions: NDArray[Any], rows: NDArray[Any], first_dates: NDArray[Any]
    ) -> "Findings":
        added = {"position": positions, "problem": np.full(len(rows), len(self.problems))}
        added |= {"rows": rows, "first_date": first_dates}
        columns = {n: np.append(own, added[n].astype(own.dtype)) for n, own in self.columns.items()}
        order = np.lexsort((columns["position"], columns["position"] < 0))
        columns = {name: values[order] for name, values in columns.items()}
        return replace(self, columns=columns, problems=(*self.problems, problem))

    def table(self) -> pd.DataFrame:
        """One row for each region and problem. Rows that had no key come last, with a blank one."""
        positions = self.columns["position"]
        keys: dict[Hashable, Any] = {
            name: keys_at(self.index.get_level_values(level), positions)
            for level, name in enumerate(self.index.names)
        }
        problem = pd.Index(self.problems).take(self.columns["problem"])
        rest = {name: self.columns[name] for name in ("rows", "first_date")}
        return beside_keys(keys, {"problem": problem, **rest})

    def regions_by_problem(self) -> dict[str, int]:
        """How many regions have each problem that occurs."""
        counts = np.bincount(self.columns["problem"], minlength=len(self.problems)).tolist()
        return {name: count for name, count in zip(self.problems, counts, strict=True) if count}

    def notes(self, recovery: str) -> list[str]:
        """Sentences for the call's warning."""
        counts = self.regions_by_problem()
        if not counts:
            return []
        listing = ", ".join(f"{name} in {counted(n, 'region')}" for name, n in counts.items())
        notes = [note("doubtful_data", problems=listing)]
        if any(problem in counts for problem in RECOVERY_PROBLEMS):
            notes.append(
                note("recoveries_replaced") if recovery == "auto" else note("recoveries_doubtful")
            )
        if "no_population" in counts:
            notes.append(note("give_populations"))
        return notes
