"""Tell bad ticks, splits and switches of unit from real jumps, by the log returns around them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analytics.core.checks import Array

_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
_AROUND = 30  # periods on each side, which give the local typical move
_NEIGHBOURS = 3  # moves on each side, which show whether there was turmoil
_CALM = 0.2  # the largest of those, as a share of the jump
_MOST_EXAMINED = 2000
_LONGEST_TICK = 3  # periods
_LONGEST_SURE_TICK = 5
# As log returns.
_SMALLEST_TICK = 0.005
_LARGE = np.log(1.45)  # just under the smallest split, three for two
_DOUBLING = np.log(1.8)  # a halving or doubling, less an ordinary move
_REBASING = np.log(4)  # more than a devaluation, or a crash of an index
_HUNDREDFOLD = np.log(100)
_ROUNDING = 0.03
_WIDEST_UNIT_MISS = 0.2
# In typical moves, each about two thirds of a standard deviation.
_TICK = 14
_STEP = 12
UNUSUAL = 8
NOTABLE = 4


@dataclass(frozen=True)
class Jump:
    """``at`` is the position of the ``move``. A tick is undone by the move that comes ``length`` periods later.

    The prices before a step or a switch of unit are ``ratio`` times too high, if it is false. A "move" is real.
    """

    kind: Literal["tick", "unit", "step", "move"]
    at: int
    move: float
    is_sure: bool = False
    length: int = 0
    ratio: float = 1.0


def typical_move(moves: Array) -> float:
    """The median size of those that are not zero, from a sample if there are very many."""
    sizes = np.abs(moves[:: 1 + moves.size // 50_000])
    sizes = sizes[sizes > 0]
    return float(np.median(sizes)) if sizes.size else 0.0


def is_calm(moves: Array, i: int) -> bool:
    """A flaw comes out of the blue, whereas a real jump has large moves around it. Other jumps do not count."""
    sides = (moves[max(i - _AROUND, 0) : i][::-1], moves[i + 1 : i + _AROUND])
    for side in map(np.abs, sides):
        nearest = side[(side > 0) & (side < _LARGE)][:_NEIGHBOURS]
        if nearest.max(initial=0) > _CALM * abs(moves[i]):
            return False
    return True


def _undone_after(moves: Array, i: int, miss: float, longest: int) -> int:
    """How long the price stays away before one move brings it back to within ``miss``, or 0 if none does."""
    for length, later in enumerate(moves[i + 1 : i + 1 + longest], 1):
        if abs(moves[i] + later) < miss:
            return length
        if abs(later) > miss:
            break
    return 0


def _tick(moves: Array, i: int, typical: float) -> Jump | None:
    move = float(moves[i])
    size = abs(move)
    if size < _TICK * typical or size < _SMALLEST_TICK:
        return None
    # The way back may miss by some ordinary moves and a little of the leap, but never by a quarter of it.
    widest_miss = 0.25 * size
    miss = min(widest_miss, 6 * typical + 0.05 * size)
    if size >= _DOUBLING and is_calm(moves, i):
        if length := _undone_after(moves, i, miss, _LONGEST_SURE_TICK):
            return Jump("tick", i, move, is_sure=True, length=length)
        miss = widest_miss
    length = _undone_after(moves, i, miss, _LONGEST_TICK)
    return Jump("tick", i, move, length=length) if length else None


def _split_ratio(move: float, typical: float) -> float | None:
    ratio = float(_SPLITS[np.abs(abs(move) - np.log(_SPLITS)).argmin()])
    widest = 0.05 if ratio == 1.5 else 0.1  # a real fall of a third is commoner than one of a half
    if abs(abs(move) - np.log(ratio)) > np.clip(NOTABLE * typical, _ROUNDING, widest):
        return None
    if move < 0:
        return ratio
    return 1 / ratio if ratio >= 2 else None  # shares are hardly ever merged three into two


def _lasting(moves: Array, i: int, typical: float, splittable: bool) -> Jump | None:
    move = float(moves[i])
    size = abs(move)
    if size < _LARGE or size < NOTABLE * typical:
        return None
    if size < _STEP * typical or not is_calm(moves, i):
        return Jump("move", i, move) if size > min(UNUSUAL * typical, _DOUBLING) else None
    if abs(size - _HUNDREDFOLD) < np.clip(NOTABLE * typical, _ROUNDING, _WIDEST_UNIT_MISS):
        return Jump("unit", i, move, is_sure=True, ratio=100 if move < 0 else 0.01)
    if splittable and (ratio := _split_ratio(move, typical)):
        return Jump("step", i, move, ratio=ratio)
    if size >= (_DOUBLING if splittable else _REBASING):
        return Jump("step", i, move, ratio=np.exp(-move))
    return Jump("move", i, move)


def find_jumps(moves: Array, *, splittable: bool = True) -> list[Jump]:
    """``splittable`` is False for what has no shares, whose real jumps may well be by a round ratio."""
    # In a price that seldom moves, the switches of unit would be the typical move.
    ordinary = np.where(np.abs(moves) < _HUNDREDFOLD - 1, moves, 0)
    overall = typical_move(ordinary)
    suspects = np.flatnonzero(np.abs(moves) > min(_TICK * overall, _LARGE))
    suspects = np.sort(suspects[np.argsort(-np.abs(moves[suspects]))[:_MOST_EXAMINED]])
    jumps: list[Jump] = []
    explained = -1
    for i in suspects.tolist():
        if i <= explained:
            continue
        typical = max(overall, typical_move(ordinary[max(i - _AROUND, 0) : i + _AROUND]))
        after_tick = i == explained + 1 and bool(jumps) and jumps[-1].kind == "tick"
        overshoots = i > 0 and not after_tick and moves[i - 1] / moves[i] > 0.5  # as in a devaluation
        tick = None if overshoots else _tick(moves, i, typical)
        if jump := tick or _lasting(moves, i, typical, splittable):
            jumps.append(jump)
            explained = i + jump.length
    return jumps


def split_name(ratio: float) -> str:
    if ratio == 1.5:
        return "3-for-2"
    return f"{ratio:.4g}-for-1" if ratio > 1 else f"1-for-{1 / ratio:.4g}"


def is_round(ratio: float) -> bool:
    return bool(np.isclose(max(ratio, 1 / ratio), _SPLITS).any())
