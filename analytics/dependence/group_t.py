"""Group-t inference on autocorrelations (Ibragimov, Pedersen and Skrobotov 2020)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtr, stdtrit

from analytics.core.checks import Array, as_returns, real, whole, wholes
from analytics.core.cost import costs
from analytics.core.results import Result
from analytics.dependence.correlations import by_group, hac_error_of_sum, hac_errors, lagged, power_pair
from analytics.dependence.tail import POWERS, TailIndex, usual_tail
from analytics.errors import InputError

MAC_WEIGHTS = np.array([4, 3, 2, 1]) / 5  # of lags 1 to 4 in the paper's MAC(5)
_MAC_GROUP = 8  # the fewest returns in a group for MAC(5): twice its longest lag
_SMALL_GROUP = 50  # returns; a correlation's bias is about -1 over their number
_LOWEST_LEVEL = 0.92  # the paper's test is valid up to a size of 8.3%
_USUAL_LAGS = 20
_BREAK_GROUP = 10  # the fewest returns in a group of the break test


@dataclass(frozen=True, repr=False)
class GroupT(Result):
    """``table`` by lag: the full-sample ``estimate``, and the ``group_mean`` with ``lower``, ``upper``, ``p``.

    ``by_group`` holds the group estimates, ``mac`` the same figures for MAC(5) (None if groups are too
    short), ``naive`` the half-width of the usual i.i.d. band, and ``valid`` whether the tails permit the power.
    """

    table: pd.DataFrame
    by_group: pd.DataFrame
    mac: pd.Series | None
    power: float
    signed: bool
    covariance: bool
    level: float
    naive: float
    valid: bool
    notes: tuple[str, ...]

    _title = "intervals for autocorrelations"
    _shows = ("power", "signed", "level", "valid", "table", "notes")

    @property
    def misses_slow_change(self) -> bool:
        """Whether the full sample shows clustering that the groups, each with its own mean, cannot see."""
        row = self.table.iloc[0] if self.mac is None else self.mac
        return not self.signed and bool(row["lower"] <= 0 and row["estimate"] > max(row["group_mean"], 0) + self.naive)


@dataclass(frozen=True, repr=False)
class BreakTest(Result):
    """``table`` by lag: the group means ``before`` and ``after``, their ``change``, its interval and ``p``."""

    table: pd.DataFrame
    at: int
    power: float
    valid: bool

    _title = "a change in autocorrelation at a given date"
    _shows = ("at", "power", "valid", "table")


def _level(level: float) -> float:
    if real(level, "level", 0, 1) < _LOWEST_LEVEL:
        raise InputError(
            f"Group-t intervals are valid only at a confidence level of {_LOWEST_LEVEL:.0%} or more, not {level:.0%}."
        )
    return level


def _lags(lags: Iterable[int] | None, length: int, groups: int) -> list[int]:
    size = length // groups
    if size < 3:
        raise InputError(f"The series is too short: {length} returns cannot fill {groups} groups. Use fewer groups.")
    if lags is None:
        return list(range(1, min(_USUAL_LAGS, size // 2) + 1))
    return wholes(lags, f"lag (in {groups} groups of {size} returns)", 1, size - 2)


def _interval(centre: Array, error: Array, df: int, level: float) -> dict[str, Array]:
    margin = stdtrit(df, (1 + level) / 2) * error
    p = 2 * stdtr(df, -np.abs(centre) / np.maximum(error, 1e-300))
    return {"lower": centre - margin, "upper": centre + margin, "p": p}


def _summary(estimate: Array, grouped: Array, level: float) -> dict[str, Array]:
    mean = grouped.mean(axis=0)
    error = grouped.std(axis=0, ddof=1) / np.sqrt(len(grouped))
    return {"estimate": estimate, "group_mean": mean} | _interval(mean, error, len(grouped) - 1, level)


def _power(power: float | None, signed: bool, tail: TailIndex | None) -> tuple[float, str]:
    """The power to use and, if the tails do not permit it, why."""
    if power is None:
        power = tail.default_power(signed) if tail else POWERS[0]
    power = real(power, "power", 0, 4, ends="(]")
    if tail is None:
        return power, "The tail index cannot be estimated, so no power is known to be valid."
    limit = tail.power_limit(signed)
    kind = "signed" if signed else "absolute"
    if power < limit:
        return power, ""
    if limit <= 0:
        return power, (
            f"No {kind} power is valid: the tail index may be as low as {tail.lower:.2f}. "
            "These intervals can be trusted only if the returns are symmetric."
        )
    return power, f"The {kind} power {power:g} is too high for these tails: valid ones are below {limit:.2f}."


_costs = costs(
    "Estimating correlations",
    a_sum=5e-9,
    times=lambda _, options: 10 if options.get("hac") else len(options.get("powers", [1])),
)


@_costs
def group_t(
    returns: ArrayLike,
    *,
    power: float | None = None,
    signed: bool = False,
    lags: Iterable[int] | None = None,
    groups: int = 8,
    level: float = 0.95,
    covariance: bool = False,
    hac: bool = False,
    tail: TailIndex | None = None,
) -> GroupT:
    """Intervals for Corr(|r|^p, lagged |r|^p), or if ``signed`` for Corr(r, lagged sign(r)|r|^p).

    The interval is Student's for the mean of ``groups`` estimates, so the full-sample estimate can lie
    outside it.

    Raises InputError for bad returns or options, or a level below 92%.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    power : float, optional
        The power p, above 0 and at most 4. By default the largest of 0.1, 0.25, 0.5 and 1 that ``tail`` permits.
    signed : bool, default False
        True correlates returns with lagged signed powers, for direction. False correlates absolute powers, for
        volatility clustering.
    lags : iterable of int, optional
        The lags, in periods. By default 1 to 20, or fewer if the groups are short.
    groups : int, default 8
        The number of runs of consecutive returns, each of which gives its own estimate.
    level : float, default 0.95
        The confidence level of each interval, from 0.92 to below 1.
    covariance : bool, default False
        Whether to estimate covariances in place of correlations.
    hac : bool, default False
        Whether to add Newey-West intervals for comparison, as ``hac_lower`` and ``hac_upper``.
    tail : TailIndex, optional
        The tail index that decides which powers are valid. By default that of the returns.

    Returns
    -------
    GroupT

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.group_t(ms.load_sample("sp500"), lags=[5]).table["lower"].item() > 0)
    True
    """
    x = as_returns(returns)
    groups = whole(groups, "groups", 2)
    level = _level(level)
    chosen = _lags(lags, x.size, groups)
    power, invalid = _power(power, signed, tail or usual_tail(x))
    now, past = power_pair(x, power, signed)
    size = x.size // groups
    has_mac = size >= _MAC_GROUP
    wanted = sorted({*chosen, 1, 2, 3, 4}) if has_mac else chosen
    estimate = lagged(now, past, wanted, covariance)
    grouped = by_group(now, past, wanted, covariance, groups)
    mac = _summary(estimate[:4] @ MAC_WEIGHTS, grouped[:, :4] @ MAC_WEIGHTS, level) if has_mac else None

    at = np.searchsorted(wanted, chosen)
    index = pd.Index(np.array(chosen), name="lag")
    z = ndtri((1 + level) / 2)
    table = _summary(estimate[at], grouped[:, at], level)
    if hac:
        margin = z * hac_errors(now, past, chosen, covariance)
        table |= {"hac_lower": estimate[at] - margin, "hac_upper": estimate[at] + margin}
        if mac is not None:
            spread = z * hac_error_of_sum(now, past, MAC_WEIGHTS, covariance)
            mac["hac_lower"] = mac["estimate"] - spread
            mac["hac_upper"] = mac["estimate"] + spread
    notes = [invalid] if invalid else []
    if size < _SMALL_GROUP:
        notes.append(f"Groups of only {size} returns bias each correlation down by {1 / size:.2f} or more.")
    return GroupT(
        table=pd.DataFrame(table, index, dtype=float),
        by_group=pd.DataFrame(grouped[:, at].T, index, pd.RangeIndex(1, groups + 1, name="group")),
        mac=None if mac is None else pd.Series(mac),
        power=power,
        signed=signed,
        covariance=covariance,
        level=level,
        naive=float(z / np.sqrt(x.size) * (now.std() * past.std() if covariance else 1)),
        valid=not invalid,
        notes=tuple(notes),
    )


@_costs
def power_map(
    returns: ArrayLike,
    *,
    signed: bool = False,
    powers: Iterable[float] = (0.1, 0.25, 0.5, 0.75, 1, 1.5, 2),
    lags: Iterable[int] | None = None,
    groups: int = 8,
    level: float = 0.95,
    tail: TailIndex | None = None,
) -> pd.DataFrame:
    """``group_t`` tables stacked by (power, lag), with a ``valid`` column.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    signed : bool, default False
        True correlates returns with lagged signed powers, for direction. False correlates absolute powers, for
        volatility clustering.
    powers : iterable of float, default (0.1, 0.25, 0.5, 0.75, 1, 1.5, 2)
        The powers, each above 0 and at most 4.
    lags : iterable of int, optional
        The lags, in periods. By default 1 to 20, or fewer if the groups are short.
    groups : int, default 8
        The number of runs of consecutive returns, each of which gives its own estimate.
    level : float, default 0.95
        The confidence level of each interval, from 0.92 to below 1.
    tail : TailIndex, optional
        The tail index that decides which powers are valid. By default that of the returns.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import momentscope as ms
    >>> len(ms.power_map(ms.load_sample("sp500"), powers=[0.5, 1], lags=[1, 2, 3]))
    6
    """
    x = as_returns(returns)
    lags = None if lags is None else list(lags)
    tail = tail or usual_tail(x)
    powers = [real(power, "Each of powers", 0, 4, ends="(]") for power in powers]
    if not powers:
        raise InputError("powers is empty. Give at least one power.")
    results = (group_t(x, power=p, signed=signed, lags=lags, groups=groups, level=level, tail=tail) for p in powers)
    return pd.concat({r.power: r.table.assign(valid=r.valid) for r in results}, names=["power"])


@_costs
def break_test(
    returns: ArrayLike,
    at: int,
    *,
    power: float | None = None,
    signed: bool = False,
    lags: Iterable[int] | None = None,
    groups: int = 8,
    level: float = 0.95,
    tail: TailIndex | None = None,
) -> BreakTest:
    """Did the correlation change at position ``at``? Ibragimov and Müller's (2016) two-sample t.

    The shorter side is cut into ``groups`` groups and the longer into more of the same length; the statistic has
    groups - 1 degrees of freedom. Choose the date beforehand: the p-values do not allow for a search over dates.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    at : int
        The position of the first return after the break.
    power : float, optional
        The power p, above 0 and at most 4. By default the largest of 0.1, 0.25, 0.5 and 1 that ``tail`` permits.
    signed : bool, default False
        True correlates returns with lagged signed powers, for direction. False correlates absolute powers, for
        volatility clustering.
    lags : iterable of int, optional
        The lags, in periods. By default 1 to 20, or fewer if the groups are short.
    groups : int, default 8
        The number of groups on the shorter side, from 2 to 50. Each needs ten returns.
    level : float, default 0.95
        The confidence level of the interval for the change, from 0.92 to below 1.
    tail : TailIndex, optional
        The tail index that decides which powers are valid. By default that of the returns.

    Returns
    -------
    BreakTest

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.break_test(ms.load_sample("sp500"), 2500, lags=[1]).table.shape
    (1, 6)
    """
    x = as_returns(returns)
    groups = whole(groups, "groups", 2, 50)
    level = _level(level)
    at = whole(at, "The position of the break (at)", 0, x.size)
    shorter = min(at, x.size - at)
    if shorter < _BREAK_GROUP * groups:
        raise InputError(
            f"One side of the break has only {shorter} returns, and {groups} groups need {_BREAK_GROUP * groups}. "
            "Move the break towards the middle, or use fewer groups."
        )
    chosen = _lags(lags, shorter, groups)
    power, invalid = _power(power, signed, tail or usual_tail(x))
    # A correlation's bias depends on its group's length, so unequal lengths would look like a break.
    before, after = (
        by_group(*power_pair(part, power, signed), chosen, False, round(groups * part.size / shorter))
        for part in (x[:at], x[at:])
    )
    change = after.mean(axis=0) - before.mean(axis=0)
    error = np.sqrt(sum(side.var(axis=0, ddof=1) / len(side) for side in (before, after)))
    table = {"before": before.mean(axis=0), "after": after.mean(axis=0), "change": change}
    table |= _interval(change, error, groups - 1, level)
    return BreakTest(pd.DataFrame(table, pd.Index(chosen, name="lag")), at, power, not invalid)
