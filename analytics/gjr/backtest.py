"""An out-of-sample backtest of multi-period value at risk."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc, xlogy

from analytics._checks import Array, as_returns, one_of, real, standardise, whole
from analytics._resampling import SEED, Progress, Seed, generator
from analytics.errors import InputError
from analytics.gjr import risk
from analytics.gjr.fit import GJRFit, fit_gjr
from analytics.gjr.grid import VarianceGrid
from analytics.gjr.model import LAWS
from analytics.gjr.moments import return_moments
from analytics.gjr.simulation import last, running_sums

MIN_WINDOW = 100
MIN_PERIODS = 20


@dataclass(frozen=True)
class Backtest:
    """``forecasts`` has each method's VaR and the ``realised`` return, by the position where a period starts.

    ``table`` has, by method, the exceptions, their rate, the ``repeats`` that directly follow another,
    the coverage and independence tests, and the
    number of forecasts that fell back on simulation. ``failed_fits`` counts windows that kept an older fit.
    """

    forecasts: pd.DataFrame
    table: pd.DataFrame
    horizon: int
    level: float
    window: int
    refit: int
    failed_fits: int


def _loglikelihood(hits: int, trials: int, rate: float | None = None) -> float:
    rate = hits / max(trials, 1) if rate is None else rate
    return float(xlogy(hits, rate) + xlogy(trials - hits, 1 - rate))


def coverage_tests(exceptions: NDArray[np.bool_], p: float) -> dict[str, float]:
    """Kupiec's (1995) test of the rate, and Christoffersen's (1998) of independence and of both."""
    hits, before, after = int(exceptions.sum()), exceptions[:-1], exceptions[1:]
    kupiec = 2 * (_loglikelihood(hits, exceptions.size) - _loglikelihood(hits, exceptions.size, p))
    markov = sum(_loglikelihood(int(part.sum()), part.size) for part in (after[before], after[~before]))
    independence = 2 * (markov - _loglikelihood(int(after.sum()), after.size))
    kupiec, independence = max(kupiec, 0.0), max(independence, 0.0)
    return {
        "exceptions": hits,
        "rate": hits / exceptions.size,
        "repeats": int(after[before].sum()),
        "kupiec": kupiec,
        "kupiec_p": chdtrc(1, kupiec),
        "independence_p": chdtrc(1, independence),
        "christoffersen": kupiec + independence,
        "christoffersen_p": chdtrc(2, kupiec + independence),
    }


def _forecasts(
    fit: GJRFit, variances: Array, horizon: int, p: float, paths: int, source: np.random.Generator
) -> list[dict[str, float]]:
    """Each method's quantile from each starting variance; a formula that fails leaves its entry out."""
    model, z = fit.model, standardise(fit.std_residuals)
    with np.errstate(all="ignore"):
        # The grid is laid out from the fit alone, so later variances cannot touch an earlier forecast.
        grid = VarianceGrid.of(model, min(fit.next_variance, fit.variance.min()))
        second, third, fourth = return_moments(model, variances, horizon, grid=grid)[0][-1]
        shapes = np.column_stack([third / second**1.5, fourth / second**2])
    shapes[:, np.array([3, 4]) >= model.dist.tail] = np.inf
    shocks = {
        "simulation": [model.dist.sample(source, paths) for _ in range(horizon)],
        "iid_bootstrap": list(risk.bootstrap_shocks(z, horizon, paths, source)),
        "block_bootstrap": list(risk.block_shocks(z, horizon)),
    }
    one_period, mean, rows = float(model.dist.ppf(np.array(p))), horizon * model.mu, []
    for start, variance, (skewness, kurtosis) in zip(variances, second, shapes, strict=True):
        row = {name: float(np.quantile(last(running_sums(model, start, s)), p)) for name, s in shocks.items()}
        row["sqrt_time"] = np.sqrt(horizon) * (model.mu + np.sqrt(start) * one_period)
        row["normal"] = risk.normal_tail(mean, variance, p)[0]
        for name, tail in risk.FORMULAS.items():
            try:
                row[name] = tail(mean, variance, skewness, kurtosis, p)[0]
            except InputError:
                continue
        rows.append(row)
    return rows


def backtest_var(
    returns: ArrayLike,
    *,
    horizon: int = 10,
    level: float = 0.99,
    window: int = 1000,
    refit: int = 60,
    dist: str = "t",
    asymmetric: bool = True,
    paths: int = 10_000,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Backtest:
    """Forecast VaR for successive non-overlapping periods, each from earlier returns only.

    The model is fitted to the last ``window`` returns, again every ``refit`` periods (rounded up to whole
    horizons); between fits only the variance is updated. Raises InputError if the series is too short.
    """
    x = as_returns(returns)
    window = whole(window, "The estimation window", MIN_WINDOW)
    horizon, p = whole(horizon, "horizon", 1, window // 2), 1 - real(level, "level", 0.5, 0.9999, ends="(]")
    one_of(dist, "dist", LAWS)
    if x.size < MIN_WINDOW + MIN_PERIODS:
        raise InputError(
            f"The series is too short to backtest: it has {x.size} returns, and at least {MIN_WINDOW + MIN_PERIODS} "
            "are needed. Use a longer history or a higher frequency."
        )
    origins = np.arange(window, x.size - horizon + 1, horizon)
    if origins.size < MIN_PERIODS:
        raise InputError(
            f"The series is too short to backtest: {x.size:,} returns, less an estimation window of {window:,}, "
            f"leave {origins.size} periods of {horizon} and at least {MIN_PERIODS} are needed. Shorten the "
            "horizon or the window."
        )
    batch, paths = -(-whole(refit, "refit", 1) // horizon), whole(paths, "paths", 100)
    entropy = int(generator(rng).integers(1 << 63))
    fit, fitted_at, failed, rows = None, 0, 0, []
    for first in range(0, origins.size, batch):
        group = origins[first : first + batch]
        try:
            fit = fit_gjr(x[group[0] - window : group[0]], dist=dist, asymmetric=asymmetric, errors=False)
            fitted_at = group[0]
        except InputError as error:
            if fit is None:
                raise InputError(f"The first estimation window cannot be fitted. {error}") from None
            failed += 1
        variances = fit.model.variance_path(x[fitted_at : group[-1]] - fit.model.mu, fit.next_variance)
        source = np.random.default_rng([entropy, first])
        rows += _forecasts(fit, variances[group - fitted_at], horizon, p, paths, source)
        if progress:
            progress(len(rows) / origins.size)

    quantiles = pd.DataFrame(rows, pd.Index(origins, name="origin"), list(risk.RISK_METHODS))
    forecasts = -quantiles.where(quantiles.notna(), quantiles["simulation"], axis=0)
    realised = x[window : window + origins.size * horizon].reshape(-1, horizon).sum(axis=1)
    tests = {name: coverage_tests(realised < -forecasts[name].to_numpy(), p) for name in forecasts}
    table = pd.DataFrame.from_dict(tests, orient="index").assign(fallbacks=quantiles.isna().sum())
    forecasts = forecasts.assign(realised=realised)
    return Backtest(forecasts, table.rename_axis("method"), horizon, level, window, batch * horizon, failed)
