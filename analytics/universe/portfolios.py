"""A portfolio as a series like any other."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import Array, one_of
from analytics.core.wording import counted, first_few, listed, when
from analytics.data.currencies import CONVERTED, OWN
from analytics.data.flaws.spacing import long_gaps
from analytics.data.frequency import FREQUENCIES
from analytics.data.series import ReturnSeries
from analytics.errors import AmbiguousInputError, InputError
from analytics.universe.calendars import aligned, closing_hours
from analytics.universe.each import Many, by_name
from analytics.universe.exposure import read_exposure
from analytics.universe.usable import bonds_among, holdable, names_in
from analytics.universe.weights import Weights, is_equal

REBALANCING = {
    "period": "Every period",
    "monthly": "Monthly",
    "quarterly": "Quarterly",
    "yearly": "Yearly",
    "never": "Never",
}
_MONTHS_BETWEEN = {"monthly": 1, "quarterly": 3, "yearly": 12}
_NOTABLE_COST = 0.2  # of rebalancing, as a log return over the whole history
_NOTHING_LEFT = 1e-12  # of the capital: weights that add up to 1 do so only within rounding


@dataclass(frozen=True)
class Holdings:
    """``returns`` are the holdings' simple returns, and ``weights_now`` what their weights have drifted to."""

    series: ReturnSeries
    returns: pd.DataFrame
    weights: pd.Series
    weights_now: pd.Series


def _resets(index: pd.Index, rebalance: str) -> np.ndarray:
    """The positions of the periods that start at the target weights."""
    if rebalance == "never":
        return np.zeros(1, int)
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError(f"{REBALANCING[rebalance]} rebalancing needs dates. Rebalance every period, or never.")
    months = index.year * 12 + index.month - 1
    return np.flatnonzero(np.diff(months // _MONTHS_BETWEEN[rebalance], prepend=0))


def _combined(returns: pd.DataFrame, weights: Array, rebalance: str) -> tuple[Array, Array]:
    """The portfolio's gross returns, and its last weights."""
    if rebalance == "period":
        return 1 + returns.to_numpy() @ weights, weights
    gross = []
    for part in np.split(1 + returns.to_numpy(), _resets(returns.index, rebalance)[1:]):
        held = weights * part.cumprod(axis=0)
        value = 1 - weights.sum() + held.sum(axis=1)
        gross.append(value / np.maximum(np.r_[1, value[:-1]], 1e-300))
    return np.concatenate(gross), held[-1] / max(value[-1], 1e-300)


def _formed_at(returns: pd.DataFrame, weights: Array, rebalance: str, start: Any) -> pd.Series:
    """The log returns of a portfolio that takes its weights at ``start``."""
    later = returns.loc[start:]
    gross, _ = _combined(later, weights, rebalance)
    if gross.min() <= _NOTHING_LEFT:
        raise InputError("Formed at the start of this period, the portfolio loses all its capital.")
    return pd.Series(np.log(gross), later.index, name="Portfolio")


def _check_currencies(held: Mapping[str, ReturnSeries]) -> None:
    currencies = list(dict.fromkeys(one.currency for one in held.values() if one.currency))
    if len(currencies) > 1:
        answers = {currency: f"convert to {currency}" for currency in currencies} | {OWN: "as if each were hedged"}
        question = f"The tickers are priced in {listed(currencies)}. In which currency is the portfolio held?"
        raise AmbiguousInputError(question, "currency", answers)


def _settled(held: Mapping[str, ReturnSeries]) -> dict[str, ReturnSeries]:
    """Raises the first question about a value within the dates that the holdings share. The others do not matter."""
    start = end = None
    if all(one.dated for one in held.values()):
        start = max(one.observations.index[0] for one in held.values())
        # One that ends in zeros or a total loss need not end the others.
        living = [one for one in held.values() if not (one.is_ruined or "zeros" in (d.kind for d in one.doubts))]
        end = min((one.observations.index[-1] for one in living), default=None)
    settled = {}
    for name, one in held.items():
        matters = [d for d in one.doubts if (start is None or d.until >= start) and (end is None or d.at <= end)]
        settled[name] = replace(one, flaws=(*matters, *(flaw for flaw in one.flaws if flaw.state != "open")))
        try:
            settled[name].check()
        except AmbiguousInputError as error:
            raise error.about(name) from None
    return settled


def _about_holdings(held: Mapping[str, ReturnSeries]) -> tuple[list[str], list[str]]:
    """Notes on what was done to the holdings' data, and cautions about what may still be wrong."""
    notes = []
    cautions = []
    if changed := [name for name, one in held.items() if one.mends or one.repairs]:
        notes.append(f"Held as mended or answered: {first_few(changed, len(changed))}.")
    if converted := [name for name, one in held.items() if CONVERTED in one.how]:
        notes.append(f"Converted to {held[converted[0]].currency}: {first_few(converted, len(converted))}.")
    if doubtful := [name for name, one in held.items() if one.warnings]:
        some = counted(len(doubtful), "holding has", "holdings have")
        worst = max(doubtful, key=lambda name: held[name].is_suspect)
        first = held[worst].warnings[0]
        cautions.append(f"{some} data warnings: {first_few(doubtful, len(doubtful))}. {worst}: “{first}”")
    return notes, cautions


def _bankruptcies(is_ruin: pd.DataFrame, rebalance: str) -> list[str]:
    """A warning, if a holding ends worthless. ``is_ruin`` marks the returns of -100%."""
    dates = is_ruin.idxmax()[is_ruin.any()].sort_values(kind="stable")
    if dates.empty:
        return []
    named = first_few([f"{name} ({when(date)})" for name, date in dates.items()], dates.size)
    afterwards = "" if rebalance == "never" else ", and from the next rebalancing such a weight is held as cash"
    return [f"Ending at −100%: {named}. The other holdings go on{afterwards}."]


def _rebalancing_cost(moves: pd.DataFrame, target: pd.Series, gross: Array) -> list[str]:
    """With short or borrowed positions, restoring the weights sells after each fall and buys after each rise."""
    weighted = float(moves.sum() @ target)
    own = float(np.log(gross).sum())
    if weighted - own < _NOTABLE_COST:
        return []
    return [
        f"Restoring the weights cost much: the portfolio returned {np.expm1(own):+.0%} in all, where its holdings' "
        f"growth, so weighted, comes to {np.expm1(weighted):+.0%}. Their spread has no such cost."
    ]


def _why_ruined(returns: pd.DataFrame, target: pd.Series, row: int) -> str:
    loss = f"The portfolio loses all its capital on {when(returns.index[row])}"
    if target.min() < 0:
        return f"{loss}. Use smaller short positions, or rebalance more often."
    worst = (returns.iloc[row] * target).idxmin()
    return f"{loss}, when {worst} returns {returns[worst].iloc[row]:.0%}. Use smaller positions, or end before that."


def holdings(
    series: Many,
    weights: Weights,
    rebalance: str,
    *,
    weights_are: str | None = None,
    capital: float | str | None = None,
    durations: Mapping[str, float] | None = None,
    yield_units: str | None = None,
) -> Holdings:
    """The portfolio with its parts. The arguments are those of ``portfolio``."""
    one_of(rebalance, "rebalance", REBALANCING)
    given = by_name(series)
    bonds = bonds_among(names_in(series), weights, durations, yield_units)
    usable = holdable(series, bonds)
    failures = usable.failures
    unfit = usable.unfit
    unread = [name for name in failures if name not in unfit]
    names = list(usable.series)
    if not names:
        first = "".join(f" {name}: {cause}" for name, cause in list(failures.items())[:1])
        raise InputError(f"The list has nothing to make a portfolio of.{first}")
    exposure = read_exposure(weights, names, failures, weights_are, capital)
    target = exposure.shares
    notes = list(exposure.notes)
    if unfit and target.size == len(names):
        notes.append(f"Left out, for having no returns to weight: {first_few(unfit, len(unfit))}.")
    if not all(isinstance(given[name], ReturnSeries) or name in bonds for name in target.index):
        notes.append("Plain numbers were taken as simple returns.")
    held = _settled({name: usable.series[name] for name in target.index})
    _check_currencies(held)
    mends, warnings = _about_holdings(held)
    notes += [remark for name, one in held.items() if name in bonds for remark in one.remarks]
    found = aligned(held)
    gross, now = _combined(found.returns, target.to_numpy(), rebalance)
    if (ruin := np.flatnonzero(gross <= _NOTHING_LEFT)).size:
        raise InputError(_why_ruined(found.returns, target, ruin[0]))
    is_ruin = found.returns == -1
    now = np.where(is_ruin.any(), 0.0, now)
    cautions = [*_bankruptcies(is_ruin, rebalance), *found.cautions, *warnings]
    if unread and is_equal(weights):
        cautions.append(f"Left out: {first_few(unread, len(unread))}. {unread[0]}: {failures[unread[0]]}")
    largest_first = found.returns[target.abs().sort_values(ascending=False, kind="stable").index]
    seeming, warning = closing_hours(largest_first, target) if found.frequency == "daily" else (0, "")
    if warning:
        cautions.insert(0, warning)
    if rebalance != "never" and not is_ruin.any(axis=None):
        cautions += _rebalancing_cost(found.moves, target, gross)
    count = counted(target.size, "holding")
    priced = [one.resampled_from or one.frequency.name for one in held.values()]
    result = ReturnSeries(
        pd.Series(np.log(gross), found.returns.index, name="Portfolio"),
        "returns",
        "Portfolio",
        name=f"Portfolio of {count}",
        units="decimal",
        spacing=found.frequency if found.frequency in FREQUENCIES and found.frequency != "daily" else None,
        resampled_from=None if found.frequency in priced else priced[0],
        remarks=(*notes, *mends, *found.notes),
        cautions=(*exposure.cautions, *cautions),
        how={"source": f"the simple returns of {count}", "rebalanced": REBALANCING[rebalance].lower()},
        closing_hours=seeming,
        formed_at=None if rebalance == "period" else partial(_formed_at, found.returns, target.to_numpy(), rebalance),
    )
    if result.dated and any(one.skipped or one.mends for one in held.values()):
        index = found.returns.index
        result = replace(result, skipped=tuple(index[long_gaps(index, result.frequency)]))
    return Holdings(result, found.returns.drop(list(result.skipped)), target, pd.Series(now, target.index))


def portfolio(
    series: Many,
    weights: Weights = None,
    *,
    rebalance: str = "period",
    weights_are: str | None = None,
    capital: float | str | None = None,
    durations: Mapping[str, float] | None = None,
    yield_units: str | None = None,
) -> ReturnSeries:
    """Combine the holdings' simple returns, on the dates that they all share.

    A holding that ends at -100% is lost, and the others go on. From the next rebalancing its weight is held as cash.

    Parameters
    ----------
    series : mapping or DataFrame
        The holdings by name, each a ReturnSeries or simple returns as decimals.
    weights : mapping, Series, one-column DataFrame, list or str, optional
        Equal by default, and negative for a short position. What they leave of the capital is cash, which may also be
        given a weight under the name "cash". Weights without names follow the order of the series. A text has a name
        and a weight on each line.
    rebalance : {"period", "monthly", "quarterly", "yearly", "never"}, default "period"
        When the holdings return to their weights: in every period, or as a calendar month, quarter or year begins.
    weights_are : {"shares", "percent", "amounts"}, optional
        Whether half of the capital is written as 0.5, as 50, or as a sum of money. "50%" is always a half. It is
        "amounts" if only ``capital`` is given. With neither, the weights are taken in the only plausible way, and
        AmbiguousInputError is raised if there are several.
    capital : float or {"gross", "long", "net"}, optional
        What the weights are divided by: a sum of money, long plus short, the long positions, or long minus short.
        Amounts that include a short position and no cash need it.
    durations : mapping of str to float, optional
        For each series that is a yield, the modified duration in years of the bond to hold. A text of weights may give
        it instead, as in "10Y 40% duration 8.5". The bond earns its yield, and loses duration × the yield's rise.
    yield_units : {"percent", "decimal", "bps"}, optional
        Whether a yield of 4% a year is written as 4, as 0.04 or as 400. By default percent, unless that is in doubt.

    Returns
    -------
    ReturnSeries
        Its returns are logs, as those of a price are. Its ``notes`` say what was left out, and its ``warnings`` whether
        the holdings' markets seem to close at different hours.

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.portfolio(ms.load_samples(), {"S&P 500": 0.6, "WTI crude oil": 0.4}).name
    'Portfolio of 2 holdings'
    """
    held = holdings(
        series,
        weights,
        rebalance,
        weights_are=weights_are,
        capital=capital,
        durations=durations,
        yield_units=yield_units,
    )
    return held.series
