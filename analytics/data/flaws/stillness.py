"""Values that stand still: a frozen feed, and a price that is rounded too coarsely to move freely."""

import numpy as np

from analytics.core.checks import Array
from analytics.data.flaws.jumps import UNUSUAL, typical_move
from analytics.data.frequency import Frequency

_SHORTEST_RUN = 5  # unchanged periods in a row: a trading week
_SHORTEST_INTRADAY_RUN = 30
_AROUND = 30  # periods on each side, which show how often the series stands still by itself
_MOST_STALLING = 0.3  # the share of those that may be unchanged, or far less for a rate, which is often fixed
_MOST_STALLING_OF_A_RATE = 0.1
_CHANCE = 1e-3  # that a series which trades as it does around the run has one so long
# From so many runs, which make up this share of the series, standing still is its habit.
_HABITUAL_RUNS = 3
_HABITUAL_SHARE = 0.1
# A price is coarse if this many distinct changes make up nearly all of its latest ones.
_FEW_STEPS = 4
_NEARLY_ALL = 0.99


def _is_frozen(moves: Array, start: int, stop: int, most_stalling: float) -> bool:
    """``moves`` are NaN within every long run."""
    around = np.r_[moves[max(start - _AROUND, 0) : start], moves[stop : stop + _AROUND]]
    around = around[~np.isnan(around)]
    # The returns of cash repeat themselves, and pass through zero like any other value.
    is_still = (around == 0) | (around == np.roll(around, 1))
    stalling = (is_still.sum() + 1) / (around.size + 2)
    if stalling > most_stalling or moves.size * stalling ** (stop - start) > _CHANCE:
        return False
    # A move that is too large to be the feed catching up is the end of a peg or a suspension.
    is_inside = start > 0 and stop < moves.size
    return not (is_inside and abs(moves[stop]) > UNUSUAL * typical_move(around) * np.sqrt(stop - start))


def frozen_runs(moves: Array, kind: str, frequency: Frequency) -> list[tuple[int, int]]:
    """The start and stop of each run of zeros among the moves that the series' own way of trading cannot explain.

    A peg, a thinly traded share and a strategy that is often out of the market really do stand still.
    """
    edges = np.flatnonzero(np.diff(np.r_[False, moves == 0, False])).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    is_long = lengths >= (_SHORTEST_INTRADAY_RUN if frequency.name == "intraday" else _SHORTEST_RUN)
    if not is_long.any() or np.count_nonzero(moves) < _AROUND:
        return []
    if is_long.sum() >= _HABITUAL_RUNS and lengths[is_long].sum() - lengths.max() > _HABITUAL_SHARE * moves.size:
        return []
    runs = edges[is_long].tolist()
    live = moves.astype(float)
    for start, stop in runs:
        live[start:stop] = np.nan
    most_stalling = _MOST_STALLING if kind == "prices" else _MOST_STALLING_OF_A_RATE
    return [(start, stop) for start, stop in runs if _is_frozen(live, start, stop, most_stalling)]


def is_coarse(prices: Array) -> bool:
    changes = np.diff(prices[-20_000:])
    if changes.size < 100 or not changes.any():
        return False
    counts = np.unique((changes / np.abs(changes).max()).round(6), return_counts=True)[1]
    return bool(np.sort(counts)[-_FEW_STEPS:].sum() >= _NEARLY_ALL * changes.size)
