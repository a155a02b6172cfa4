"""A level that comes back: where it stands, how fast it has come back, and what followed when it was stretched."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, real, wholes
from analytics.core.resampling import SEED, Seed, fixed_seed
from analytics.core.results import Result
from analytics.data.plain import as_series
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.stability.breaks import find_breaks
from analytics.stability.changes import MIN_RETURNS
from analytics.traits.reversion import FEWEST_RETURNS, DickeyFuller, price_steps

_USUAL_PERIODS = 3  # where no shift divides the history
_EARLIER_SHARE = 0.2  # of the history, which only serves to give the first mean
_CONFIDENCE = 0.9


@dataclass(frozen=True, repr=False)
class Stretches(Result):
    """``distance`` is the last level less its ``mean``, in standard deviations, both since the mean last shifted.

    ``periods`` has the ``mean`` and the ``half_life``, with its ``lower`` and ``upper``, from each ``first`` to
    ``last``. They meet at the shifts of the mean if it has ``shifted``, and are otherwise thirds. A price's mean is
    geometric.

    ``followed`` is by holding period, for the dates on which the level stood ``threshold`` deviations from the mean
    of the dates before. It has their number of ``cases``, how many ``separate`` holding periods those make, the share
    that ``came_closer``, and the median share of the gap that was ``closed``. A hedge is fitted on the earlier dates.
    """

    distance: float
    mean: float
    shifted: bool
    periods: pd.DataFrame
    followed: pd.DataFrame
    threshold: float

    _title = "where the level stands, and what followed earlier stretches"
    _shows = ("distance", "mean", "periods", "followed")


def regime_starts(steps: Array, seed: int = SEED) -> list[int]:
    """The positions of the first step, and of the first after each shift of the mean."""
    if steps.size < MIN_RETURNS:
        return [0]
    return find_breaks(steps, properties=["mean"], rng=seed).regimes["start"].tolist()


def without_shifts(steps: Array, starts: list[int]) -> Array:
    """The steps of the level less the mean of its regime."""
    if len(starts) == 1:
        return steps
    gaps = np.concatenate([part - part.mean() for part in np.split(np.cumsum(steps), starts[1:])])
    return np.diff(gaps, prepend=gaps[0])


def _half_lives(steps: Array) -> dict[str, float]:
    try:
        found = DickeyFuller.of(steps).half_lives(_CONFIDENCE) if steps.size >= FEWEST_RETURNS else [np.nan] * 3
    except InputError:
        found = [np.nan] * 3
    return dict(zip(("lower", "half_life", "upper"), found, strict=True))


def _separate(positions: np.ndarray, horizon: int) -> int:
    count = 0
    free_from = 0
    for position in positions:
        if position >= free_from:
            count += 1
            free_from = position + horizon
    return count


def _followed(level: pd.Series, hedge: pd.Series | None, horizons: list[int], threshold: float) -> pd.DataFrame:
    earlier = level.expanding(max(FEWEST_RETURNS // 2, round(_EARLIER_SHARE * level.size)))
    slope = pd.Series(0.0, level.index)
    other = slope
    if hedge is not None:
        other = hedge
        slope = earlier.cov(hedge) / hedge.expanding().var()
    gap = level - earlier.mean() - slope * (other - other.expanding().mean())
    variance = earlier.var() - slope**2 * other.expanding().var()
    is_stretched = gap**2 > threshold**2 * variance.clip(lower=0)
    rows = {}
    for horizon in horizons:
        move = -level.diff(-horizon) + slope * other.diff(-horizon)
        closed = (-move / gap).where(is_stretched)
        positions = np.flatnonzero(closed.notna())
        closed = closed.dropna()
        rows[horizon] = (
            positions.size,
            _separate(positions, horizon),
            ((closed - 1).abs() < 1).mean(),
            closed.median(),
        )
    columns = ["cases", "separate", "came_closer", "closed"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("horizon")


def _level(returns: Returns, series: ReturnSeries, steps: Array) -> tuple[pd.Series, bool]:
    """At the end of each step, and whether it is a logarithm."""
    labels = series.raw_returns.index
    if not isinstance(returns, ReturnSeries):
        return pd.Series(np.cumsum(steps), labels), False
    values = series.growth.reindex(labels)
    return (values, False) if series.in_own_unit else (np.log(values), True)


def stretches(
    returns: Returns, *, horizons: Iterable[int] | None = None, threshold: float = 1.5, rng: Seed = SEED
) -> Stretches:
    """How far a level stands from its mean, its half-life by period, and what followed when it stood far before.

    This describes the history, and means little unless ``slow_reversion`` finds that the level comes back.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 60. The level is their running sum, so an array should hold log returns or changes.
    horizons : whole numbers, optional
        The holding periods. By default the frequency's usual horizons, and half of its longest.
    threshold : float, default 1.5
        The standard deviations from which the level counts as stretched.

    Returns
    -------
    Stretches

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.stretches(ms.load_sample("vix")).distance > 1)
    True
    """
    steps = price_steps(returns)
    threshold = real(threshold, "threshold", 0, 10)
    series = as_series(returns, "Returns", log=True, any_unit=True)
    frequency = series.frequency
    usual = {*frequency.horizons, frequency.longest // 2}
    held = sorted(usual) if horizons is None else wholes(horizons, "horizon", 1, steps.size)
    level, is_log = _level(returns, series, steps)
    as_quoted = np.exp if is_log else np.positive

    starts = regime_starts(steps, fixed_seed(rng))
    count = int(np.clip(steps.size // FEWEST_RETURNS, 1, _USUAL_PERIODS))
    edges = [*starts, steps.size] if len(starts) > 1 else np.linspace(0, steps.size, count + 1).astype(int)
    periods = []
    for start, stop in pairwise(edges):
        part = level.iloc[start:stop]
        span = {"first": part.index[0], "last": part.index[-1], "mean": as_quoted(part.mean())}
        periods.append(span | _half_lives(steps[start + 1 : stop]))

    latest = level.iloc[starts[-1] :]
    hedge = None if series.hedge is None else series.hedge.reindex(level.index, method="ffill")
    return Stretches(
        distance=float((latest.iloc[-1] - latest.mean()) / latest.std()),
        mean=float(as_quoted(latest.mean())),
        shifted=len(starts) > 1,
        periods=pd.DataFrame(periods),
        followed=_followed(level, hedge, held, threshold),
        threshold=threshold,
    )
