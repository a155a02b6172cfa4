"""What a forecast should not learn from: bad ticks, stale stretches and lone freak values.

Sizes are in median moves, of which a normal standard deviation has 1.5. Setting a real loss aside does more harm
than keeping a false one, so whatever is in doubt stays, and is named.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics.core.checks import Array

_NEIGHBOURS, _NEAREST = 25, 8
# A jump that is undone within so many periods is a bad tick from this size up.
_TICKS = ((1, 15), (5, 25), (20, 60))
_SURE_TICK, _MOST_DOUBTFUL_TICKS = 35, 0.005
_STALE_CHANCE = 1e-4
_FREAK, _SUSPECT = 25, 50
_SHORT_HISTORY_STRETCH = 8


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
def _dwarfs(x: Array, t: int, reach: int, multiple: float) -> bool:
    """Whether the move at ``t`` is over ``multiple`` times most of those within ``reach`` of it."""
    moving = small = 0
    for move in x[max(t - reach, 0) : t + reach]:
        moving += move != 0
        small += 0 < multiple * abs(move) < abs(x[t])
    return 2 * small > moving - 2


@njit(nogil=True, cache=True)
def _undo_ticks(
    x: Array, usual: float, smallest: float, rules: tuple[tuple[int, int], ...], nearest: int
) -> NDArray[np.bool_]:
    """Net each bad tick against its reversal, in place, and mark where the ticks were."""
    found = np.zeros(x.size, np.bool_)
    for t in range(x.size - 1):
        for wait, size in rules:
            needed = max(size, smallest)
            if found[t] or abs(x[t]) < needed / 3 * usual:
                break
            for later in range(t + 1, min(t + 1 + wait, x.size)):
                if abs(x[t] + x[later]) < abs(x[t]) / 5:
                    # The nearest moves tell a tick from the start of a wild spell.
                    if _dwarfs(x, t, _NEIGHBOURS, needed) and _dwarfs(x, t, nearest, needed / 2):
                        found[t], x[t], x[later] = True, (x[t] + x[later]) / 2, (x[t] + x[later]) / 2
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
    rank = 2 + sizes.size // 1000
    multiple = _FREAK * np.clip(1000 / sizes.size, 1, _SHORT_HISTORY_STRETCH)
    return max(multiple * usual, 3 * float(np.partition(sizes, -rank)[-rank]))


def clean(x: Array) -> Cleaned:
    """``x`` must vary."""
    runs = run_lengths(x)
    longest = _longest_plausible_run(runs)
    positions = np.flatnonzero(runs <= longest)
    centre = np.median(x[positions])
    moves = x[positions] - centre
    usual = float(np.median(np.abs(moves[moves != 0])))
    ticks = _undo_ticks(moves, usual, 0.0, _TICKS, _NEAREST)
    if ticks.sum() > max(3, _MOST_DOUBTFUL_TICKS * ticks.size):  # then rebounds are the series' habit
        moves = x[positions] - centre
        ticks = _undo_ticks(moves, usual, float(_SURE_TICK), _TICKS, _NEAREST)
    sizes = np.abs(moves)
    limit = _freak_limit(sizes, usual)
    freaks = sizes > limit
    suspects = ~freaks & (sizes > _SUSPECT * usual)
    values = centre + np.where(freaks, np.sign(moves) * sizes[~freaks].max(), moves)
    return Cleaned(values, positions, positions[ticks], positions[freaks], positions[suspects], longest, limit)
