"""How the scaling to expect has fared on this series: estimated on earlier returns, and scored on later ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, labels_of, whole, with_nights
from analytics.core.results import Result
from analytics.core.sums import wrapped_variance_ratio
from analytics.errors import InputError
from analytics.risk.calibration import recent_history
from analytics.risk.expected_scaling import ExpectedScaling
from analytics.risk.position import Position

_USUAL_STRETCHES = 5
_MOST_STRETCHES = 12
_SHORTEST_STRETCH = 48  # returns
_LONGEST_STRETCH = 1000  # about four years of days
_FEWEST_SUMS = 8  # in a stretch, that do not overlap


@dataclass(frozen=True, repr=False)
class ScalingRecord(Result):
    """``table`` has a row for each stretch from ``start`` to ``end``, and is empty if the history holds none.

    ``earlier`` is the scaling of all the returns before it, ``expected`` what the forecast made of them, and ``later``
    the stretch's own. ``errors`` are the root mean square errors of the log scaling, for the ``rule``, for ``earlier``
    and for ``expected``.
    """

    table: pd.DataFrame
    horizon: int

    _title = "the scaling expected, and what followed"
    _shows = ("horizon", "table", "errors")

    @property
    def errors(self) -> pd.Series:
        guesses = np.log(self.table[["earlier", "expected"]].astype(float)).assign(rule=0.0)
        misses = guesses.sub(np.log(self.table["later"].astype(float)), axis=0)
        return np.sqrt((misses**2).mean()).rename("error")


def expected_from(x: Array) -> ExpectedScaling:
    """As the forecast has it, for checked returns that add up."""
    return ExpectedScaling.fit(recent_history(x))


def scaling_record(returns: Returns, *, horizon: int = 10) -> ScalingRecord:
    """Cut the history into stretches, and set the scaling that was expected before each beside the one that it had.

    A stretch is a fifth of the history, within 48 and 1,000 returns, and at least eight horizons. The last twelve are
    scored. Stretches in which the series does not move are left out. Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        In any unit.
    horizon : int, default 10
        The number of periods in a sum, at least 2.

    Returns
    -------
    ScalingRecord

    Examples
    --------
    >>> import momentscope as ms
    >>> len(ms.scaling_record(ms.load_sample("sp500")).table)
    4
    """
    returns = with_nights(returns)
    x = Position.of(returns, "long").gains(returns)
    labels = labels_of(returns)
    horizon = whole(horizon, "horizon", 2)
    usual = int(np.clip(x.size // _USUAL_STRETCHES, _SHORTEST_STRETCH, _LONGEST_STRETCH))
    length = max(usual, _FEWEST_SUMS * horizon)
    starts = np.arange(x.size - length, length - 1, -length)[:_MOST_STRETCHES][::-1]
    rows = []
    for start in starts:
        earlier = x[:start]
        later = x[start : start + length]
        try:
            expected = expected_from(earlier).at(horizon)
        except InputError:
            continue
        if np.ptp(later) > 0:
            ratios = np.array([wrapped_variance_ratio(part, horizon) for part in (earlier, later)])
            before, after = np.sqrt(np.maximum(ratios, np.finfo(float).eps))
            rows.append((labels[start], labels[start + length - 1], before, expected, after))
    return ScalingRecord(pd.DataFrame(rows, columns=["start", "end", "earlier", "expected", "later"]), horizon)
