"""Given returns that switch their unit, as from percent to decimals."""

from dataclasses import dataclass

import numpy as np

from analytics.core.checks import Array

_WINDOW = 10  # returns on each side of a switch, by which it is found
_FEWEST = 5  # at either end of the series
_JUDGED = 50  # returns on each side, by which its size is judged
_MOST_SWITCHES = 20
# Percent and decimals differ 100-fold. The limits are wider, since volatility may change too.
_LEAST_RATIO = 30
_SURE_RATIOS = (40, 250)
# Successive returns of cash differ by less than this share of their size, and a market's by more than their size.
_STEADY = 0.3


@dataclass(frozen=True)
class Switch:
    """From position ``at`` on, the returns are about ``ratio`` times the size of those before."""

    at: int
    ratio: float

    @property
    def is_hundredfold(self) -> bool:
        return _SURE_RATIOS[0] < max(self.ratio, 1 / self.ratio) < _SURE_RATIOS[1]


def _candidates(logs: Array) -> list[int]:
    """Where the mean log size changes most from one window to the next, if that is by enough."""
    totals = np.r_[0, np.cumsum(logs)]
    cuts = np.arange(_FEWEST, logs.size - _FEWEST + 1)
    starts = np.maximum(cuts - _WINDOW, 0)
    stops = np.minimum(cuts + _WINDOW, logs.size)
    before = (totals[cuts] - totals[starts]) / (cuts - starts)
    after = (totals[stops] - totals[cuts]) / (stops - cuts)
    shifts = np.abs(after - before)
    found: list[int] = []
    while shifts.size and shifts.max() > np.log(_LEAST_RATIO) and len(found) < _MOST_SWITCHES:
        found.append(int(cuts[shifts.argmax()]))
        shifts[np.abs(cuts - found[-1]) < _WINDOW] = 0
    return sorted(found)


def _likeliest_cut(sizes: Array, before: float, after: float) -> int:
    """Under exponential laws with these means, by which one large value among the small ones costs dearly."""
    gain = np.log(after / before) + sizes / after - sizes / before
    return int(np.r_[0, np.cumsum(gain)].argmax())


def _is_cut_in_a_rate(large: Array, small: Array) -> bool:
    """Both run away from the change. Cash earns a steady rate, which a switch of unit leaves exactly 100 times off."""
    if np.median(np.abs(np.diff(large) / large[1:])) > _STEADY:
        return False
    ratios = large[0] / small[:3]
    return not np.all(np.abs(ratios / 100 - 1) < _STEADY)


def find_switches(returns: Array) -> list[Switch]:
    moving = np.flatnonzero(returns)
    sizes = np.abs(returns[moving])
    cuts = _candidates(np.log(sizes))
    edges = [0, *cuts, sizes.size]
    switches = []
    for previous, cut, following in zip(edges, edges[1:], edges[2:], strict=False):
        start = max(previous, cut - _JUDGED)
        stop = min(following, cut + _JUDGED)
        before = float(np.median(sizes[start:cut]))
        after = float(np.median(sizes[cut:stop]))
        cut = start + _likeliest_cut(sizes[start:stop], before, after)
        sides = [returns[moving[start:cut]][::-1], returns[moving[cut:stop]]]
        large, small = sides if before > after else sides[::-1]
        is_enough = max(after / before, before / after) > _LEAST_RATIO and min(large.size, small.size) > 1
        if is_enough and not _is_cut_in_a_rate(large, small):
            switches.append(Switch(int(moving[cut]), after / before))
    return switches
