"""The tail index by log-log rank-size regression (Gabaix and Ibragimov 2011), and what it permits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from analytics.core.checks import Array, as_returns, one_of, real
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.summary import summarise

SIDES = ("both", "losses", "gains")
POWERS = (0.1, 0.25, 0.5, 1.0, 2.0)
_MIN_TAIL = 5  # observations
_USUAL_TAIL = 10  # the fewest observations that a default fraction takes in
_USUAL_FRACTION = 0.05  # that of Ibragimov, Pedersen and Skrobotov (2020)


@dataclass(frozen=True, repr=False)
class TailIndex(Result):
    """Moments exist below the index. ``sizes`` are the observations used, largest first."""

    estimate: float
    lower: float
    upper: float
    intercept: float
    sizes: Array
    fraction: float

    _title = "moments exist below it"
    _shows = ("estimate", "lower", "upper", "fraction")

    @property
    def ranks(self) -> Array:
        return np.arange(0.5, self.sizes.size, dtype=float)

    def fitted_ranks(self, sizes: Array) -> Array:
        return np.exp(self.intercept - self.estimate * np.log(sizes))

    def supports(self, order: float) -> bool:
        """Whether the whole interval says that the moment of this order exists."""
        return self.lower > order

    def power_limit(self, signed: bool) -> float:
        """Group-t intervals are valid for powers below this (Ibragimov, Pedersen and Skrobotov 2020)."""
        return self.lower / 2 - 1 if signed else self.lower / 4

    def default_power(self, signed: bool) -> float:
        """The largest valid power of 0.1, 0.25, 0.5 and 1, or the smallest of them if none is valid."""
        return max((p for p in POWERS if p <= 1 and p < self.power_limit(signed)), default=POWERS[0])


def default_fraction(length: int) -> float:
    """5%, widened in short samples to take in ten observations."""
    return min(0.5, max(_USUAL_FRACTION, _USUAL_TAIL / length))


def _sorted_sizes(returns: ArrayLike, side: str) -> Array:
    x = as_returns(returns)
    sizes = {"both": np.abs(x), "losses": -x, "gains": x}[one_of(side, "side", SIDES)]
    return -np.sort(-sizes)


def _regression(ordered: Array, fraction: float, level: float) -> TailIndex:
    sizes = ordered[: int(fraction * ordered.size + 1e-9)]
    if sizes.size < _MIN_TAIL:
        raise InputError(
            f"The series is too short for a tail index: {fraction:.1%} of {ordered.size} returns is fewer than "
            f"{_MIN_TAIL} observations. Use a larger tail fraction or more data."
        )
    if sizes[-1] <= 0:
        raise InputError(
            f"Fewer than {fraction:.1%} of the returns lie in this tail, so its index cannot be estimated. "
            "Use a smaller tail fraction or a lower frequency."
        )
    logs = np.log(sizes)
    ranks = np.log(np.arange(sizes.size) + 0.5)
    if logs[0] - logs[-1] < 1e-9:
        raise InputError("The largest returns are all the same size, so there is no tail to measure.")
    centred = logs - logs.mean()
    estimate = float(-(centred @ ranks) / (centred @ centred))
    margin = float(ndtri((1 + level) / 2) * estimate * np.sqrt(2 / sizes.size))
    intercept = float(ranks.mean() + estimate * logs.mean())
    return TailIndex(estimate, max(estimate - margin, 0.0), estimate + margin, intercept, sizes.copy(), fraction)


def tail_index(returns: ArrayLike, *, fraction: float = 0.05, side: str = "both", level: float = 0.95) -> TailIndex:
    """Regress log(rank - 1/2) on log size over the k = ⌊fraction × T⌋ largest moves; the error is ζ√(2/k).

    Raises InputError if the tail is too thinly populated.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    fraction : float, default 0.05
        The share of the returns that counts as the tail, at most 0.5.
    side : {"both", "losses", "gains"}, default "both"
        The tail to measure. "both" takes absolute returns.
    level : float, default 0.95
        The confidence level of the interval.

    Returns
    -------
    TailIndex

    Examples
    --------
    >>> import momentscope as ms
    >>> round(ms.tail_index(ms.load_sample("sp500")).estimate, 1)
    3.3
    """
    fraction = real(fraction, "The tail fraction", 0, 0.5, ends="(]")
    return _regression(_sorted_sizes(returns, side), fraction, real(level, "level", 0, 1))


def tail_profile(returns: ArrayLike, *, side: str = "both") -> pd.DataFrame:
    """The estimate and its 95% interval against the tail fraction, wherever it can be estimated.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    side : {"both", "losses", "gains"}, default "both"
        The tail to measure. "both" takes absolute returns.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import momentscope as ms
    >>> list(ms.tail_profile(ms.load_sample("sp500")))
    ['estimate', 'lower', 'upper']
    """
    ordered = _sorted_sizes(returns, side)
    usual = default_fraction(ordered.size)
    rows = {}
    smallest = max(0.005, min(usual, _USUAL_TAIL / ordered.size))
    largest = min(0.5, max(0.15, 2 * usual))
    for fraction in np.geomspace(smallest, largest, 40):
        try:
            found = _regression(ordered, fraction, 0.95)
        except InputError:
            continue
        rows[fraction] = (found.estimate, found.lower, found.upper)
    if not rows:
        raise InputError("Too few returns lie in this tail to estimate its index at any fraction.")
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="fraction"), ["estimate", "lower", "upper"])


def usual_tail(returns: ArrayLike) -> TailIndex | None:
    """The index at ``default_fraction``, or None where the series has no tail to measure.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.

    Returns
    -------
    TailIndex or None

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.usual_tail(ms.load_sample("sp500")).fraction
    0.05
    """
    x = as_returns(returns)
    try:
        return tail_index(x, fraction=default_fraction(x.size))
    except InputError:
        return None


def unmet_moments(returns: ArrayLike, needs: Mapping[str, float]) -> tuple[TailIndex | None, list[str]]:
    """The tail index, and those statistics whose needed order of moment it does not support.

    Normal samples also give finite estimates, so nothing is flagged unless the tails are fatter than normal.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    needs : mapping of str to float
        For each statistic's name, the order of moment that it needs.

    Returns
    -------
    TailIndex or None, and a list of names

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.unmet_moments(ms.load_sample("sp500"), {"variance": 2, "kurtosis": 4})[1]
    ['kurtosis']
    """
    tail = usual_tail(returns)
    if summarise(returns).kurtosis_p > 0.05:
        return tail, []
    return tail, [name for name, order in needs.items() if tail is None or not tail.supports(order)]
