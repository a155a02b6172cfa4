"""Signs of bad data. They are reported with their dates and never repaired."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics._checks import Array
from analytics.data.frequency import Frequency, gaps_in_days

_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
_STALE_RUN = 5


def when(label: object) -> str:
    """A date, or a position in an undated series, as users see it."""
    if isinstance(label, pd.Timestamp):
        return label.isoformat(" ", "minutes").removesuffix(" 00:00")
    return f"observation {label}"


def _listed(items: Sequence[str], total: int) -> str:
    return ", ".join(items[:4]) + (f" and {total - 4:,} more" if total > 4 else "")


def _jumps(prices: Array, index: pd.Index) -> list[str]:
    moves, found = np.diff(np.log(prices)), []
    large = np.flatnonzero(np.abs(moves) > np.log(1.45))
    sizes = np.abs(moves[large])
    switch = np.abs(sizes - np.log(100)) < 0.25
    if switch.any():
        dates = _listed([when(index[i + 1]) for i in large[switch][:4]], switch.sum())
        found.append(f"The price changes about a hundredfold on {dates}: its unit may switch, as from pounds to pence.")
    usual = np.median(np.abs(moves))
    misses = np.abs(sizes[:, None] - np.log(_SPLITS))
    unusual = ~switch & (sizes > 12 * usual)
    split = unusual & (misses.min(axis=1, initial=1) < np.clip(4 * usual, 0.03, 0.1))
    if split.any():
        ratios = _SPLITS[misses[split].argmin(axis=1)]
        labels = [
            f"{when(index[i + 1])} ({f'{ratio:g}-for-1' if moves[i] < 0 else f'1-for-{ratio:g}'})"
            for i, ratio in zip(large[split][:4], ratios, strict=False)
        ]
        found.append(f"Possible unadjusted split on {_listed(labels, split.sum())}. Use adjusted prices if so.")
    if (wild := unusual & ~split & (sizes > np.log(2))).any():
        dates = _listed([when(index[i + 1]) for i in large[wild][:4]], wild.sum())
        found.append(f"The price more than doubles or halves in one period on {dates}. Check these values.")
    return found


def _rescaled(returns: Array, index: pd.Index) -> list[str]:
    moving = np.flatnonzero(returns)
    if moving.size < 20:
        return []
    logs = np.log(np.abs(returns[moving]))
    sums = np.cumsum(logs - logs.mean())
    # The best single change in mean log size, at least five returns from either end.
    count = np.arange(5, logs.size - 4)
    shift = sums[count - 1] * logs.size / (count * (logs.size - count))
    best = int((shift * sums[count - 1]).argmax())
    if abs(shift[best]) < np.log(30):
        return []
    date = when(index[moving[count[best]]])
    return [
        f"Returns change about a hundredfold in size around {date}: the unit may switch between percent and decimal."
    ]


def _stale(unchanged: np.ndarray, index: pd.Index, least: int) -> list[str]:
    edges = np.flatnonzero(np.diff(np.r_[False, unchanged, False])).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    if not (runs := int((lengths >= least).sum())):
        return []
    start, end = edges[lengths.argmax()]
    times = "once" if runs == 1 else f"{runs:,} times"
    return [
        f"Stale values: no change for {least} or more periods in a row {times}, longest from {when(index[start])} "
        f"to {when(index[end])}. {unchanged.mean():.0%} of all periods show no change."
    ]


def _frequency_change(gaps: Array, index: pd.Index) -> tuple[list[str], Array]:
    """A warning if the usual gap changes, and the gap that is usual around each observation."""
    size = max(5, min(20, gaps.size // 4), gaps.size // 5000)
    unchanged = np.full(gaps.size, np.median(gaps))
    if gaps.size < 2 * size:
        return [], unchanged
    blocks = np.median(gaps[: gaps.size // size * size].reshape(-1, size), axis=1)
    changed = np.flatnonzero(np.abs(np.log(blocks / blocks[0])) > np.log(2.8))
    if not changed.size:
        return [], unchanged
    old, new = blocks[0], blocks[changed[0]]
    near = np.arange((changed[0] - 1) * size, (changed[0] + 1) * size)
    is_new = np.abs(gaps[near] - new) < np.abs(gaps[near] - old)  # on a log scale a weekend would pass for a week
    at = near[np.cumsum(np.r_[0, np.where(is_new, 1, -1)])[:-1].argmin()]
    warning = (
        f"The frequency changes around {when(index[at])}, from every {_span(old)} to every {_span(new)}. "
        "Choose a date range on one side, or resample."
    )
    widest = pd.Series(blocks).rolling(3, center=True, min_periods=1).max().to_numpy()
    return [warning], widest[np.minimum(np.arange(gaps.size) // size, widest.size - 1)]


def _spacing(index: pd.DatetimeIndex, frequency: Frequency) -> list[str]:
    gaps = gaps_in_days(index)
    found, local = _frequency_change(gaps, index)
    # One missing month or quarter is a gap; a missing week or a run of holidays is not.
    slack = 1.8 if frequency.name in ("monthly", "quarterly", "annual") else 2.5
    long = np.flatnonzero(gaps > np.maximum(slack * local, 11))
    if long.size:
        spans = [f"{when(index[i])} to {when(index[i + 1])}" for i in long[np.argsort(-gaps[long])][:4]]
        found.append(f"Long gap{'s' if long.size > 1 else ''}: {_listed(spans, long.size)}. Gaps are not filled.")
    return found


def _span(days: float) -> str:
    for length, name in ((1, "day"), (1 / 24, "hour"), (1 / 1440, "minute"), (0, "second")):
        if days >= length * 0.99:
            count = round(days / (length or 1 / 86400))
            return name if count == 1 else f"{count} {name}s"
    return "instant"


def jump_warnings(observations: pd.Series, kind: str) -> list[str]:
    """Splits, switches of unit and other wild jumps."""
    values, index = observations.to_numpy(), observations.index
    return _jumps(values, index) if kind == "prices" else _rescaled(values, index) if kind == "returns" else []


def quality_warnings(observations: pd.Series, kind: str, frequency: Frequency) -> list[str]:
    values, index = observations.to_numpy(), observations.index
    found = jump_warnings(observations, kind)
    unchanged = values[1:] == 0 if kind == "returns" else np.diff(values) == 0
    found += _stale(unchanged, index, 30 if frequency.name == "intraday" else _STALE_RUN)
    if isinstance(index, pd.DatetimeIndex):
        found += _spacing(index, frequency)
    return found
