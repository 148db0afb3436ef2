"""JHU's counts for 2020, from a pinned public copy."""

import os
from pathlib import Path

import pandas as pd

from sirfast._base.errors import InputError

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

    Raises
    ------
    InputError
        If a file cannot be had. The message says which files to put where.

    References
    ----------
    JHU CSSE, CC BY 4.0 (Dong, Du and Gardner 2020), as copied by ``datasets/covid-19`` on GitHub.
    """
    import pooch

    from sirfast._analyses.read import read

    folder = Path(
        cache or os.environ.get("SIRFAST_CACHE") or pooch.os_cache("sirfast")
    ).expanduser()
    base = (url or os.environ.get("SIRFAST_DATA_URL") or _URL).rstrip("/")
    for name, digest in _SHA256.items():
        try:
            pooch.retrieve(f"{base}/{name}", f"sha256:{digest}", fname=name, path=folder)
        except (OSError, ValueError) as error:  # pooch raises ValueError for a wrong checksum
            wanted = " and ".join(f"{base}/{own}" for own in _SHA256)
            raise InputError(
                f"Could not get {name}. Download {wanted} by other means, and put them in {folder} "
                f"under the same names. The cause: {error}"
            ) from error
    return read(folder / _COUNTS)
