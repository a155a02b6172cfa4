"""Signs of bad data. They are reported with their dates, and repaired only on request."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics._checks import MIN_RETURNS, Array
from analytics.data.frequency import Frequency, gaps_in_days
from analytics.data.jumps import Jump, can_split, find_jumps

_STALE_RUN, _FEW_STEPS = 5, 4
_JUMP_TEXTS = {
    "tick": "Likely bad tick on {}: the price leaps and comes straight back. It can spoil every figure about tails.",
    "unit": "The price changes about a hundredfold on {}: its unit may switch, as from pounds to pence.",
    "split": "Possible unadjusted split on {}. Use adjusted prices if so.",
    "move": "Large move on {}. It is kept as real, so check it.",
}


@dataclass(frozen=True)
class Fault:
    """A warning, with the ``jumps`` that it names, or the position from which the series is free of it."""

    kind: str
    text: str
    jumps: tuple[Jump, ...] = ()
    sound_from: int | None = None

    @property
    def is_grave(self) -> bool:
        """Whether some values seem to be wrong, and not merely stale or missing."""
        return self.kind in ("tick", "unit", "split", "scale")


def when(label: object) -> str:
    """A date, or a position in an undated series, as users see it."""
    if isinstance(label, pd.Timestamp):
        return label.isoformat(" ", "minutes").removesuffix(" 00:00")
    return f"observation {label}"


def first_few(items: Sequence[str], total: int) -> str:
    return ", ".join(items[:4]) + (f" and {total - 4:,} more" if total > 4 else "")


def split_name(ratio: float) -> str:
    return "3-for-2" if ratio == 1.5 else f"{ratio:g}-for-1" if ratio > 1 else f"1-for-{1 / ratio:g}"


def _named(jump: Jump, index: pd.Index) -> str:
    if jump.kind == "unit":
        return when(index[jump.at])
    size = split_name(jump.ratio) if jump.kind == "split" else f"{np.expm1(jump.move):+,.0%}".replace("-", "−")
    return f"{when(index[jump.at])} ({size})"


def _jumps(prices: Array, index: pd.Index, name: str) -> list[Fault]:
    jumps, found = find_jumps(prices, splittable=can_split(name)), []
    for kind, template in _JUMP_TEXTS.items():
        if alike := tuple(jump for jump in jumps if jump.kind == kind):
            listed = first_few([_named(jump, index) for jump in alike[:4]], len(alike))
            found.append(Fault(kind, template.format(listed), alike))
    return found


def _rescaled(returns: Array, index: pd.Index) -> list[Fault]:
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
    at = int(moving[count[best]])
    text = (
        f"Returns change about a hundredfold in size around {when(index[at])}: the unit may switch between percent "
        "and decimal."
    )
    return [Fault("scale", text, sound_from=at)]


def _stale(unchanged: np.ndarray, index: pd.Index, least: int) -> list[Fault]:
    edges = np.flatnonzero(np.diff(np.r_[False, unchanged, False])).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    if not (runs := int((lengths >= least).sum())):
        return []
    start, end = edges[lengths.argmax()]
    times = "once" if runs == 1 else f"{runs:,} times"
    text = (
        f"Stale values: no change for {least} or more periods in a row {times}, longest from {when(index[start])} "
        f"to {when(index[end])}. {unchanged.mean():.0%} of all periods show no change."
    )
    return [Fault("stale", text)]


def _coarse(prices: Array) -> list[Fault]:
    changes = np.diff(prices[-20_000:])
    if changes.size < 100 or not changes.any():
        return []
    counts = np.unique((changes / np.abs(changes).max()).round(6), return_counts=True)[1]
    if np.sort(counts)[-_FEW_STEPS:].sum() < 0.99 * changes.size:
        return []
    text = (
        "The price moves only by a step or two of its last digit. Rounding alone then makes returns reverse and their "
        "sizes vary. A lower frequency avoids that."
    )
    return [Fault("coarse", text)]


def _frequency_change(gaps: Array, index: pd.Index) -> tuple[list[Fault], Array]:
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
    fault = Fault("frequency", warning, sound_from=int(at))
    return [fault], widest[np.minimum(np.arange(gaps.size) // size, widest.size - 1)]


def _spacing(index: pd.DatetimeIndex, frequency: Frequency) -> list[Fault]:
    gaps = gaps_in_days(index)
    found, local = _frequency_change(gaps, index)
    # One missing month or quarter is a gap; a missing week or a run of holidays is not.
    slack = 1.8 if frequency.name in ("monthly", "quarterly", "annual") else 2.5
    long = np.flatnonzero(gaps > np.maximum(slack * local, 11))
    if long.size:
        spans = [f"{when(index[i])} to {when(index[i + 1])}" for i in long[np.argsort(-gaps[long])][:4]]
        text = f"Long gap{'s' if long.size > 1 else ''}: {first_few(spans, long.size)}. Gaps are not filled."
        after = int(long[-1]) + 1
        found.append(Fault("gap", text, sound_from=after if index.size - after > MIN_RETURNS else None))
    return found


def _span(days: float) -> str:
    for length, name in ((1, "day"), (1 / 24, "hour"), (1 / 1440, "minute"), (0, "second")):
        if days >= length * 0.99:
            count = round(days / (length or 1 / 86400))
            return name if count == 1 else f"{count} {name}s"
    return "instant"


def _jump_faults(observations: pd.Series, kind: str, name: str) -> list[Fault]:
    values, index = observations.to_numpy(), observations.index
    return _jumps(values, index, name) if kind == "prices" else _rescaled(values, index) if kind == "returns" else []


def find_faults(observations: pd.Series, kind: str, frequency: Frequency, name: str = "") -> list[Fault]:
    """``name`` may show that the series is of something that cannot split."""
    values, index = observations.to_numpy(), observations.index
    found = _jump_faults(observations, kind, name)
    unchanged = values[1:] == 0 if kind == "returns" else np.diff(values) == 0
    found += _stale(unchanged, index, 30 if frequency.name == "intraday" else _STALE_RUN)
    found += _coarse(values) if kind == "prices" else []
    if isinstance(index, pd.DatetimeIndex):
        found += _spacing(index, frequency)
    return found


def jump_warnings(observations: pd.Series, kind: str, name: str = "") -> list[str]:
    """Bad ticks, splits, switches of unit and other wild jumps."""
    return [fault.text for fault in _jump_faults(observations, kind, name)]


def quality_warnings(observations: pd.Series, kind: str, frequency: Frequency) -> list[str]:
    return [fault.text for fault in find_faults(observations, kind, frequency)]
