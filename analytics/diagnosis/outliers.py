"""The few returns that stand so far from all the others that a finding may rest on them alone."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.core.checks import Array, Returns, labels_of
from analytics.core.wording import listed, when

_MOST = 4  # two bad ticks, each with its correction
_APART = 2.0  # times the next largest move
_FAR = 10  # times the median move


def lone_outliers(x: Array) -> NDArray[np.int64]:
    """Their positions, in order; often there are none."""
    sizes = np.abs(x - np.median(x))
    largest = np.argsort(-sizes)[: _MOST + 1]
    top = sizes[largest]
    stands_out = (top[:-1] > _APART * top[1:]) & (top[:-1] > _FAR * np.median(sizes)) & (top[1:] > 0)
    count = np.flatnonzero(stands_out)[-1] + 1 if stands_out.any() else 0
    return np.sort(largest[:count])


def named(returns: Returns, positions: NDArray[np.int64]) -> str:
    """As in "the returns of 2020-03-02 and 2020-03-03"."""
    labels = labels_of(returns)
    noun = "the returns" if positions.size > 1 else "the return"
    if isinstance(labels, pd.DatetimeIndex):
        return f"{noun} of {listed(map(when, labels[positions]))}"
    return f"{noun} numbered {listed(positions + 1)}"
