"""An out-of-sample backtest of multi-period value at risk and expected shortfall, by every method."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.core.checks import Array, Returns, labels_of, one_of, whole, with_nights
from analytics.core.cost import Options, costs
from analytics.core.resampling import SEED, Progress, Seed, generator
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit, fit_gjr
from analytics.gjr.model import LAWS
from analytics.gjr.risk import var_level
from analytics.gjr.simulation import FEWEST_PATHS
from analytics.gjr.var_methods import RISK_METHODS
from analytics.risk import baselines, scoring, tails
from analytics.risk.calibration import FORECAST_MEANS, Calibration
from analytics.risk.evaluation import MIN_PERIODS, Evaluation, Referee
from analytics.risk.model_tails import ModelTails, model_tails
from analytics.risk.multiplier import Multiplier, just_enough
from analytics.risk.paths import MAX_STEPS, Design
from analytics.risk.position import Position
from analytics.traits.reversion import is_hedged

MIN_WINDOW = 100
# For speed, the headline is refitted to a long history only once that has grown by a tenth, or by about a year.
_LONG_HISTORY = 1000
_LONGEST_WAIT = 240
_MODELS_SHARE = 0.8  # of the work, for the progress bar
BACKTEST_METHODS = {
    **RISK_METHODS,
    "calibrated": "Headline forecast",
    "historical": "Historical simulation",
    "ewma": "EWMA",
    "scaled": "Square-root rule",
}
# Measured on 200,000 returns. A forecast holds every method's tail.
_BYTES_A_RETURN = 300
_BYTES_A_FORECAST = 4000


@dataclass(frozen=True, repr=False)
class Backtest(Result):
    """``forecasts`` has each method's VaR and the ``realised`` return, by the position where a period starts.

    ``shortfalls`` has the ES. ``table`` has, by method, the exceptions, their rate, the ``repeats`` that follow
    another, the ``fallbacks`` on the exact law, and each test's statistic with its p-value under ``_p``.
    ``evaluations`` has the same and more, as ``evaluate_risk`` gives it. ``ranking`` has the quantile and FZ0
    losses, each with the p-value of being as good as the best. ``failed_fits`` counts windows that kept an older fit.

    ``dates`` has the input's date, or other label, of the first period that each forecast covers.
    ``dated_forecasts`` and ``dated_shortfalls`` are indexed by it.

    ``multiplier`` has the multiple of the headline's one-period VaR that would have been just ``enough`` in place of
    √h, its interval, and the ``verdict`` on the rule. It is None if that VaR is often no loss.
    """

    forecasts: pd.DataFrame
    table: pd.DataFrame
    horizon: int
    level: float
    window: int
    refit: int
    failed_fits: int
    step: int
    shortfalls: pd.DataFrame
    ranking: pd.DataFrame
    evaluations: Mapping[str, Evaluation]
    dates: pd.Index
    multiplier: Multiplier | None

    _title = "VaR and ES out of sample"
    _shows = ("horizon", "level", "window", "_rates")

    @property
    def dated_forecasts(self) -> pd.DataFrame:
        return self.forecasts.set_axis(self.dates)

    @property
    def dated_shortfalls(self) -> pd.DataFrame:
        return self.shortfalls.set_axis(self.dates)

    @property
    def _rates(self) -> pd.DataFrame:
        return self.ranking.iloc[:, :2].join(self.table[["exceptions", "rate", "kupiec_p"]])


@dataclass(frozen=True)
class _Stretch:
    """The ``origins`` between two refits, and the latest fit that succeeded, on the returns before ``fitted_at``."""

    origins: NDArray[np.intp]
    fit: GJRFit
    fitted_at: int


def _origins(size: int, window: int, horizon: int, step: int) -> NDArray[np.intp]:
    if size < MIN_WINDOW + MIN_PERIODS:
        raise InputError(
            f"The series is too short to backtest: it has {size} returns, and at least {MIN_WINDOW + MIN_PERIODS} "
            "are needed. Use a longer history or a higher frequency."
        )
    origins = np.arange(window, size - horizon + 1, step)
    separate = max(size - window, 0) // max(horizon, step)
    if separate < MIN_PERIODS:
        raise InputError(
            f"The series is too short to backtest: {size:,} returns, less an estimation window of {window:,}, "
            f"leave {separate} periods of {max(horizon, step):,}, and at least {MIN_PERIODS} are needed. Shorten the "
            f"{'step' if step > horizon else 'horizon'}{' or the window' if window > MIN_WINDOW else ''}."
        )
    return origins


def _stretches(x: Array, groups: Iterable[NDArray[np.intp]], window: int, fit: partial[GJRFit]) -> Iterator[_Stretch]:
    latest = None
    for origins in groups:
        try:
            latest = _Stretch(origins, fit(x[origins[0] - window : origins[0]]), int(origins[0]))
        except InputError as error:
            if latest is None:
                raise InputError(f"The first estimation window cannot be fitted. {error}") from None
        yield _Stretch(origins, latest.fit, latest.fitted_at)


def _modelled(stretch: _Stretch, x: Array, horizon: int, p: float, design: Design) -> ModelTails:
    fit = stretch.fit
    origins = stretch.origins
    start = stretch.fitted_at
    deviations = x[start - 1 : origins[-1]] - fit.model.mu
    variances = fit.model.variance_path(deviations[1:] - fit.ar * deviations[:-1], fit.next_variance)
    return model_tails(fit, variances[origins - start], x[origins - 1], horizon, p, design)


def _pooled(groups: list[NDArray[np.intp]]) -> list[NDArray[np.intp]]:
    """The headline learns from a long history, so it skips the refits at which that has hardly changed."""
    pooled = [groups[0]]
    for origins in groups[1:]:
        learnt_at = pooled[-1][0]
        if learnt_at < _LONG_HISTORY or origins[0] - learnt_at >= min(learnt_at // 10, _LONGEST_WAIT):
            pooled.append(origins)
        else:
            pooled[-1] = np.concatenate([pooled[-1], origins])
    return pooled


def _calibrated(origins: NDArray[np.intp], x: Array, horizon: int, p: float, mean: str, hedged: bool) -> Array:
    """The headline's tails from each origin: over one period, and over the horizon."""
    outlooks = list(Calibration.of(x[: origins[-1]], origins[0], mean, hedged=hedged).outlooks(sorted({1, horizon})))
    found = [outlook.tails(p)[origins - origins[0]] for outlook in outlooks]
    return np.stack([found[0], found[-1]])


def _summary(evaluation: Evaluation, fallbacks: int) -> dict[str, float]:
    row = {"exceptions": evaluation.exceptions, "rate": evaluation.rate, "repeats": evaluation.repeats}
    for test, (statistic, p, _) in zip(evaluation.table.index, evaluation.table.to_numpy(), strict=True):
        row |= {test: statistic, f"{test}_p": p}
    return row | {"fallbacks": fallbacks}


def _days(length: int, options: Options) -> float:
    return min(max(length - options["window"], 0), options["last"] or length)


def _fits(length: int, options: Options) -> float:
    """For the cost. The tests of 300 days take as long as a fit does, and so do 10,000 more returns in its window."""
    between = max(options["refit"], options["step"] or options["horizon"])
    return _days(length, options) * ((1 + options["window"] / 10_000) / between + 1 / 300)


def _bytes_a_return(length: int, options: Options) -> float:
    forecasts = _days(length, options) / (options["step"] or options["horizon"])
    return _BYTES_A_RETURN + _BYTES_A_FORECAST * forecasts / max(length, 1)


@costs("Backtesting", fixed=0.01, a_step=6e-4, times=_fits, work_a_second=1e8, bytes_a_return=_bytes_a_return)
def backtest_var(
    returns: Returns,
    *,
    horizon: int = 10,
    level: float = 0.99,
    window: int = 1000,
    refit: int = 60,
    step: int | None = None,
    side: str = "long",
    dist: str = "t",
    asymmetric: bool = True,
    mean: str | None = None,
    last: int | None = None,
    paths: int = 10_000,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Backtest:
    """Forecast VaR and ES by each of ``BACKTEST_METHODS`` from earlier returns only, and test the forecasts.

    "calibrated" is ``forecast_risk``, and "scaled" its one-period figures times √h. Between refits only the
    models' volatility is updated.

    Raises InputError if the series is too short.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        A ``ReturnSeries`` of simple returns is turned into log returns, so that sums compound.
    horizon : int, default 10
        The number of periods that each forecast covers.
    level : float, default 0.99
        The confidence level of the VaR and ES: at 0.99, a right VaR is exceeded 1% of the time.
    window : int, default 1000
        The number of latest returns that the GJR methods and historical simulation use.
    refit : int, default 60
        The periods between estimations, rounded up to whole steps. From 1,000 returns on, "calibrated" also waits
        for a tenth more, or for 240.
    step : int, optional
        The periods between forecasts: by default the horizon, so that none overlap. ``step=1`` has far more power,
        and the p-values allow for its overlap.
    side : {"long", "short"}, default "long"
        The position whose losses are forecast.
    dist : {"t", "normal", "skewt"}, default "t"
        The law of the GJR model's innovations.
    asymmetric : bool, default True
        False fits a symmetric GARCH model.
    mean : {"shrunk", "sample", "zero", "fitted", "ar"}, optional
        The drift, which ``forecast_risk`` explains. By default "calibrated" has "shrunk", and the model "fitted".
    last : int, optional
        Keep only so many of the latest forecasts.
    paths : int, default 10,000
        The number of paths for the methods that simulate.
    rng : int or Generator, optional
        The seed of those paths and of the p-values. The default is fixed.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> import momentscope as ms
    >>> len(ms.backtest_var(ms.load_sample("sp500"), refit=1000).forecasts)
    403
    """
    returns = with_nights(returns)
    x = Position.of(returns, side).gains(returns)
    window = whole(window, "window", MIN_WINDOW)
    horizon = whole(horizon, "horizon", 1, min(window // 2, MAX_STEPS))
    level = var_level(level)
    p = 1 - level
    step = horizon if step is None else whole(step, "step", 1)
    mean = "shrunk" if mean is None else one_of(mean, "mean", FORECAST_MEANS)
    model_mean = "fitted" if mean == "shrunk" else mean
    fit = partial(fit_gjr, dist=one_of(dist, "dist", LAWS), asymmetric=asymmetric, mean=model_mean, errors=False)
    origins = _origins(x.size, window, horizon, step)
    if last is not None:
        origins = origins[-whole(last, "last", MIN_PERIODS) :]
    batch = math.ceil(whole(refit, "refit", 1) / step)
    source = generator(rng)
    design = Design.drawn(whole(paths, "paths", FEWEST_PATHS), horizon, source)

    groups = np.split(origins, np.arange(batch, origins.size, batch))
    parts = []
    failed = 0
    for stretch in _stretches(x, groups, window, fit):
        parts.append(_modelled(stretch, x, horizon, p, design.redrawn(source)))
        failed += stretch.fitted_at != stretch.origins[0]
        if progress:
            progress(_MODELS_SHARE * len(parts) / len(groups))
    pooled = _pooled(groups)
    headline = []
    for group in pooled:
        headline.append(_calibrated(group, x, horizon, p, mean, is_hedged(returns)))
        if progress:
            progress(_MODELS_SHARE + (1 - _MODELS_SHARE) * len(headline) / len(pooled))

    sums = sliding_window_view(x, horizon).sum(axis=1)
    realised = sums[origins]
    found = {name: np.concatenate([part.tails[name] for part in parts]) for name in parts[0].tails}
    one_period, found["calibrated"] = np.concatenate(headline, axis=1)
    found["scaled"] = math.sqrt(horizon) * one_period
    found["historical"] = baselines.historical(sums, origins, horizon, window, p)
    found["ewma"] = baselines.ewma(x, origins, horizon, p)
    var = {name: tails.value_at_risk(found[name]) for name in BACKTEST_METHODS}
    es = {name: tails.expected_shortfall(found[name]) for name in BACKTEST_METHODS}

    overlap = math.ceil(horizon / step)
    evaluations = {}
    rows = {}
    referee = Referee(realised, var["calibrated"], overlap, level, source)
    for name in BACKTEST_METHODS:
        evaluations[name] = referee.judge(realised, var[name], es[name], tails.chance_below(found[name], realised, p))
        fallbacks = sum(int(part.fallbacks[name].sum()) for part in parts if name in part.fallbacks)
        rows[name] = _summary(evaluations[name], fallbacks)
    index = pd.Index(origins, name="origin")
    forecasts = pd.DataFrame(var, index)
    shortfalls = pd.DataFrame(es, index)
    return Backtest(
        forecasts=forecasts.assign(realised=realised),
        table=pd.DataFrame.from_dict(rows, orient="index").rename_axis("method"),
        horizon=horizon,
        level=level,
        window=window,
        refit=batch * step,
        failed_fits=int(failed),
        step=step,
        shortfalls=shortfalls,
        ranking=scoring.ranking(realised, forecasts, shortfalls, p, overlap, source),
        evaluations=evaluations,
        dates=labels_of(returns)[origins],
        multiplier=just_enough(realised, x[origins], tails.value_at_risk(one_period), horizon, referee),
    )
