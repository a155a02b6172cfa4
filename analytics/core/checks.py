"""Input checks shared by every method."""

import math
import warnings
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analytics.core.wording import counted
from analytics.errors import InputError, LooksLikePricesWarning

Array: TypeAlias = NDArray[np.float64]

_NUMBERS = (float, int, Real)  # the abstract class alone is slow to ask
MIN_RETURNS = 30
# Prices are positive, and move by little against their range. These limits tell them from cash returns.
_LOWEST_PRICE = 0.5
_LARGEST_PRICE_STEP = 0.15  # the median size of a log change
_PRICE_STEP_SHARE = 0.5  # the variance of the log changes over that of the logs; 2 for independent values
LIKE_PRICES = (
    "These numbers look like prices, not returns: all are positive, and each is close to the last. Pass their log "
    "differences, or read_series(prices)."
)


class HoldsReturns(Protocol):
    """A ReturnSeries, which this module lies beneath."""

    @property
    def returns(self) -> pd.Series: ...


Returns: TypeAlias = ArrayLike | HoldsReturns


def _is_return_series(returns: Any) -> bool:
    # Asking the class keeps a frame with a column of that name from passing for a ReturnSeries.
    return hasattr(type(returns), "returns")


def _unwrapped(returns: Any) -> Any:
    return returns.returns if _is_return_series(returns) else returns


def as_numbers(returns: Returns, name: str) -> Array:
    """Return a finite, one-dimensional float array, or raise InputError."""
    values = _unwrapped(returns)
    try:
        raw = np.asarray(values)
        if raw.dtype.kind in "cmM":
            raise TypeError
        x = np.array(np.where(pd.isna(raw), np.nan, raw) if raw.dtype == object else raw, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be numbers: pass a list, array or Series of them.") from None
    if x.ndim == 2 and x.shape[1] == 1:
        x = x[:, 0]
    if x.ndim != 1:
        raise InputError(f"The {name} must be one series, but their shape is {x.shape}. Pick one column.")
    bad = np.flatnonzero(~np.isfinite(x))
    if bad.size:
        raise InputError(
            f"The {name} hold {counted(bad.size, 'missing (NaN) or infinite value')}, the first at position "
            f"{bad[0]}. Remove them, for example with dropna()."
        )
    return x


def labels_of(returns: Returns) -> pd.Index:
    """The dates or other labels of checked returns. Plain numbers are labelled by position."""
    values = _unwrapped(returns)
    return values.index if isinstance(values, pd.Series | pd.DataFrame) else pd.RangeIndex(len(values))


def with_dates(values: ArrayLike, returns: Returns) -> pd.Series:
    """Label residuals with the dates of the returns that they came from.

    A model with lags loses the first returns, so the last value gets the last date.

    Parameters
    ----------
    values : array
        One for each of the latest returns, such as the result of ``filter_returns`` or ``ar_residuals``.
    returns : array, Series or ReturnSeries
        The returns that they came from. Those of an array are labelled by position.

    Returns
    -------
    Series

    Examples
    --------
    >>> import momentscope as ms
    >>> series = ms.load_sample("sp500")
    >>> residuals = ms.with_dates(ms.ar_residuals(series, order=2), series)
    >>> residuals.index[0] == series.returns.index[2]
    True
    """
    numbers = as_numbers(values, "values")
    lost = as_numbers(returns, "returns").size - numbers.size
    if lost < 0:
        raise InputError(f"There are more values ({numbers.size:,}) than returns. Pass the values first.")
    return pd.Series(numbers, labels_of(returns)[lost:])


def looks_like_prices(x: Array) -> bool:
    """Cash returns are positive and smooth too, but as decimals or percent they stay far below one half."""
    if x[0] <= 0 or x.min() <= 0 or np.median(x) < _LOWEST_PRICE:
        return False
    logs = np.log(x)
    steps = np.diff(logs)
    return bool(np.median(np.abs(steps)) < _LARGEST_PRICE_STEP and steps.var() < _PRICE_STEP_SHARE * logs.var())


def as_returns(returns: Returns, *, minimum: int = MIN_RETURNS, name: str = "returns") -> Array:
    """Return a finite, varying, one-dimensional float array, or raise InputError.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    minimum : int, default 30
        The fewest values to accept.
    name : str, default "returns"
        What an error calls the values.

    Returns
    -------
    array

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.as_returns([0.01, -0.02, 0.03], minimum=3).shape
    (3,)
    """
    x = as_numbers(returns, name)
    if x.size < minimum:
        raise InputError(
            f"The series is too short: it has {x.size:,} {name} and this needs at least {minimum:,}. "
            "Use a longer period or a higher frequency."
        )
    size = np.abs(x).max()
    # The tolerance catches the rounding noise in returns of a price that grows at a fixed rate.
    if x.max() - x.min() <= 1e-9 * size:
        raise InputError(f"The {name} are constant, so there is nothing to measure. Use a series that moves.")
    if not 1e-60 < size < 1e60:
        raise InputError(f"The {name} are of size {size:.0e}, beyond the range of the arithmetic. Rescale them.")
    if name == "returns" and looks_like_prices(x) and not _is_return_series(returns):
        warnings.warn(LIKE_PRICES, LooksLikePricesWarning, stacklevel=3)
    dates = getattr(returns, "index", None)
    if isinstance(dates, pd.DatetimeIndex) and dates.is_monotonic_decreasing and not dates.is_monotonic_increasing:
        warnings.warn(f"The {name} run newest first, and are analysed in that order. Use sort_index().", stacklevel=3)
    return np.ascontiguousarray(x)


def standardise(x: Array) -> Array:
    """Subtract the mean and divide by the standard deviation (divisor T)."""
    centred = x - x.mean()
    return centred / centred.std()


def _quoted(value: Any) -> str:
    """A refused value, without the noise in a float's last digits."""
    if isinstance(value, _NUMBERS) and not isinstance(value, bool):
        return f"{float(value):,.10g}"
    return str(value)


def whole(value: Any, name: str, low: int, high: int | None = None) -> int:
    """Return ``value`` as an int from ``low`` to ``high``, or raise InputError."""
    is_whole = isinstance(value, _NUMBERS) and not isinstance(value, bool) and float(value).is_integer()
    if not is_whole or value < low or (high is not None and value > high):
        span = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be a whole number {span}, not {_quoted(value)}.")
    return int(value)


def wholes(values: Iterable[int] | int, name: str, low: int, high: int) -> list[int]:
    """Return the distinct whole numbers in ``values``, sorted, or raise InputError."""
    listed = list(values) if isinstance(values, Iterable) else [values]
    if not listed:
        raise InputError(f"Give at least one {name}.")
    # From the end, so that a range is refused by its last number, which is the one that was chosen.
    return sorted({whole(value, f"For a series this long, each {name}", low, high) for value in reversed(listed)})


def real(value: Any, name: str, low: float = -np.inf, high: float = np.inf, *, ends: str = "()") -> float:
    """Return ``value`` as a finite float in the interval whose brackets are ``ends``."""
    if isinstance(value, _NUMBERS) and math.isfinite(number := float(value)):
        above = number >= low if ends[0] == "[" else number > low
        below = number <= high if ends[1] == "]" else number < high
        if above and below:
            return number
    limits = []
    if low > -np.inf:
        limits.append(f" {'at least' if ends[0] == '[' else 'above'} {low:g}")
    if high < np.inf:
        limits.append(f" {'at most' if ends[1] == ']' else 'below'} {high:g}")
    raise InputError(f"{name} must be a finite number{' and'.join(limits)}, not {_quoted(value)}.")


def band_level(level: Any) -> float:
    return real(level, "level", 0.5, 1, ends="[)")


def one_of(value: Any, name: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def some_of(values: Iterable[str], name: str, options: Collection[str]) -> list[str]:
    return [one_of(value, name, options) for value in ([values] if isinstance(values, str) else values)]
