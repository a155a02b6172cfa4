"""What a forecast should not learn from: bad ticks, stale stretches and lone freak values.

Sizes are in median moves, of which a normal standard deviation has 1.5. Setting a real loss aside does more harm
than keeping a false one, so whatever is in doubt stays, and is named. The limits are round figures that leave the
crashes of the design markets alone; benchmarks/risk/ablation.py measures what each rule adds.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array

# A jump that is undone within so many periods is a bad tick from so many times the moves around it.
_TICKS = ((1, 15), (5, 25))
_NEIGHBOURS = 25  # on each side, which say what the moves around it are
_LEFT_OVER = 0.2  # the share of a jump that may remain once it is undone
_QUIETEST_SPELL = 3  # moves around a jump are taken to be at least a third of the series' usual one
# More ticks than both of these are the series' habit of rebounding, and only those from _SURE_TICK up are netted.
_MOST_TICKS = 3
_MOST_DOUBTFUL_TICKS = 0.005  # as a share of the returns
_SURE_TICK = 35

_STALE_CHANCE = 1e-4  # a run of zeros that is less likely than this is stale

_FREAK = 25  # the smallest move that may be a freak
_FREAK_LEAD = 3  # and how many times the next largest moves it must be
_RETURNS_PER_FREAK = 1000
_SHORT_HISTORY_STRETCH = 8  # the most by which _FREAK grows in a history shorter than that
_SUSPECT = 50  # a move that stays is named from this size up


@dataclass(frozen=True)
class Cleaned:
    """``values`` are the returns at ``positions``.

    ``ticks`` and ``freaks`` are the positions that were changed, and ``suspects`` those of huge moves that were not.
    ``longest_run`` is the most unchanged periods in a row that chance explains; later ones in a run are left out.
    """

    values: Array
    positions: NDArray[np.intp]
    ticks: NDArray[np.intp]
    freaks: NDArray[np.intp]
    suspects: NDArray[np.intp]
    longest_run: int
    limit: float


@njit(nogil=True, cache=True)
def _dwarfs(x: Array, t: int, multiple: float) -> bool:
    """Whether the move at ``t`` is over ``multiple`` times most of those around it."""
    moving = small = 0
    for move in x[max(t - _NEIGHBOURS, 0) : t + _NEIGHBOURS]:
        moving += move != 0
        small += 0 < multiple * abs(move) < abs(x[t])
    others = moving - 2  # neither the jump nor its reversal
    return 2 * small > others


@njit(nogil=True, cache=True)
def _undo_ticks(x: Array, usual: float, smallest: float, rules: tuple[tuple[int, int], ...]) -> NDArray[np.bool_]:
    """Net each bad tick against its reversal, in place, and mark where the ticks were."""
    found = np.zeros(x.size, np.bool_)
    for t in range(x.size - 1):
        for wait, size in rules:
            needed = max(size, smallest)
            if found[t] or abs(x[t]) < needed / _QUIETEST_SPELL * usual:
                break
            for later in range(t + 1, min(t + 1 + wait, x.size)):
                net = x[t] + x[later]
                if abs(net) < _LEFT_OVER * abs(x[t]):
                    if _dwarfs(x, t, needed):
                        found[t] = True
                        x[t] = x[later] = net / 2
                    break
    return found


def run_lengths(x: Array) -> NDArray[np.intp]:
    """How many periods in a row, up to and including each one, have had no change."""
    positions = np.arange(x.size)
    return positions - np.maximum.accumulate(np.where(x != 0, positions, -1))


def _longest_plausible_run(runs: NDArray[np.intp]) -> int:
    """Zeros are real in a pegged rate and stale in a liquid share, so the series' own habit sets the limit."""
    moves = runs == 0
    stalls = np.count_nonzero(runs == 1) / np.count_nonzero(moves)  # the chance that a move is followed by none
    return max(2, int(np.log(_STALE_CHANCE) / np.log(np.clip(stalls, 1e-3, 0.999))))


def _freak_limit(sizes: Array, usual: float) -> float:
    """Cuts about one move in a thousand at most. In a short history one move is the whole tail, so must be larger."""
    rank = 2 + sizes.size // _RETURNS_PER_FREAK
    next_largest = float(np.partition(sizes, -rank)[-rank])
    multiple = _FREAK * np.clip(_RETURNS_PER_FREAK / sizes.size, 1, _SHORT_HISTORY_STRETCH)
    return max(multiple * usual, _FREAK_LEAD * next_largest)


def clean(x: Array) -> Cleaned:
    """``x`` must vary."""
    runs = run_lengths(x)
    longest = _longest_plausible_run(runs)
    positions = np.flatnonzero(runs <= longest)
    centre = np.median(x[positions])
    moves = x[positions] - centre
    usual = float(np.median(np.abs(moves[moves != 0])))
    ticks = _undo_ticks(moves, usual, 0.0, _TICKS)
    if ticks.sum() > max(_MOST_TICKS, _MOST_DOUBTFUL_TICKS * ticks.size):
        moves = x[positions] - centre
        ticks = _undo_ticks(moves, usual, float(_SURE_TICK), _TICKS)
    sizes = np.abs(moves)
    limit = _freak_limit(sizes, usual)
    freaks = sizes > limit
    suspects = ~freaks & (sizes > _SUSPECT * usual)
    values = centre + np.where(freaks, np.sign(moves) * sizes[~freaks].max(), moves)
    return Cleaned(values, positions, positions[ticks], positions[freaks], positions[suspects], longest, limit)
