"""JHU's counts for 2020, from a pinned public copy."""

import os

import pandas as pd

from sirfast.io.downloading import pinned_files

_URL = (
    "https://raw.githubusercontent.com/datasets/covid-19/"
    "178e078ad98e6f6ecd881a383706287e301fd20e/data/"
)
_COUNTS = "countries-aggregated.csv"
_SHA256 = {
    _COUNTS: "dea55d5994258bb3354116848d4092411e0fd6517985f4ffa68581aff8a2f0f5",
    "reference.csv": "f2ca35495c36f39f90786035b836d78299fc004309c097422b0fb1b2c187c85f",
}


def jhu_2020(
    *, cache: str | os.PathLike[str] | None = None, url: str | None = None
) -> pd.DataFrame:
    """Counts and populations by country, from 22 January to 12 December 2020.

    Two files, 2.4 MB together, are downloaded once, and checked against their SHA-256 on every use.

    Parameters
    ----------
    cache : path, optional
        Where the files are kept. By default ``SIRFAST_CACHE``, or else the user's cache folder.
    url : str, optional
        A mirror of the same files. By default ``SIRFAST_DATA_URL``, or else GitHub.

    Returns
    -------
    pandas.DataFrame
        The tidy table, with populations.

    Raises
    ------
    InputError
        If a file cannot be had. The message says which files to put where.

    References
    ----------
    JHU CSSE, CC BY 4.0 (Dong, Du and Gardner 2020), as copied by ``datasets/covid-19`` on GitHub.

    Examples
    --------
    >>> import sirfast
    >>> "Italy" in set(sirfast.datasets.jhu_2020()["region"])
    True
    """
    from sirfast._analyses.read import read

    return read(
        pinned_files(url or os.environ.get("SIRFAST_DATA_URL") or _URL, _SHA256, cache) / _COUNTS
    )
