"""Tell bad ticks, splits and switches of unit from real jumps in a price."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from analytics.core.checks import Array
from analytics.data.instruments import can_split as can_split

Form: TypeAlias = Literal["log", "simple", "money"]

_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
_LARGE = np.log(1.45)  # just under the smallest split, three for two
_AROUND = 30  # periods on each side, which give the local typical move
_LONGEST_TICK = 3  # periods
_SMALLEST_TICK = 0.005  # as a log return
_UNIT_TOLERANCE = 0.25  # the log return that may come on top of a hundredfold switch of unit
_MOST_EXAMINED = 2000
# In typical moves, each about two thirds of a standard deviation.
_TICK = 14
_SPLIT = 12
_UNUSUAL = 8
_NOTABLE = 4
_TYPICAL_RETURN = 0.01  # amounts of money are scaled to this, since the rules are set for returns


@dataclass(frozen=True)
class Jump:
    """``at`` is the position of the first price after the ``move``, which is a log return.

    A tick lasts for ``length`` prices. The prices before a split or a switch of unit are ``ratio`` times too high.
    Among given returns, ``at`` is the position of the ``move`` itself, and the return ``length`` later undoes it.
    """

    kind: Literal["tick", "split", "unit", "move"]
    at: int
    move: float
    length: int = 1
    ratio: float = 1.0


def _typical(moves: Array) -> float:
    sizes = np.abs(moves[moves != 0])
    return float(np.median(sizes)) if sizes.size else 0.0


def _tick_length(moves: Array, i: int, typical: float) -> int:
    """How long the price stays away before one move brings it back, or 0 if none does."""
    size = abs(moves[i])
    if size < _TICK * typical or size < _SMALLEST_TICK:
        return 0
    # The way back may miss by some ordinary moves and a little of the leap, but not by a quarter of it.
    miss = min(0.25 * size, 6 * typical + 0.05 * size)
    for length in range(1, min(_LONGEST_TICK, moves.size - 1 - i) + 1):
        if abs(moves[i] + moves[i + length]) < miss:
            return length
        if abs(moves[i + length]) > miss:
            break
    return 0


def _split_ratio(moves: Array, i: int, typical: float) -> float | None:
    """A split comes out of the blue at a round ratio, whereas a real jump has large moves around it."""
    size = abs(moves[i])
    ratio = float(_SPLITS[np.abs(size - np.log(_SPLITS)).argmin()])
    widest = 0.05 if ratio == 1.5 else 0.1  # a real fall of a third is commoner than one of a half
    close = abs(size - np.log(ratio)) < np.clip(_NOTABLE * typical, 0.03, widest)
    nearby = np.abs(np.r_[moves[max(i - 3, 0) : i], moves[i + 1 : i + 4]])
    if not close or size < _SPLIT * typical or nearby.max(initial=0) > 0.2 * size:
        return None
    if moves[i] < 0:
        return ratio
    return 1 / ratio if ratio >= 2 else None  # shares are hardly ever merged three into two


def _classified(moves: Array, i: int, typical: float, splittable: bool, after_tick: bool) -> Jump | None:
    move = float(moves[i])
    overshoots = i > 0 and not after_tick and moves[i - 1] / move > 0.5  # as in a devaluation
    if not overshoots and (length := _tick_length(moves, i, typical)):
        return Jump("tick", i + 1, move, length=length)
    if abs(abs(move) - np.log(100)) < _UNIT_TOLERANCE:
        return Jump("unit", i + 1, move, ratio=100 if move < 0 else 0.01)
    if abs(move) < _LARGE or (abs(move) < _UNUSUAL * typical and abs(move) < np.log(2)):
        return None
    if splittable and (ratio := _split_ratio(moves, i, typical)):
        return Jump("split", i + 1, move, ratio=ratio)
    return Jump("move", i + 1, move) if abs(move) > _NOTABLE * typical else None


def _jumps_in(moves: Array, splittable: bool) -> list[Jump]:
    overall = _typical(moves[:: 1 + moves.size // 50_000])
    suspects = np.flatnonzero(np.abs(moves) > min(_TICK * overall, _LARGE))
    suspects = np.sort(suspects[np.argsort(-np.abs(moves[suspects]))[:_MOST_EXAMINED]])
    jumps: list[Jump] = []
    explained = -1
    for i in suspects.tolist():
        if i <= explained:
            continue
        typical = max(overall, _typical(moves[max(i - _AROUND, 0) : i + _AROUND]))
        after_tick = i == explained + 1 and bool(jumps) and jumps[-1].kind == "tick"
        if jump := _classified(moves, i, typical, splittable, after_tick):
            jumps.append(jump)
            explained = i + jump.length if jump.kind == "tick" else i
    return jumps


def find_jumps(prices: Array, *, splittable: bool = True) -> list[Jump]:
    return _jumps_in(np.diff(np.log(prices)), splittable)


def find_reversals(returns: Array, form: Form) -> list[Jump]:
    """The ticks of the price that these returns imply."""
    if form == "simple":
        # Nothing comes back from a total loss.
        moves = np.log1p(np.where(returns > -1, returns, 0))
    elif form == "money":
        moves = returns * _TYPICAL_RETURN / (_typical(returns) or 1)
    else:
        moves = returns
    return [replace(jump, at=jump.at - 1) for jump in _jumps_in(moves, splittable=False) if jump.kind == "tick"]
