"""What a forecast should not learn from: long runs without a change, and the full size of a lone freak value.

Bad data are mended or asked about as a series is loaded. These two limits only keep real oddities, such as a peg or
a devaluation, from ruling the fit. Sizes are in median moves, of which a normal standard deviation has 1.5.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.core.checks import Array

_STALE_CHANCE = 1e-4  # a run of zeros that is less likely than this is stale

_FREAK = 25  # the smallest move that may be a freak
_FREAK_LEAD = 3  # and how many times the next largest moves it must be
_RETURNS_PER_FREAK = 1000
_SHORT_HISTORY_STRETCH = 8  # the most by which _FREAK grows in a history shorter than that


@dataclass(frozen=True)
class Cleaned:
    """``values`` are the returns at ``positions``.

    ``freaks`` are the positions of those that were cut.
    ``longest_run`` is the most unchanged periods in a row that chance explains; later ones in a run are left out.
    """

    values: Array
    positions: NDArray[np.intp]
    freaks: NDArray[np.intp]
    longest_run: int
    limit: float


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
    sizes = np.abs(moves)
    limit = _freak_limit(sizes, usual)
    freaks = sizes > limit
    values = centre + np.where(freaks, np.sign(moves) * sizes[~freaks].max(), moves)
    return Cleaned(values, positions, positions[freaks], longest, limit)
