"""Long runs without a change, which a forecast should not learn from.

A frozen feed is mended as a series is loaded. The runs that remain are real, as under a peg or in an empty book, but
would teach a volatility of zero.
"""

import numpy as np
from numpy.typing import NDArray

from analytics.core.checks import Array

_STALE_CHANCE = 1e-4  # a run of zeros that is less likely than this does not count


def _run_lengths(x: Array) -> NDArray[np.intp]:
    """How many periods in a row, up to and including each one, have had no change."""
    positions = np.arange(x.size)
    return positions - np.maximum.accumulate(np.where(x != 0, positions, -1))


def _longest_plausible_run(runs: NDArray[np.intp]) -> int:
    """Zeros are usual in a pegged rate and rare in a liquid share, so the series' own habit sets the limit."""
    moves = runs == 0
    stalls = np.count_nonzero(runs == 1) / np.count_nonzero(moves)  # the chance that a move is followed by none
    return max(2, int(np.log(_STALE_CHANCE) / np.log(np.clip(stalls, 1e-3, 0.999))))


def counting(x: Array, known: int) -> NDArray[np.bool_]:
    """Whether each return counts, by the habit of the first ``known``, which must vary."""
    runs = _run_lengths(x)
    return runs <= _longest_plausible_run(runs[:known])
