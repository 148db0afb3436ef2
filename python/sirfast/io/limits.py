"""Size limits, far above any real file, that keep a small file from taking all the memory."""

from sirfast._base.errors import InputError
from sirfast._base.memory import require_memory

MOST_BYTES = 2 << 30  # unpacked from one archive
MOST_EXPANSION = 200  # real tables of counts shrink 5 to 50 times
FREE_BYTES = 16 << 20  # up to here, any expansion is allowed
MOST_FILES = 20_000
MOST_LINE_BYTES = 1 << 20
MOST_SHEET_CELLS = 50_000_000
MOST_CELLS = 1_000_000_000  # in a Parquet or Feather table
MOST_GRID_CELLS = 200_000_000  # places times dates, where they are laid out side by side


def check_unpacked(name: str, packed: int, unpacked: int) -> None:
    """Refuse an archive that has expanded, or says that it will, past its allowance."""
    most = min(MOST_BYTES, max(FREE_BYTES, MOST_EXPANSION * packed))
    if unpacked > most:
        raise InputError(
            f"{name} expands to over {most >> 20:,} MiB, the limit for an archive of {packed:,} "
            "bytes. If you trust it, unpack it yourself and read the result as CSV."
        )


def check_memory(name: str, rows: int, columns: int) -> None:
    """Refuse to load a table if there is no room for it and for the tidy copy that is made."""
    remedy = "Read a part of it, or give a tidy Parquet file straight to an analysis."
    require_memory(name, rows, 2 * 8 * columns, remedy)


def check_size(name: str, size: int, most: int, noun: str) -> None:
    """Refuse more than `most` of something."""
    if size > most:
        raise InputError(f"{name} has over {most:,} {noun}, which is the limit. Split it.")
