"""The way back from a series to the table that it was read from, for that table's other columns."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from analytics.errors import InputError


def _version(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


class Origin:
    """``read(source, column)`` reads one column of ``source``, which is a ``Path`` or the table's own data.

    Only a path is pickled, so that a cached or saved series does not carry its whole table with it.
    """

    def __init__(self, source: object, read: Callable[[Any, str], pd.Series]) -> None:
        self._version = None
        if isinstance(source, Path):
            source = source.resolve()
            self._version = _version(source)
        elif isinstance(source, pd.DataFrame):
            source = source.copy(deep=False)  # shares its memory, but not later edits
        self._source = source
        self._read = read

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) if isinstance(self._source, Path) else {**vars(self), "_source": None}

    def __deepcopy__(self, _memo: Any) -> "Origin":
        return self

    def column(self, label: str) -> pd.Series:
        if self._source is None:
            raise InputError(f"A pickled series does not keep its table, so “{label[:60]}” is gone. Read it again.")
        if isinstance(self._source, Path) and _version(self._source) != self._version:
            raise InputError(f"{self._source.name} has changed or gone since the series was read. Read it again.")
        return self._read(self._source, label)
