"""What the trend's fit found in the data, as rows of ``.quality`` and sentences of the warning."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.ending import note_if_incomplete
from sirfast._base.errors import counted, listed
from sirfast._base.notes import note
from sirfast._engine.quality import Findings

_SET_ASIDE = ("outlier", "silence")


def quality_table(findings: Findings, reviews: pd.DataFrame) -> pd.DataFrame:
    """The scan's findings and the reports that were set aside. `reviews` has a row by region."""
    for problem in _SET_ASIDE:
        rows, dates = reviews[problem].to_numpy(), reviews[f"first_{problem}"].to_numpy()
        findings = findings.adding(problem, rows, dates)
    return findings.table()


def review_notes(reviews: pd.DataFrame, is_total: NDArray[np.bool_]) -> list[str]:
    """Sentences for the call's warning."""
    notes = []
    counts = {problem: int((reviews[problem] > 0).sum()) for problem in _SET_ASIDE}
    if found := [f"{name} in {counted(n, 'region')}" for name, n in counts.items() if n]:
        notes.append(note("reports_set_aside", kinds=", ".join(found)))
    if len(
        latest := reviews.index[reviews["is_latest_an_outlier"] & (reviews["status"] != "surge")]
    ):
        notes.append(note("latest_set_aside", names=listed(latest, 5)))
    endings = reviews[["ending_ratio", "ending_score", "ending_cases"]].to_numpy()
    return notes + note_if_incomplete(endings, is_total, "latest trend")
