"""Signs of bad data. They are reported with their dates, and repaired only on request."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import MIN_RETURNS, Array
from analytics.data.frequency import LONGEST_HOLIDAY, Frequency, gaps_in_days, paired_gaps
from analytics.data.instruments import can_split
from analytics.data.jumps import Form, Jump, find_jumps, find_reversals

_STALE_RUN, _FEW_STEPS = 5, 4
_JUMP_TEXTS = {
    "tick": "Likely bad tick on {}: the price leaps and comes straight back. It can spoil every figure about tails.",
    "unit": "The price changes about a hundredfold on {}: its unit may switch, as from pounds to pence.",
    "split": "Possible unadjusted split on {}. Use adjusted prices if so.",
    "move": "Large move on {}. It is kept as real, so check it.",
}
_RETURN_TICK = "Likely bad tick on {}: a return is undone straight away. It can spoil every figure about tails."
_OTHER_FORM = " The two cancel only as {} returns, so the series may hold those."
_REVERSAL = "Large reversal on {}. It is kept as real, but a wrong mark that was then corrected would look the same."
# Successive returns of cash differ by less than this share of their size, and a market's by more than their size.
_STEADY = 0.3
_SECOND = 1 / 86400


@dataclass(frozen=True)
class Fault:
    """A warning, with the ``jumps`` that it names, or the position from which the series is free of it.

    ``form`` is set if the jumps are ticks only when the returns are taken to be of that form.
    """

    kind: str
    text: str
    jumps: tuple[Jump, ...] = ()
    sound_from: int | None = None
    form: Form | None = None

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


def _reversals_named(ticks: Sequence[Jump], returns: Array, index: pd.Index, form: Form) -> str:
    style = "+,.7g" if form == "money" else "+,.1%"
    named = []
    for tick in ticks[:4]:
        sizes = f"{returns[tick.at]:{style}}, then {returns[tick.at + tick.length]:{style}}".replace("-", "−")
        named.append(f"{when(index[tick.at])} ({sizes})")
    return first_few(named, len(ticks))


def _cancels_only_as(form: Form, pair: Array) -> bool:
    """A crash and its rebound can nearly cancel in one form by chance, so the fit must be close, and far the better."""
    as_log = abs(pair.sum())
    as_simple = abs((1 + pair).prod() - 1)
    left = as_log if form == "log" else as_simple
    return bool(left < max(as_log, as_simple) / 3 and left < abs(pair[0]) / 10)


def _reversals(returns: Array, index: pd.Index, form: Form) -> list[Fault]:
    """Bad ticks in given returns. A book can really win and lose the same sum, so that is no grave fault."""
    found = []
    if ticks := tuple(find_reversals(returns, form)):
        listed = _reversals_named(ticks, returns, index, form)
        if form == "money":
            found.append(Fault("reversal", _REVERSAL.format(listed), ticks))
        else:
            found.append(Fault("tick", _RETURN_TICK.format(listed), ticks))
    if form == "money":
        return found

    # Whether returns are simple or log is often a guess, and a large tick cancels only in the right form.
    other: Form = "log" if form == "simple" else "simple"
    known = {tick.at + step for tick in ticks for step in range(tick.length + 1)}
    unknown = [tick for tick in find_reversals(returns, other) if tick.at not in known]
    if hidden := tuple(tick for tick in unknown if _cancels_only_as(other, returns[[tick.at, tick.at + tick.length]])):
        text = _RETURN_TICK.format(_reversals_named(hidden, returns, index, form)) + _OTHER_FORM.format(other)
        found.append(Fault("tick", text, hidden, form=other))
    return found


def _is_cut_in_a_rate(large: Array, small: Array) -> bool:
    """Both run away from the change. Cash earns a steady rate, which a switch of unit leaves exactly 100 times off."""
    if np.median(np.abs(np.diff(large) / large[1:])) > _STEADY:
        return False
    ratios = large[0] / small[:3]
    return not np.all(np.abs(ratios / 100 - 1) < _STEADY)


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
    before = returns[moving[: count[best]]][::-1]
    after = returns[moving[count[best] :]]
    if _is_cut_in_a_rate(before, after) if shift[best] > 0 else _is_cut_in_a_rate(after, before):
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


def _bar_lengths(gaps: Array, index: pd.DatetimeIndex) -> Array:
    """Each gap as the shortest of its day. Bars without a trade are often missing, and that is no other frequency."""
    days = index[1:].normalize()
    if days.is_unique:
        return gaps
    shortest = pd.Series(gaps).groupby(days).min().clip(lower=_SECOND)
    times = pd.Series(index[1:]).groupby(days)
    spans = times.max() - times.min()
    # A file that starts or ends in the thin hours of a day shows nothing else of that day.
    is_partial = (spans < spans.max() / 2) & spans.index.isin(days[[0, -1]])
    return shortest.mask(is_partial).ffill().bfill()[days].to_numpy()


def _frequency_change(gaps: Array, index: pd.Index) -> tuple[list[Fault], Array]:
    """A warning if the usual gap changes, and the gap that is usual around each observation."""
    size = max(5, min(20, gaps.size // 4), gaps.size // 5000)
    unchanged = np.full(gaps.size, np.median(gaps))
    if gaps.size < 2 * size:
        return [], unchanged
    blocks = np.median(paired_gaps(gaps)[: gaps.size // size * size].reshape(-1, size), axis=1)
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
    found, local = _frequency_change(_bar_lengths(gaps, index), index)
    # One missing month or quarter is a gap; a missing week or a run of holidays is not.
    slack = 1.8 if frequency.name in ("monthly", "quarterly", "annual") else 2.5
    long = np.flatnonzero(gaps > np.maximum(slack * local, LONGEST_HOLIDAY))
    if long.size:
        spans = [f"{when(index[i])} to {when(index[i + 1])}" for i in long[np.argsort(-gaps[long])][:4]]
        text = f"Long gap{'s' if long.size > 1 else ''}: {first_few(spans, long.size)}. Gaps are not filled."
        after = int(long[-1]) + 1
        found.append(Fault("gap", text, sound_from=after if index.size - after > MIN_RETURNS else None))
    return found


def _span(days: float) -> str:
    for length, name in ((1, "day"), (1 / 24, "hour"), (1 / 1440, "minute"), (0, "second")):
        if days >= length * 0.99:
            count = round(days / (length or _SECOND))
            return name if count == 1 else f"{count} {name}s"
    return "instant"


def _jump_faults(observations: pd.Series, kind: str, name: str, form: Form) -> list[Fault]:
    values = observations.to_numpy()
    index = observations.index
    if kind == "prices":
        return _jumps(values, index, name)
    if kind == "returns":
        return _reversals(values, index, form) + _rescaled(values, index)
    return []  # an overnight rate really does leap for a day


def find_faults(
    observations: pd.Series, kind: str, frequency: Frequency, name: str = "", form: Form = "log"
) -> list[Fault]:
    """``name`` may show that the series is of something that cannot split. ``form`` applies to returns."""
    values = observations.to_numpy()
    index = observations.index
    found = _jump_faults(observations, kind, name, form)
    unchanged = values[1:] == 0 if kind == "returns" else np.diff(values) == 0
    found += _stale(unchanged, index, 30 if frequency.name == "intraday" else _STALE_RUN)
    found += _coarse(values) if kind == "prices" else []
    if isinstance(index, pd.DatetimeIndex):
        found += _spacing(index, frequency)
    return found


def jump_warnings(observations: pd.Series, kind: str, name: str = "", form: Form = "log") -> list[str]:
    """Bad ticks, splits, switches of unit and other wild jumps."""
    return [fault.text for fault in _jump_faults(observations, kind, name, form)]


def quality_warnings(observations: pd.Series, kind: str, frequency: Frequency) -> list[str]:
    return [fault.text for fault in find_faults(observations, kind, frequency)]
