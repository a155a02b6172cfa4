"""Zeros and minus signs among prices."""

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.core.wording import counted
from analytics.data.reading.cells.shapes import memory
from analytics.data.reading.log import Log
from analytics.errors import InputError

_SELDOM = 0.05  # of the rows; a spread that is headed as a price is negative more often


def signs_are_flags(values: Array) -> bool:
    """Whether minus signs mark quotes, as some databases do, on what are otherwise smooth prices."""
    sizes = np.abs(values)
    flips = np.flatnonzero(values[1:] * values[:-1] < 0)
    if flips.size < 2 or memory(sizes) < 0.8:
        return False
    moves = np.abs(np.diff(sizes))
    size_at_flips = np.median(sizes[flips])
    move_at_flips = np.median(moves[flips])
    ordinary_moves = move_at_flips < min(0.1 * size_at_flips, 4 * moves.mean())
    far_from_zero = size_at_flips > 5 * np.median(moves)
    return bool(ordinary_moves and far_from_zero)


def goes_below_zero(prices: pd.Series, *, seldom: bool = False) -> bool:
    share = (prices < 0).mean()
    return 0 < share <= (_SELDOM if seldom else 1) and not signs_are_flags(prices.to_numpy())


def as_prices(series: pd.Series, name: str, log: Log) -> pd.Series:
    """Positive prices: a zero is a day without trading, and a minus sign may only be a flag."""
    if series.min() > 0:
        return series
    if (negative := series[series < 0]).size:
        log.cautions.append(
            f"{counted(negative.size, 'price has', 'prices have')} a minus sign that marks a quote, not a loss. It "
            "was ignored."
        )
    log.drop("zero price", (series == 0).sum())
    series = series[series != 0].abs()
    if series.size < 3 or series.min() == series.max():
        raise InputError(f"Column {name!r} is constant or too short once its zero prices are left out.")
    return series
