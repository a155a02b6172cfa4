"""One backtest of many series. They crash together, so a stretch of time counts once, however many series it has."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from analytics.core.checks import Returns, as_returns, labels_of, real, whole, with_nights
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed
from analytics.core.results import Result
from analytics.data.plain import frequency_of, tidied
from analytics.errors import InputError
from analytics.risk.backtest import MIN_PERIODS, MIN_WINDOW, backtest_var
from analytics.risk.scoring import confidence_set, quantile_loss
from analytics.universe.each import Many, for_each

_FEWEST_BLOCKS = 4  # for a standard error with three degrees of freedom
_MOST_BLOCKS = 50  # more would gain little precision, and be too short to hold a crisis
_HORIZONS_A_BLOCK = 12  # so that few forecasts overlap the next block
_CONFIDENCE = 0.95
_FEWEST_EXCEPTIONS = 0.5  # stands in for none, whose rate has no logarithm

# A short series gets a shorter window and refits more often, and a very long one is thinned.
_USUAL_WINDOW = 1000
_USUAL_REFIT = 250
_FEWEST_FITS = 8
_MOST_FITS = 25
_MOST_FORECASTS = 50_000
_DAYS_A_WEEK = 7
_MOST_DAILY_ROWS = 700  # a tally that spans more days has a row for each week


@dataclass(frozen=True, repr=False)
class Tally(Result):
    """One series' backtest by the period in which each forecast starts, a day or a position from the end.

    ``sums`` has the number of ``forecasts``, and by method the ``exceptions`` and the quantile ``loss``, which is
    relative to the headline forecast's mean. ``span`` is the ``horizon``, in those periods.
    """

    sums: pd.DataFrame
    span: float
    dated: bool
    horizon: int

    _title = "one series' backtest through time"
    _shows = ("span", "dated")


@dataclass(frozen=True, repr=False)
class PooledBacktest(Result):
    """``table`` by method, lowest loss first: the ``exceptions``, their ``rate`` with its 95% interval (``lower``,
    ``upper``) and the ``p`` of its being on target; the ``loss`` relative to the headline forecast's, with the
    ``loss_p`` of being as good as the best; and the share of series on which it ``wins``.

    ``rates`` has each series' rate by method, and ``by_block`` each stretch of time's. ``inflation`` is by how much
    overlap and dependence between series multiply the variance of the headline's rate. ``horizon`` is None if the
    series have different ones.
    """

    table: pd.DataFrame
    rates: pd.DataFrame
    by_block: pd.DataFrame
    forecasts: int
    inflation: float
    level: float
    horizon: int | None
    failures: Mapping[str, str]

    _title = "VaR out of sample, over all series"
    _shows = ("level", "horizon", "forecasts", "inflation", "table", "failures")

    @classmethod
    def of(cls, tallies: Mapping[str, Tally], failures: Mapping[str, str], level: float, rng: Seed) -> "PooledBacktest":
        if not tallies:
            raise InputError(f"No series could be backtested. {next(iter(failures.values()), '')}".strip())
        if len({tally.dated for tally in tallies.values()}) > 1:
            raise InputError("Some series have dates and some do not, so their exceptions cannot be lined up in time.")
        blocks = _blocks(tallies)
        counts = blocks["forecasts"].to_numpy().ravel()
        hits = blocks["exceptions"]
        total = counts.sum()
        rate = hits.sum() / counts.sum()
        target = 1 - level
        freedom = len(blocks) - 1
        variance = ((hits - np.outer(counts, rate)) ** 2).sum() * len(blocks) / freedom / total**2
        independent = target * (1 - target) / total
        # Exceptions come in bursts, so the rate's error is skewed, and is judged on the log scale.
        floored = np.maximum(rate, _FEWEST_EXCEPTIONS / total)
        binomial_error = np.sqrt((1 - target) / (floored * total))
        error = np.maximum(np.sqrt(variance) / floored, binomial_error)
        margin = np.exp(stdtrit(freedom, (1 + _CONFIDENCE) / 2) * error)
        totals = pd.DataFrame({name: tally.sums.sum() for name, tally in tallies.items()}).T.rename_axis("name")
        horizons = {tally.horizon for tally in tallies.values()}
        columns = {
            "exceptions": hits.sum().astype(int),
            "rate": rate,
            "lower": rate / margin,
            "upper": np.minimum(floored * margin, 1),
            "p": 2 * stdtr(freedom, -np.abs(np.log(floored / target)) / error),
            "loss": blocks["loss"].sum() / total,
            "loss_p": confidence_set(blocks["loss"].to_numpy(), 1, rng, length=1),
            "wins": totals["loss"].idxmin(axis=1).value_counts(normalize=True).reindex(hits.columns, fill_value=0.0),
        }
        return cls(
            table=pd.DataFrame(columns).rename_axis("method").sort_values("loss", kind="stable"),
            rates=totals["exceptions"].div(totals["forecasts"].to_numpy().ravel(), axis=0),
            by_block=hits.div(counts, axis=0),
            forecasts=int(total),
            inflation=float(variance["calibrated"] / independent),
            level=level,
            horizon=horizons.pop() if len(horizons) == 1 else None,
            failures=dict(failures),
        )


def _blocks(tallies: Mapping[str, Tally]) -> pd.DataFrame:
    """All series' sums over stretches with about equally many forecasts, each labelled by its last period."""
    sums = pd.concat([tally.sums for tally in tallies.values()]).groupby(level=0).sum()
    span = np.median([tally.span for tally in tallies.values()])
    extent = sums.index[-1] - sums.index[0]
    count = int(np.clip(extent / (_HORIZONS_A_BLOCK * span), _FEWEST_BLOCKS, _MOST_BLOCKS))
    forecasts = sums["forecasts"].to_numpy().ravel()
    earlier_forecasts = np.cumsum(forecasts) - forecasts
    block = (count * earlier_forecasts / forecasts.sum()).astype(int)
    blocks = sums.groupby(block).sum()
    ends = sums.index.to_series().groupby(block).last()
    if len(blocks) < 2:
        raise InputError("The forecasts cover too short a time to pool. Use longer series.")
    dated = next(iter(tallies.values())).dated
    return blocks.set_axis(pd.Index(pd.to_datetime(ends, unit="D") if dated else ends, name="end"))


@costs("Backtesting", fixed=0.05, a_return=4e-5)
def backtest_tally(returns: Returns, *, horizon: int | None = None, level: float = 0.99, rng: Seed = SEED) -> Tally:
    """What ``pooled_backtest`` needs of one series. ``PooledBacktest.of`` pools a mapping of these.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
    horizon : int, optional
        Of the VaR, in the series' own periods. By default it follows the frequency: 10 days, or 3 months.
    level : float, default 0.99
        The VaR's confidence level: at 0.99, one loss in a hundred should exceed it.

    Returns
    -------
    Tally

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.backtest_tally(ms.load_sample("market")).dated
    True
    """
    returns, _ = tidied(with_nights(returns))
    size = as_returns(returns).size
    labels = labels_of(returns)
    horizon = horizon or frequency_of(returns).risk_horizon
    window = max(MIN_WINDOW, min(_USUAL_WINDOW, size // 2, size - MIN_PERIODS * horizon))
    refit = max(size // _MOST_FITS, min(_USUAL_REFIT, size // _FEWEST_FITS))
    step = math.ceil(size / _MOST_FORECASTS)
    result = backtest_var(returns, horizon=horizon, level=level, window=window, refit=refit, step=step, rng=rng)
    var = result.forecasts.drop(columns="realised")
    realised = result.forecasts[["realised"]].to_numpy()
    loss = pd.DataFrame(quantile_loss(realised, var.to_numpy(), 1 - level), var.index, var.columns)
    parts = {
        "forecasts": pd.DataFrame({"all": 1.0}, var.index),
        "exceptions": (realised < -var).astype(float),
        "loss": loss / (loss["calibrated"].mean() or 1.0),
    }
    dated = isinstance(labels, pd.DatetimeIndex)
    times = labels.to_numpy().astype("datetime64[D]").astype(np.int64) if dated else np.arange(-size, 0)
    span = max(horizon * (times[-1] - times[0]) / size, 1.0)
    # Whole weeks keep the tally small. Every series cuts them alike.
    width = _DAYS_A_WEEK if times[-1] - times[0] > _MOST_DAILY_ROWS else 1
    sums = pd.concat(parts, axis=1).groupby(times[var.index] // width * width).sum()
    return Tally(sums, float(span), dated, horizon)


def pooled_backtest(
    series: Many,
    *,
    horizon: int | None = None,
    level: float = 0.99,
    workers: int | None = None,
    rng: Seed = SEED,
    progress: Progress = None,
) -> PooledBacktest:
    """``backtest_var`` from every period of every series, pooled by method.

    Exceptions and losses are added up over all series within each of up to 50 stretches of time, and only the
    stretches count as independent. Models are fitted again every 250 periods, or more often in a short series.

    Parameters
    ----------
    series : mapping from name to ReturnSeries or returns, or a DataFrame of returns
        Undated series are taken to end together.
    horizon : int, optional
        Of the VaR, in the series' own periods. By default it follows the frequency: 10 days, or 3 months.
    level : float, default 0.99
        The VaR's confidence level: at 0.99, one loss in a hundred should exceed it.
    workers : int, optional
        The most processes to use, by default one for each core. A short list starts none.

    Returns
    -------
    PooledBacktest

    Examples
    --------
    >>> import momentscope as ms
    >>> result = ms.pooled_backtest({name: ms.load_sample(name) for name in ("sp500", "nasdaq")})
    >>> print(result.table.loc["calibrated", "p"] > 0.05)
    True
    """
    level = real(level, "level", 0.5, 0.9999, ends="(]")
    seed = fixed_seed(rng)
    horizon = None if horizon is None else whole(horizon, "horizon", 1)
    one = partial(backtest_tally, horizon=horizon, level=level, rng=seed)
    return PooledBacktest.of(*for_each(one, series, workers, progress), level, seed)
