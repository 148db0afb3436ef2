"""Files that are downloaded once, and checked on every use."""

import os
from collections.abc import Mapping
from pathlib import Path

from sirfast._base.errors import InputError


def pinned_files(
    url: str, digests: Mapping[str, str], cache: str | os.PathLike[str] | None = None
) -> Path:
    """The folder that holds the files with these names and SHA-256 digests, from under `url`."""
    import pooch

    given = cache or os.environ.get("SIRFAST_CACHE")
    folder, base = Path(given or pooch.os_cache("sirfast")).expanduser(), url.rstrip("/")
    for name, digest in digests.items():
        try:
            pooch.retrieve(f"{base}/{name}", f"sha256:{digest}", fname=name, path=folder)
        except (OSError, ValueError) as error:  # pooch raises ValueError for a wrong checksum
            wanted = " and ".join(f"{base}/{own}" for own in digests)
            raise InputError(
                f"Could not get {name}. Download {wanted} by other means, and put them in {folder} "
                f"under the same names. The cause: {error}"
            ) from error
    return folder
