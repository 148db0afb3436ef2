"""A progress bar that appears only in a terminal, and only once the work has taken a while."""

import sys
import time
from typing import Any, Self

_PATIENCE = 1.0  # seconds


class Progress:
    """Call it with the rows done so far."""

    def __init__(self, label: str, total: int | None, *, unit: str = "rows") -> None:
        self._label = label
        self._total = total
        self._unit = unit
        self._due = time.monotonic() + _PATIENCE
        self._bar: Any = None

    def __call__(self, done: int) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif time.monotonic() > self._due and sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(
                desc=self._label,
                total=self._total,
                initial=done,
                unit=f" {self._unit}",
                unit_scale=self._unit == "rows",
                leave=False,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
