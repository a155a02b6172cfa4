"""Input checks shared by every method."""

import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from numbers import Real
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analytics.core.wording import counted
from analytics.errors import AmbiguousInputError, InputError

T = TypeVar("T")
Array: TypeAlias = NDArray[np.float64]

_NUMBERS = (float, int, Real)  # the abstract class alone is slow to ask
MIN_RETURNS = 30
# Prices are positive, and move by little against their range. These limits tell them from cash returns.
_LOWEST_PRICE = 0.5
_LARGEST_PRICE_STEP = 0.15  # the median size of a log change
_PRICE_STEP_SHARE = 0.5  # the variance of the log changes over that of the logs; 2 for independent values
# The same share for a level, whose autocorrelation is then over 0.95. Only cash has returns so smooth, and it earns
# a small, positive rate.
_LEVEL_STEP_SHARE = 0.1
_LARGEST_CASH_RETURN = 0.02
_ALMOST_ALWAYS = 0.93  # the share of a weekday's returns that are zero if the market is shut on it
KEEPS_CLOSED_DAYS = "momentscope keeps closed days"  # in the attrs of returns that were read so on purpose


class HoldsReturns(Protocol):
    """A ReturnSeries, which this module lies beneath."""

    @property
    def returns(self) -> pd.Series: ...


Returns: TypeAlias = ArrayLike | HoldsReturns


def _is_return_series(returns: Any) -> bool:
    # Asking the class keeps a frame with a column of that name from passing for a ReturnSeries.
    return hasattr(type(returns), "returns")


def closed_weekdays(unchanged: NDArray[np.bool_], days: pd.DatetimeIndex) -> NDArray[np.bool_]:
    """The unchanged rows on those days of the week that hardly ever move, where the other days mostly do."""
    weekday = days.day_of_week.to_numpy()
    counts = np.bincount(weekday, minlength=7)
    shares = np.bincount(weekday, unchanged, 7) / np.maximum(counts, 1)
    is_shut = ((shares > _ALMOST_ALWAYS) & (counts >= 4))[weekday]
    if is_shut.all() or unchanged[~is_shut].mean() > 0.5:
        return np.zeros_like(unchanged)
    return is_shut & unchanged


def never_trade(returns: pd.Series) -> NDArray[np.bool_]:
    """The returns that only pad a dated series out to every day of the week."""
    unchanged = ((returns == 0) | returns.isna()).to_numpy(bool, na_value=True)
    if not isinstance(returns.index, pd.DatetimeIndex) or unchanged.sum() * 8 < unchanged.size:
        return np.zeros(unchanged.size, bool)
    return closed_weekdays(unchanged, returns.index)


def _as_dates(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in ("date", "datetime", "string"):
        with suppress(ValueError, TypeError):
            index = pd.to_datetime(index, format="ISO8601")
    return index


def in_date_order(values: Any) -> Any:
    """A pandas Series oldest first, if its labels are dates of any sort. Anything else stays as it is."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if not isinstance(values, pd.Series):
        return values
    dates = _as_dates(values.index)
    if not isinstance(dates, pd.DatetimeIndex) or dates.is_monotonic_increasing:
        return values
    return values.iloc[dates.argsort(kind="stable")]


def on_local_dates(values: pd.Series) -> pd.Series:
    index = _as_dates(values.index)
    return values.set_axis(index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else index)


def analysed(returns: Any) -> Any:
    """A ReturnSeries' returns, or the caller's own numbers in date order and without the days that never trade."""
    if _is_return_series(returns):
        return returns.returns
    values = in_date_order(returns)
    if not isinstance(values, pd.Series) or values.attrs.get(KEEPS_CLOSED_DAYS):
        return values
    closed = never_trade(values if isinstance(values.index, pd.DatetimeIndex) else on_local_dates(values))
    return values[~closed] if closed.any() else values


def with_nights(returns: T) -> T:
    """For a figure of return or risk, which counts every move. Only the tests adjust intraday returns."""
    series: Any = returns
    return series.assume(intraday="raw") if _is_return_series(series) and series.day else series


def as_numbers(returns: Returns, name: str, *, gaps: bool = False) -> Array:
    """Return a one-dimensional float array that is finite, or NaN in its ``gaps``, or raise InputError."""
    values = analysed(returns) if name == "returns" or _is_return_series(returns) else in_date_order(returns)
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
    bad = np.flatnonzero(np.isinf(x) if gaps else ~np.isfinite(x))
    if bad.size:
        raise InputError(
            f"The {name} hold {counted(bad.size, 'missing (NaN) or infinite value')}, the first at position "
            f"{bad[0]}. Remove them, for example with dropna()."
        )
    return x


def labels_of(returns: Returns) -> pd.Index:
    """The dates or other labels of checked returns. Plain numbers are labelled by position."""
    values = analysed(returns)
    return values.index if isinstance(values, pd.Series) else pd.RangeIndex(len(values))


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


def _looks_like_prices(x: Array) -> bool:
    """Cash returns are positive and smooth too, but as decimals or percent they stay far below one half."""
    if x[0] <= 0 or x.min() <= 0 or np.median(x) < _LOWEST_PRICE:
        return False
    logs = np.log(x)
    steps = np.diff(logs)
    return bool(np.median(np.abs(steps)) < _LARGEST_PRICE_STEP and steps.var() < _PRICE_STEP_SHARE * logs.var())


def _looks_like_levels(x: Array) -> bool:
    if x.size < MIN_RETURNS or np.diff(x).var() >= _LEVEL_STEP_SHARE * x.var():
        return False
    typical = np.median(np.abs(x))
    is_cash = typical < _LARGEST_CASH_RETURN or (typical < _LOWEST_PRICE and x.min() > -typical)
    return not is_cash


def refuse_levels(x: Array) -> None:
    """Raises AmbiguousInputError if numbers that were given as returns are plainly prices or levels."""
    if _looks_like_prices(x) or _looks_like_levels(x):
        question = (
            "These numbers look like prices or levels, not returns: each is close to the last. Pass their "
            "differences, or let read_series take them."
        )
        raise AmbiguousInputError(question, "kind", {"prices": "prices", "levels": "a rate or a spread"})


def as_returns(returns: Returns, *, minimum: int = MIN_RETURNS, name: str = "returns") -> Array:
    """Return a finite, varying, one-dimensional float array, or raise InputError.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, in any unit. Those without dates must run oldest first.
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
    if name == "returns" and not _is_return_series(returns):
        refuse_levels(x)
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
