"""What the trend's fit found in the data, as rows of ``.quality`` and sentences of the warning."""

import numpy as np
import pandas as pd

from sirfast._base.errors import counted, listed
from sirfast._engine.quality import Findings

_SET_ASIDE = ("outlier", "silence")
# The last report is suspect if, in the median region, it is under this share of what was due...
_INCOMPLETE_RATIO = 0.8
# ...and this many standard deviations short. Regions share their holidays and their outages, so
# however many there are, they count as at most a few independent ones.
_INCOMPLETE_SCORE = 3
_MOST_INDEPENDENT = 4


def quality_table(findings: Findings, reviews: pd.DataFrame) -> pd.DataFrame:
    """The scan's findings and the reports that were set aside. `reviews` has a row by region."""
    for problem in _SET_ASIDE:
        rows, dates = reviews[problem].to_numpy(), reviews[f"first_{problem}"].to_numpy()
        findings = findings.adding(problem, rows, dates)
    return findings.table()


def review_notes(reviews: pd.DataFrame) -> list[str]:
    """Sentences for the call's warning."""
    notes = []
    counts = {problem: int((reviews[problem] > 0).sum()) for problem in _SET_ASIDE}
    if found := [f"{name} in {counted(n, 'region')}" for name, n in counts.items() if n]:
        notes.append(f"The trend set reports aside: {', '.join(found)}. See its .quality.")
    if len(latest := reviews.index[reviews["is_latest_an_outlier"]]):
        notes.append(
            f"The latest report of {listed(latest, 5)} is far from the earlier ones and was set "
            "aside; if it is right, the trend has changed."
        )
    judged = reviews.dropna(subset="ending_ratio")
    if len(judged):
        ratio = judged["ending_ratio"].median()
        score = judged["ending_score"].median() * np.sqrt(min(len(judged), _MOST_INDEPENDENT))
        if ratio < _INCOMPLETE_RATIO and score < -_INCOMPLETE_SCORE:
            where = " in most regions" * (len(reviews) > 1)
            notes.append(
                f"The last reports look incomplete: they fall suddenly{where}, to about "
                f"{ratio:.0%} of what was due. Unless the fall is real, the latest trend is too "
                "low: leave them out with end=."
            )
    return notes
