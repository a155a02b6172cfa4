"""The changes that mend a series. Each takes one and gives another, and passes over labels that it does not have."""

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from analytics.data.flaws.flaw import Flaw
from analytics.errors import InputError

if TYPE_CHECKING:
    from analytics.data.series import ReturnSeries

PER_DECIMAL = {"percent": 100, "bps": 1e4}


def _as_written(series: "ReturnSeries", returns: Any) -> Any:
    return returns + 1 if series.units == "gross" else returns * PER_DECIMAL.get(series.units or "", 1)


def drop(series: "ReturnSeries", labels: Collection[Any], reason: str) -> "ReturnSeries":
    values = series.observations
    kept = values[~values.index.isin(labels)]
    if kept.size < 3:
        raise InputError("The series would be too short without these observations.")
    count = series.dropped.get(reason, 0) + values.size - kept.size
    skipped = tuple(label for label in series.skipped if label in kept.index[1:])
    shorter = replace(series, observations=kept, skipped=skipped, dropped={**series.dropped, reason: count})
    return shorter.as_prices_if_positive()


def net(series: "ReturnSeries", labels: Collection[Any], reason: str, *, log: bool) -> "ReturnSeries":
    """Drop observations and keep their moves. A given return is added to the next if ``log``, or else compounded."""
    if series.kind != "returns":
        return drop(series, labels, reason)
    returns = series.changes.to_numpy(float, copy=True)
    values = series.observations.to_numpy(float, copy=True)
    for at in np.flatnonzero(series.observations.index[:-1].isin(labels)):
        cross_term = 0 if log else returns[at] * returns[at + 1]
        returns[at + 1] += returns[at] + cross_term
        values[at + 1] = _as_written(series, returns[at + 1])
    netted = pd.Series(values, series.observations.index, name=series.observations.name)
    return drop(replace(series, observations=netted), labels, reason)


def thaw(series: "ReturnSeries", runs: Collection[Flaw], *, skip: bool = False) -> "ReturnSeries":
    """Drop the rows of frozen runs. With ``skip``, the return that catches up after each is left out too."""
    index = series.observations.index
    is_frozen = np.zeros(index.size, bool)
    for run in runs:
        start = index.searchsorted(run.at)
        stop = index.searchsorted(run.until, "right")
        # Of a run at the very start, the last price stays in place of the first, so that no gap is left.
        is_leading = start == 1 and series.kind != "returns"
        is_frozen[start - is_leading : stop - is_leading] = True
        if skip and not is_leading:
            series = replace(series, skipped=(*series.skipped, *index[stop : stop + 1]))
    return drop(series, index[is_frozen], "frozen")


def divide_before(series: "ReturnSeries", ratios: pd.Series) -> "ReturnSeries":
    """Divide the values before each label by its ratio, which changes a price's return on that date alone."""
    values = series.observations
    steps = np.ones(values.size + 1)
    np.multiply.at(steps, values.index.searchsorted(ratios.index), ratios.to_numpy())
    later_steps = np.cumprod(steps[::-1])[::-1][1:]
    return replace(series, observations=values / later_steps)


def multiply(series: "ReturnSeries", factors: pd.Series) -> "ReturnSeries":
    """Multiply given returns by the factors that have their labels."""
    values = series.observations
    scaled = _as_written(series, series.changes * factors.reindex(values.index, fill_value=1))
    return replace(series, observations=values.mask(values.index.isin(factors.index), scaled))


def ruin(series: "ReturnSeries", at: Any) -> "ReturnSeries":
    """End the series with a total loss. That has no logarithm, so the returns are simple from then on."""
    values = series.observations
    nothing = 0.0 if series.kind == "prices" else _as_written(series, -1.0)
    last = pd.Series([nothing], pd.Index([at], name=values.index.name), name=values.name)
    flaws = tuple(flaw for flaw in series.flaws if flaw.at < at)
    skipped = tuple(label for label in series.skipped if label < at)
    ended = pd.concat([values[values.index < at], last])
    return replace(series, observations=ended, log=False, flaws=flaws, skipped=skipped)


def take_values(series: "ReturnSeries", other: "ReturnSeries") -> "ReturnSeries":
    """Another reading of the same rows, with the name, the settings and the date range that the series has by now."""
    taken = ("observations", "kind", "units", "options", "remarks", "dropped", "flaws", "skipped", "as_read")
    log = series.log if other.kind == series.kind else other.log
    whole = replace(series, log=log, negative_prices=other.negative_prices, **{f: getattr(other, f) for f in taken})
    return whole.cut(*series.limits)
