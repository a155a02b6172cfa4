"""Which cross-cumulant breaks the ratio relations (Wong 2020, Table 5)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from analytics.core.checks import as_returns, standardise
from analytics.errors import InputError

# What each cumulant measures, then what a negative and a positive value say.
_MEANINGS = {
    "c011": (
        "A return and the next squared return",
        "Volatility rises after losses",
        "Volatility rises after gains",
    ),
    "c001": ("A squared return and the next return", "Big moves precede losses", "Big moves precede gains"),
    "c012": (
        "Three successive returns",
        "Two moves the same way precede a loss",
        "Two moves the same way precede a gain",
    ),
    "c0111": (
        "A return and the next cubed return",
        "Extreme moves go against the last move",
        "Extreme moves continue the last move",
    ),
    "c0001": ("A cubed return and the next return", "Extreme moves partly reverse", "Extreme moves continue"),
    "c0011": (
        "Two successive squared returns",
        "Big moves precede small ones",
        "Big moves precede big moves",
    ),
}


def cumulant_tests(returns: ArrayLike) -> pd.DataFrame:
    """Six t-tests that a cross-cumulant is zero: √(T-1) × the mean product over its i.i.d. deviation.

    Columns: ``t``, ``p``, ``measures`` and ``meaning`` (what the estimated sign would say in words).

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, in any unit.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import momentscope as ms
    >>> len(ms.cumulant_tests(ms.load_sample("sp500")))
    6
    """
    z = standardise(as_returns(returns))
    now = z[:-1]
    following = z[1:]
    m4 = (z**4).mean()
    m6 = (z**6).mean()
    if m4 < 1 + 1e-9:
        raise InputError("Every move has the same size, so the cumulant tests are undefined.")
    ratios = {
        "c011": (now * following**2).mean() / np.sqrt(m4),
        "c001": (now**2 * following).mean() / np.sqrt(m4),
        "c012": (z[:-2] * z[1:-1] * z[2:]).mean(),
        "c0111": (now * following**3).mean() / np.sqrt(m6),
        "c0001": (now**3 * following).mean() / np.sqrt(m6),
        "c0011": ((now**2 * following**2).mean() - 1) / (m4 - 1),
    }
    t = pd.Series(ratios).rename_axis("cumulant") * np.sqrt(z.size - 1)
    return pd.DataFrame(
        {
            "t": t,
            "p": 2 * ndtr(-t.abs()),
            "measures": [_MEANINGS[name][0] for name in t.index],
            "meaning": [_MEANINGS[name][2 if value > 0 else 1] for name, value in t.items()],
        }
    )
