"""Two ways to keep a few large values from deciding a statistic."""

import numpy as np
import pandas as pd

from analytics.core.checks import Array


def clipped(x: Array, multiple: float, quantile: float = 0.5) -> Array:
    """The moves around the median, cut at a ``multiple`` of a ``quantile`` of the sizes that are not zero."""
    moves = x - np.median(x)
    sizes = np.abs(moves[moves != 0])
    limit = multiple * np.quantile(sizes, quantile) if sizes.size else 0.0
    return np.clip(moves, -limit, limit)


def ranks(values: Array) -> Array:
    """From 1 up. Ties share their mean rank. SciPy's would take a second to import."""
    return pd.Series(values).rank().to_numpy()
