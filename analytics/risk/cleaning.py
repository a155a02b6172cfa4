"""What a forecast should not learn from: bad ticks, stale stretches and lone freak values."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from analytics._checks import Array

# A tick is this many times the median move around it, about seven standard deviations, and is undone soon after.
_TICK, _NEIGHBOURS, _UNDONE_WITHIN = 10, 25, 5
_STALE_CHANCE = 1e-4
# A freak is beyond both of these: so many median moves, and so many times the fifth largest move.
_FREAK, _BEYOND_FIFTH = 25, 3


@dataclass(frozen=True)
class Cleaned:
    """``values`` are the returns at ``positions``. ``ticks`` and ``freaks`` are the positions that were changed.

    ``longest_run`` is the most unchanged periods in a row that chance explains; later ones in a run are left out.
    """

    values: Array
    positions: NDArray[np.intp]
    ticks: NDArray[np.intp]
    freaks: NDArray[np.intp]
    longest_run: int
    limit: float


@njit(nogil=True, cache=True)
def _undo_ticks(x: Array, usual: float) -> NDArray[np.bool_]:
    """Net each bad tick against its reversal, in place, and mark where the ticks were."""
    found = np.zeros(x.size, np.bool_)
    for t in range(x.size - 1):
        size = abs(x[t])
        if size < _TICK / 2 * usual:
            continue
        for later in range(t + 1, min(t + 1 + _UNDONE_WITHIN, x.size)):
            if abs(x[t] + x[later]) < size / 4:
                moving = small = 0
                for move in x[max(t - _NEIGHBOURS, 0) : t + _NEIGHBOURS]:
                    moving += move != 0
                    small += 0 < _TICK * abs(move) < size
                if 2 * small > moving:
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


def clean(x: Array) -> Cleaned:
    """``x`` must vary."""
    runs = run_lengths(x)
    longest = _longest_plausible_run(runs)
    positions = np.flatnonzero(runs <= longest)
    values = x[positions]
    centre = np.median(values)
    moves = values - centre
    usual = float(np.median(np.abs(moves[moves != 0])))
    ticks = _undo_ticks(moves, usual)
    sizes = np.abs(moves)
    limit = max(_FREAK * usual, _BEYOND_FIFTH * float(np.partition(sizes, -5)[-5]))
    return Cleaned(
        centre + np.clip(moves, -limit, limit), positions, positions[ticks], positions[sizes > limit], longest, limit
    )
