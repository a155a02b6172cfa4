"""Faults in Yahoo's adjustment for dividends, found by comparing its adjusted closes with its plain ones."""

import numpy as np
import pandas as pd

from analytics.core.wording import MOST_LISTED, first_few, when

DOUBTFUL_DIVIDEND = "Yahoo's adjusted closes imply a dividend that the price does not bear out"

# As log returns. Below this size, a day's ordinary move can hide the fall that a real dividend causes.
_LARGE_DIVIDEND = 0.04
_ROUNDING = 0.01  # of low prices can make a dividend seem this far below zero
_TYPICAL_MOVES = 8  # times the median move, which is over five standard deviations of a normal return


def mended(closes: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """A dividend recorded above the share's price turns all earlier adjusted closes negative. Plain ones stand in."""
    adjusted = closes["Close"]
    plain = closes.get("Plain", adjusted)
    broken = np.flatnonzero((adjusted < 0) & (plain > 0))
    if not broken.size:
        return adjusted, []
    sound = closes.iloc[broken[-1] + 1 :].query("Close > 0 and Plain > 0")
    factor = sound["Close"].iloc[0] / sound["Plain"].iloc[0] if len(sound) else 1.0
    last = closes.index[broken[-1]]
    caution = f"Yahoo's adjusted closes are negative up to {when(last)}, so returns until then leave out dividends."
    return adjusted.where(closes.index > last, plain * factor), [caution]


def doubtful_dividends(adjusted: pd.Series, plain: pd.Series) -> list[str]:
    """A warning, if the adjustment implies a negative dividend, or a large one by which the price did not fall.

    A real dividend, however large, lowers the plain close and leaves the adjusted return an ordinary one.
    """
    both = pd.DataFrame({"adjusted": adjusted, "plain": plain.reindex(adjusted.index)})
    is_usable = (np.isfinite(both) & (both > 0)).all(axis=1)
    returns = np.log(both[is_usable]).diff().iloc[1:]
    dividend = returns["adjusted"] - returns["plain"]
    unusual_rise = max(_LARGE_DIVIDEND, _TYPICAL_MOVES * returns["plain"].abs().median())
    fell_too_little = (returns["adjusted"] > dividend / 2) | (returns["adjusted"] > unusual_rise)
    is_doubtful = (dividend < -_ROUNDING) | ((dividend > _LARGE_DIVIDEND) & fell_too_little)
    if not is_doubtful.any():
        return []
    worst = dividend[is_doubtful].abs().nlargest(MOST_LISTED).index.sort_values()
    days = [
        f"{when(date)} (adjusted {moves['adjusted']:+.1%}, plain {moves['plain']:+.1%})".replace(" -", " −")
        for date, moves in np.expm1(returns.loc[worst]).iterrows()
    ]
    return [
        f"{DOUBTFUL_DIVIDEND}: {first_few(days, is_doubtful.sum())}. Plain closes (adjusted=False) avoid this, but "
        "leave out every dividend."
    ]
