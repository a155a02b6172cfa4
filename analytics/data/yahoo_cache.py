"""Downloads on disk, one file a symbol. A cache that fails costs only another download."""

import os
import re
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from analytics.data.yahoo_download import COLUMNS, FEWEST_CLOSES

FRESH_SECONDS = 6 * 3600
SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9.^=&_-]{0,31}")


@dataclass(frozen=True)
class Copy:
    """``closes`` are as ``download`` gave them, ``age`` seconds ago."""

    closes: pd.DataFrame
    age: float

    @property
    def is_fresh(self) -> bool:
        # A file from the future, after the clock was put back, would otherwise never expire.
        return abs(self.age) <= FRESH_SECONDS


def cache_path(symbol: str, cache: str | Path | None) -> Path:
    home = os.environ.get("MOMENTSCOPE_HOME")
    folder = Path(cache) if cache else Path(home or user_cache_path("momentscope")) / "tickers"
    return folder / f"{quote(symbol, safe='')}.parquet"


def read_copy(path: Path) -> Copy | None:
    """The saved download, if it is whole."""
    # A damaged file can raise nearly anything from the Parquet reader.
    with suppress(Exception):
        closes = pd.read_parquet(path)[list(COLUMNS.values())].astype(float)
        has_prices = np.isfinite(closes["Close"]).sum() >= FEWEST_CLOSES
        if has_prices and isinstance(closes.index, pd.DatetimeIndex):
            return Copy(closes, time.time() - path.stat().st_mtime)
    return None


def _evict(newest: Path, limit: float) -> None:
    files = [(file.stat(), file) for file in newest.parent.glob("*.parquet")]
    total = 0
    for found, file in sorted(files, key=lambda pair: pair[0].st_mtime, reverse=True):
        total += found.st_size
        if total > limit and file != newest and SYMBOL.fullmatch(unquote(file.stem)):
            file.unlink(missing_ok=True)


def save_copy(closes: pd.DataFrame, path: Path, limit: float) -> bool:
    """Whether the download could be saved. The oldest others go once the folder holds over ``limit`` bytes."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            closes.to_parquet(Path(scratch) / "new")
            (Path(scratch) / "new").replace(path)
    except (OSError, ValueError):
        return False
    with suppress(OSError):  # another process may be evicting too
        _evict(path, limit)
    return True
