"""An out-of-sample backtest of multi-period value at risk and expected shortfall, by every method."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.core.checks import Array, Returns, one_of, real, whole
from analytics.core.cost import Cost, Options, costs
from analytics.core.resampling import SEED, Progress, Seed, generator
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit, fit_gjr
from analytics.gjr.model import LAWS
from analytics.gjr.risk import RISK_METHODS
from analytics.risk import baselines, scoring, tails
from analytics.risk.calibration import FORECAST_MEANS, Calibration
from analytics.risk.evaluation import MIN_PERIODS, Evaluation, Referee
from analytics.risk.model_tails import ModelTails, model_tails
from analytics.risk.paths import MAX_STEPS, Design
from analytics.risk.position import Position

MIN_WINDOW = 100
_LONG_HISTORY, _MOST_UNLEARNT = 1000, 240
BACKTEST_METHODS = {
    **RISK_METHODS,
    "calibrated": "Headline forecast",
    "historical": "Historical simulation",
    "ewma": "EWMA",
}


@dataclass(frozen=True, repr=False)
class Backtest(Result):
    """``forecasts`` has each method's VaR and the ``realised`` return, by the position where a period starts.

    ``shortfalls`` has the ES. ``table`` has, by method, the exceptions, their rate, the ``repeats`` that follow
    another, the ``fallbacks`` on the exact law, and each test's statistic with its p-value under ``_p``.
    ``evaluations`` has the same and more, as ``evaluate_risk`` gives it. ``ranking`` has the quantile and FZ0
    losses, each with the p-value of being as good as the best. ``failed_fits`` counts windows that kept an older fit.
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

    _title = "VaR and ES out of sample"
    _shows = ("horizon", "level", "window", "_rates")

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
    if (separate := max(size - window, 0) // max(horizon, step)) < MIN_PERIODS:
        raise InputError(
            f"The series is too short to backtest: {size:,} returns, less an estimation window of {window:,}, "
            f"leave {separate} periods of {max(horizon, step)} and at least {MIN_PERIODS} are needed. Shorten the "
            f"horizon{' or the window' if window > MIN_WINDOW else ''}."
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
    fit, origins, start = stretch.fit, stretch.origins, stretch.fitted_at
    deviations = x[start - 1 : origins[-1]] - fit.model.mu
    variances = fit.model.variance_path(deviations[1:] - fit.ar * deviations[:-1], fit.next_variance)
    return model_tails(fit, variances[origins - start], x[origins - 1], horizon, p, design)


def _pooled(groups: list[NDArray[np.intp]]) -> list[NDArray[np.intp]]:
    """The headline learns from a long history, so it skips the refits at which that has hardly changed."""
    pooled = [groups[0]]
    for origins in groups[1:]:
        learnt_at = pooled[-1][0]
        if learnt_at < _LONG_HISTORY or origins[0] - learnt_at >= min(learnt_at // 10, _MOST_UNLEARNT):
            pooled.append(origins)
        else:
            pooled[-1] = np.concatenate([pooled[-1], origins])
    return pooled


def _calibrated(origins: NDArray[np.intp], x: Array, horizon: int, p: float, mean: str) -> Array:
    (outlook,) = Calibration.of(x[: origins[-1]], origins[0], mean).outlooks([horizon])
    return outlook.tails(p)[origins - origins[0]]


def _summary(evaluation: Evaluation, fallbacks: int) -> dict[str, float]:
    row = {"exceptions": evaluation.exceptions, "rate": evaluation.rate, "repeats": evaluation.repeats}
    for test, (statistic, p, _) in zip(evaluation.table.index, evaluation.table.to_numpy(), strict=True):
        row |= {test: statistic, f"{test}_p": p}
    return row | {"fallbacks": fallbacks}


def _cost(length: int, options: Options) -> Cost:
    horizon, days = options["horizon"], min(max(length - options["window"], 0), options["last"] or length)
    each_fit = 0.01 + 2e-6 * options["window"] + horizon * (4e-4 + 2e-8 * options["paths"])
    seconds = days / max(options["refit"], options["step"] or horizon) * each_fit + 5e-5 * days
    return Cost("Backtesting", seconds, 1e8 * seconds)


@costs(_cost)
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

    A forecast starts every ``step`` periods: by default the horizon, so that none overlap. ``step=1`` has far more
    power, and the p-values allow for its overlap. ``last`` keeps only so many of the latest forecasts.

    "calibrated" is ``forecast_risk``. The GJR methods and historical simulation use the last ``window`` returns.
    Models are estimated again every ``refit`` periods, rounded up to whole steps; in between, only their
    volatility is updated. From 1,000 returns on, "calibrated" also waits for a tenth more, or for 240.
    ``mean`` is as in ``forecast_risk``; by default each method has its own. A
    ``ReturnSeries`` of simple returns is turned into log returns, so that sums compound.

    Raises InputError if the series is too short.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
    horizon, level, side
        Of the VaR.
    window, refit, step, last, mean
        As above.
    dist, asymmetric
        As for ``fit_gjr``.
    paths : int
        For the methods that simulate.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> import momentscope as ms
    >>> len(ms.backtest_var(ms.load_sample("sp500"), refit=1000).forecasts)
    403
    """
    x = Position.of(returns, side).gains(returns)
    window = whole(window, "The estimation window", MIN_WINDOW)
    horizon = whole(horizon, "horizon", 1, min(window // 2, MAX_STEPS))
    level = real(level, "level", 0.5, 0.9999, ends="(]")
    step, p = horizon if step is None else whole(step, "step", 1), 1 - level
    mean = "shrunk" if mean is None else one_of(mean, "mean", FORECAST_MEANS)
    model_mean = "fitted" if mean == "shrunk" else mean
    fit = partial(fit_gjr, dist=one_of(dist, "dist", LAWS), asymmetric=asymmetric, mean=model_mean, errors=False)
    origins = _origins(x.size, window, horizon, step)
    if last is not None:
        origins = origins[-whole(last, "last", MIN_PERIODS) :]
    batch, source = -(-whole(refit, "refit", 1) // step), generator(rng)
    design = Design.drawn(whole(paths, "paths", 100), horizon, source)

    groups = np.split(origins, np.arange(batch, origins.size, batch))
    parts, failed = [], 0
    for stretch in _stretches(x, groups, window, fit):
        parts.append(_modelled(stretch, x, horizon, p, design.redrawn(source)))
        failed += stretch.fitted_at != stretch.origins[0]
        if progress:
            progress(0.8 * len(parts) / len(groups))
    headline = []
    for group in (pooled := _pooled(groups)):
        headline.append(_calibrated(group, x, horizon, p, mean))
        if progress:
            progress(0.8 + 0.2 * len(headline) / len(pooled))

    sums = sliding_window_view(x, horizon).sum(axis=1)
    realised, index = sums[origins], pd.Index(origins, name="origin")
    found = {name: np.concatenate([part.tails[name] for part in parts]) for name in parts[0].tails}
    found["calibrated"] = np.concatenate(headline)
    found["historical"] = baselines.historical(sums, origins, horizon, window, p)
    found["ewma"] = baselines.ewma(x, origins, horizon, p)
    var = {name: tails.value_at_risk(found[name]) for name in BACKTEST_METHODS}
    es = {name: tails.expected_shortfall(found[name]) for name in BACKTEST_METHODS}
    overlap, evaluations, rows = -(-horizon // step), {}, {}
    referee = Referee(realised, var["calibrated"], overlap, level, source)
    for name in BACKTEST_METHODS:
        evaluations[name] = referee.judge(realised, var[name], es[name], tails.chance_below(found[name], realised, p))
        fallbacks = sum(int(part.fallbacks[name].sum()) for part in parts if name in part.fallbacks)
        rows[name] = _summary(evaluations[name], fallbacks)
    forecasts, shortfalls = pd.DataFrame(var, index), pd.DataFrame(es, index)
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
    )
