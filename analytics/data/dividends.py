"""Faults in Yahoo's adjustments, found from its plain closes and its list of splits."""

import numpy as np
import pandas as pd

from analytics.core.wording import when
from analytics.data.flaws.witnesses import Witnesses, final_zeros

# As log returns. Below this size, a day's ordinary move can hide the fall that a real dividend causes.
_LARGE_DIVIDEND = 0.04
_ROUNDING = 0.01  # of low prices can make a dividend seem this far below zero
_TYPICAL_MOVES = 8  # times the median move, which is over five standard deviations of a normal return
_SMALLEST_SPLIT = np.log(1.2)


def mended(closes: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """A dividend recorded above the share's price turns all earlier adjusted closes negative. Plain ones stand in."""
    adjusted = closes["Close"]
    plain = closes["Plain"]
    broken = np.flatnonzero((adjusted < 0) & (plain > 0))
    if not broken.size:
        return adjusted, []
    sound = closes.iloc[broken[-1] + 1 :].query("Close > 0 and Plain > 0")
    factor = sound["Close"].iloc[0] / sound["Plain"].iloc[0] if len(sound) else 1.0
    last = closes.index[broken[-1]]
    caution = f"Yahoo's adjusted closes are negative up to {when(last)}, so returns until then leave out dividends."
    return adjusted.where(closes.index > last, plain * factor), [caution]


def _without_false_dividends(prices: pd.Series, plain: pd.Series) -> pd.Series:
    """The plain returns where the adjustment implies a negative dividend, or a large one that did not lower the price.

    A real dividend, however large, lowers the plain close and leaves the adjusted return an ordinary one.
    """
    both = pd.DataFrame({"adjusted": prices, "plain": plain.reindex(prices.index)})
    is_usable = (np.isfinite(both) & (both > 0)).all(axis=1)
    returns = np.log(both[is_usable]).diff().iloc[1:]
    dividend = returns["adjusted"] - returns["plain"]
    unusual_rise = max(_LARGE_DIVIDEND, _TYPICAL_MOVES * returns["plain"].abs().median())
    fell_too_little = (returns["adjusted"] > dividend / 2) | (returns["adjusted"] > unusual_rise)
    is_false = (dividend < -_ROUNDING) | ((dividend > _LARGE_DIVIDEND) & fell_too_little)
    return returns["plain"][is_false]


def _without_splits(prices: pd.Series, splits: pd.Series) -> pd.Series:
    """The true returns on the days of splits for which Yahoo has not adjusted the prices, or has done so twice."""
    moves = np.log(prices[prices > 0]).diff().reindex(splits.index)
    sizes = np.log(splits).abs()
    rest = moves - np.sign(moves) * sizes
    return rest[(sizes > _SMALLEST_SPLIT) & (rest.abs() < sizes / 4)]


def witnesses_of(prices: pd.Series, closes: pd.DataFrame) -> Witnesses:
    """``closes`` are the download that the prices come from."""
    splits = closes["Split"][closes["Split"] > 0]
    true_moves = _without_splits(prices, splits).combine_first(_without_false_dividends(prices, closes["Plain"]))
    return Witnesses(
        true_moves,
        "Yahoo's plain closes and splits",
        volume=lambda: closes["Volume"],
        splits=splits.index,
        zeros_from=final_zeros(prices),
    )
