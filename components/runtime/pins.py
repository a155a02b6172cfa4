"""What a link holds besides its source, so that its numbers cannot change unseen."""

import hashlib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from analytics import ReturnSeries
from components.runtime.data_settings import FINGERPRINT, GUESSED

_LONGEST_PIN = 200
_STEP = 0.002  # in standard deviations of a return
_TOLERANCE = 4  # in steps


def guessed(spec: Mapping[str, Any]) -> list[str]:
    """The settings that were the reader's guesses when the link was made, and not a person's choices."""
    return [key for key in spec.get(GUESSED.key, "").split("-") if key in spec and key != "src"]


def unpinned(spec: Mapping[str, Any]) -> dict[str, Any]:
    dropped = {GUESSED.key, FINGERPRINT.key, *guessed(spec)}
    return {key: value for key, value in spec.items() if key not in dropped}


def reading(series: ReturnSeries) -> dict[str, str]:
    """How a file was read, as the settings that would read it so again."""
    found = {key: value for key, value in series.options.items() if len(value) <= _LONGEST_PIN}
    if series.kind == "returns" and not series.in_own_unit:
        found["log"] = "given" if series.log else "simple"
    return found


def fingerprint(series: ReturnSeries) -> str:
    """A hash of the dates and the meaning, and four numbers that sum up the returns.

    Yahoo rescales a whole history at each dividend, which changes the returns' last digits. A hash of those would
    cry wolf, so the returns are compared within a tolerance.
    """
    returns = series.changes if series.doubts else series.returns
    index = returns.index.to_numpy().astype("datetime64[s]" if series.dated else np.int64)
    meaning = f"{series.kind} {series.log} {series.frequency.name}".encode()
    x = returns.to_numpy()
    scale = float(x.std()) or 1.0
    waves = [np.sin(speed * np.arange(1, x.size + 1)) @ x / scale for speed in (0.7, 1.9, 2.9)]
    steps = [round(value / _STEP) % 0x10000 for value in (*waves, 10 * np.log(scale))]
    return hashlib.sha256(meaning + index.tobytes()).hexdigest()[:6] + "".join(f"{step:04x}" for step in steps)


def size_against(series: ReturnSeries, earlier: str) -> float:
    """The size of its returns as a multiple of that of the series with the ``earlier`` fingerprint, if it is one."""
    if not re.fullmatch("[0-9a-f]{22}", earlier):
        return 1.0
    steps = (int(fingerprint(series)[-4:], 16) - int(earlier[-4:], 16) + 0x8000) % 0x10000 - 0x8000
    return float(np.exp(steps * _STEP / 10))


def same_data(one: str, other: str) -> bool:
    if not all(re.fullmatch("[0-9a-f]{22}", text) for text in (one, other)) or one[:6] != other[:6]:
        return False
    gaps = [(int(one[i : i + 4], 16) - int(other[i : i + 4], 16)) % 0x10000 for i in range(6, 22, 4)]
    return all(min(gap, 0x10000 - gap) <= _TOLERANCE for gap in gaps)


def pin(spec: Mapping[str, Any], series: ReturnSeries) -> dict[str, Any]:
    """``spec`` with the reading of an upload spelled out, and the fingerprint of any data that can change."""
    scheme = spec["src"].partition(":")[0]
    if scheme not in ("upload", "ticker", "portfolio"):
        return dict(spec)
    new = {key: value for key, value in reading(series).items() if key not in spec} if scheme == "upload" else {}
    pinned = {**spec, **new}
    if guesses := [*guessed(spec), *new]:
        pinned[GUESSED.key] = "-".join(guesses)
    pinned.setdefault(FINGERPRINT.key, fingerprint(series))
    return pinned


def change_warning(spec: Mapping[str, Any], series: ReturnSeries) -> str:
    if FINGERPRINT.key not in spec or same_data(spec[FINGERPRINT.key], fingerprint(series)):
        return ""
    ticker = spec["src"].startswith("ticker:")
    cause = "Yahoo has revised this history" if ticker else "the file is now read differently"
    if spec["src"].startswith("portfolio:"):
        cause = "a holding's data have changed or are gone"
    return f"The numbers differ from those that this link was made with: {cause}, or the link was edited."
