"""Signs of bad data. They are reported with their dates, and repaired only on request."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.core.wording import MOST_LISTED, first_few, when
from analytics.data.faults import Fault
from analytics.data.frequency import Frequency
from analytics.data.instruments import can_split
from analytics.data.jumps import Form, Jump, find_jumps, find_reversals
from analytics.data.spacing import spacing_faults

_STALE_RUN = 5  # unchanged periods in a row: a trading week
_STALE_INTRADAY_RUN = 30
# A price is coarse if this many distinct changes make up nearly all of its latest ones.
_FEW_STEPS = 4
_NEARLY_ALL = 0.99
# A switch between percent and decimal changes sizes 100-fold. The limit is lower, since volatility may change too.
_LEAST_RESCALING = 30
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


def split_name(ratio: float) -> str:
    if ratio == 1.5:
        return "3-for-2"
    return f"{ratio:g}-for-1" if ratio > 1 else f"1-for-{1 / ratio:g}"


def _named(jump: Jump, index: pd.Index) -> str:
    if jump.kind == "unit":
        return when(index[jump.at])
    size = split_name(jump.ratio) if jump.kind == "split" else f"{np.expm1(jump.move):+,.0%}".replace("-", "−")
    return f"{when(index[jump.at])} ({size})"


def _jumps(prices: Array, index: pd.Index, name: str) -> list[Fault]:
    jumps = find_jumps(prices, splittable=can_split(name))
    found = []
    for kind, template in _JUMP_TEXTS.items():
        if alike := tuple(jump for jump in jumps if jump.kind == kind):
            listed = first_few([_named(jump, index) for jump in alike[:MOST_LISTED]], len(alike))
            found.append(Fault(kind, template.format(listed), alike))
    return found


def _reversals_named(ticks: Sequence[Jump], returns: Array, index: pd.Index, form: Form) -> str:
    style = "+,.7g" if form == "money" else "+,.1%"
    named = []
    for tick in ticks[:MOST_LISTED]:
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
    if abs(shift[best]) < np.log(_LEAST_RESCALING):
        return []
    before = returns[moving[: count[best]]][::-1]
    after = returns[moving[count[best] :]]
    large, small = (before, after) if shift[best] > 0 else (after, before)
    if _is_cut_in_a_rate(large, small):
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
    longest = f"from {when(index[start])} to {when(index[end])}"
    spells = f"stood still {longest}"
    if runs > 1:
        spells = f"stood still {runs:,} times for {least} periods or more, the longest {longest}"
    text = f"Stale values: the series {spells}, and in {unchanged.mean():.0%} of all periods."
    return [Fault("stale", text)]


def _coarse(prices: Array) -> list[Fault]:
    changes = np.diff(prices[-20_000:])
    if changes.size < 100 or not changes.any():
        return []
    counts = np.unique((changes / np.abs(changes).max()).round(6), return_counts=True)[1]
    if np.sort(counts)[-_FEW_STEPS:].sum() < _NEARLY_ALL * changes.size:
        return []
    text = (
        "The price moves only by a step or two of its last digit. Rounding alone then makes returns reverse and their "
        "sizes vary. A lower frequency avoids that."
    )
    return [Fault("coarse", text)]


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
    # The page shows only the first warning, and one move across a gap can outweigh all the others.
    if isinstance(index, pd.DatetimeIndex):
        found += spacing_faults(index, frequency)
    unchanged = values[1:] == 0 if kind == "returns" else np.diff(values) == 0
    found += _stale(unchanged, index, _STALE_INTRADAY_RUN if frequency.name == "intraday" else _STALE_RUN)
    if kind == "prices":
        found += _coarse(values)
    return found


def jump_warnings(observations: pd.Series, kind: str, name: str = "", form: Form = "log") -> list[str]:
    """Bad ticks, splits, switches of unit and other wild jumps."""
    return [fault.text for fault in _jump_faults(observations, kind, name, form)]


def quality_warnings(observations: pd.Series, kind: str, frequency: Frequency) -> list[str]:
    return [fault.text for fault in find_faults(observations, kind, frequency)]
