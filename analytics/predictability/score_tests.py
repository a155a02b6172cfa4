"""Score tests of predictability in mean and variance (Fiorentini and Sentana 2018)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analytics.core.checks import Array, as_returns, labels_of, one_of, real, standardise, whole
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, Words, resample, resampled_p
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.model import fading_sum
from analytics.predictability import statistics
from analytics.predictability.densities import DENSITIES, Density
from analytics.predictability.kernels import permutations, regressions
from analytics.predictability.statistics import ScoreTest

_GAUSSIAN_ONLY_LEVEL = 0.05
_USUAL_LAGS = 12
_MAX_LAGS = 250
_MANY_ZEROS = 0.05  # the share of returns that earns a note


@dataclass(frozen=True, repr=False)
class Predictability(Result):
    """``table``, indexed by (density, test), has ``statistic``, ``p`` and, with permutations, ``p_boot``.
    ``correlations`` has the same rows, and gives the size and direction of each effect: its regression's R.

    ``curves`` gives, over standardised returns, each fitted ``density`` and the damped regressands of the
    ``mean`` and ``variance`` tests. ``gaussian_only`` maps each test that only the Gaussian score rejects at
    5% to the positions of the returns that contribute most to it, with their shares.
    """

    table: pd.DataFrame
    curves: pd.DataFrame
    parameters: dict[str, dict[str, float]]
    lags: int
    decay: float
    gaussian_only: dict[str, pd.Series]
    notes: tuple[str, ...]
    correlations: pd.Series

    _title = "score tests"
    _shows = ("lags", "decay", "_p_values", "notes")

    @property
    def _p_values(self) -> pd.DataFrame:
        return self.table["p_boot" if "p_boot" in self.table else "p"].unstack(sort=False)


def default_decay(periods_per_year: float | None) -> float:
    """0.94 for daily or faster data and 0.84 for quarterly or slower, by log frequency in between."""
    return round(float(np.interp(np.log(periods_per_year or 252), np.log([4, 252]), [0.84, 0.94])), 2)


def _gaussian_only(p: Mapping[str, Array], tests: Mapping[str, ScoreTest]) -> list[str]:
    """The tests on the series' own past that reject under the Gaussian density and under no other."""
    others = [values for name, values in p.items() if name != "gaussian"]
    if "gaussian" not in p or not others:
        return []
    alone = (p["gaussian"] <= _GAUSSIAN_ONLY_LEVEL) & (np.min(others, axis=0) > _GAUSSIAN_ONLY_LEVEL)
    return [name for name, only in zip(tests, alone, strict=True) if only and tests[name].form != "predictor"]


def _drivers(series: Array, test: ScoreTest, decay: float) -> pd.Series:
    """The five returns whose products with the fitted regressor weigh most in a test."""

    def terms(y: Array, x: Array, count: int, weights: Array | None = None) -> Array:
        if weights is None:
            weights = np.array([y[k:] @ x[:-k] for k in range(1, count + 1)])
        return y * np.convolve(x, np.r_[0, weights])[: x.size]

    mean_score, residual, variance_score, squared = series
    if test.form == "smoothed":
        parts = variance_score * fading_sum(np.r_[0, squared[:-1]], decay)
    elif test.form == "joint":
        parts = terms(mean_score, residual, 1) + terms(variance_score, squared, 1)
    elif test.form == "sum":
        parts = terms(mean_score, residual, test.lags, np.ones(test.lags))
    elif test.of_variance:
        parts = terms(variance_score, squared, test.lags)
    else:
        parts = terms(mean_score, residual, test.lags)
    return pd.Series(parts / parts.sum(), name="share").nlargest(5)


def _curves(z: Array, fitted: dict[str, Density]) -> pd.DataFrame:
    grid = np.linspace(max(z.min(), -4), min(z.max(), 4), 241)
    columns = {}
    for name, density in fitted.items():
        height, score = density.evaluate(grid)
        columns["density", name] = height
        columns["mean", name] = score
        columns["variance", name] = (grid - density.location) * score - 1
    return pd.DataFrame(columns, pd.Index(grid, name="z"))


def _predictor(predictor: ArrayLike | None, returns: ArrayLike, size: int) -> Array:
    if predictor is None:
        return np.empty(0)
    if isinstance(returns, pd.Series) and isinstance(predictor, pd.Series) and returns.index.inferred_type != "integer":
        if not returns.index.sort_values().equals(predictor.index.sort_values()):
            raise InputError("The predictor and the returns have different dates. Align them first.")
        predictor = predictor[predictor.index.isin(labels_of(returns))]
    values = standardise(as_returns(predictor, name="predictor values"))
    if values.size != size:
        raise InputError(f"The predictor has {values.size:,} values for {size:,} returns. Give one for each return.")
    return values


@costs(
    "Running the score tests", a_return=8e-9, a_step=1e-5, a_sum=3e-10, usual_horizon=_USUAL_LAGS, bytes_a_return=600
)
def predictability(
    returns: ArrayLike,
    *,
    draws: int = 999,
    lags: int | None = None,
    decay: float = 0.94,
    densities: Iterable[str] = tuple(DENSITIES),
    predictor: ArrayLike | None = None,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Predictability:
    """Each statistic is n R² from regressing a density's score on a constant and past residuals.

    The tests are AR(1), AR(h), Momentum(h) (one coefficient on h lags), one-sided ARCH(1), ARCH(h) and GARCH
    (smoothing constant ``decay``), and Joint (AR(1) with ARCH(1)).

    Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    draws : int, default 999
        The number of permutations behind ``p_boot``, which is exact if returns are i.i.d. 0 skips it.
    lags : int, optional
        The number of lags h. By default 12, or an eighth of a short sample.
    decay : float, default 0.94
        The smoothing constant of the GARCH test, between 0 and 1.
    densities : iterable of str, default all
        Some of "gaussian", "t", "mixture", "laplace", "semiparametric" and "symmetric".
    predictor : array or Series, optional
        One value for each return, known at the end of that period. It is lagged here, and adds two tests.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Predictability

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.predictability(ms.load_sample("sp500"), draws=0).table.loc[("t", "GARCH"), "p"] < 0.01)
    True
    """
    x = as_returns(returns)
    z = standardise(x)
    if np.unique(z.round(9)).size < 3:
        raise InputError("The returns take only two values, so no density can be fitted. Use a lower frequency.")
    if lags is None:
        lags = min(_USUAL_LAGS, x.size // 8)
    lags = whole(lags, "For a series this long, the number of lags", 2, min(x.size // 4, _MAX_LAGS))
    draws = whole(draws, "draws", 0)
    decay = real(decay, "The smoothing constant (decay)", 0, 1)
    extra = _predictor(predictor, returns, x.size)
    fitted = {name: DENSITIES[one_of(name, "Each density in densities", DENSITIES)](z) for name in densities}
    if not fitted:
        raise InputError("Give at least one density.")
    series = {name: statistics.regression_rows(z, density) for name, density in fitted.items()}
    design = statistics.design_of(series, fitted, extra, lags, decay)
    links = statistics.links_of(series.values())
    tests = statistics.tests_of(lags, extra.size > 0)
    as_sampled = regressions(design, np.arange(x.size, dtype=np.uint32)[None])
    (observed,) = statistics.statistics(design, as_sampled, links)
    in_order = zip(observed, list(tests.values()) * len(fitted), strict=True)
    p = np.array([statistics.p_value(value, test.df, test.one_sided) for value, test in in_order])
    columns = {"statistic": observed, "p": p}
    if draws:
        quick = statistics.for_draws(design)

        def permuted(words: Words) -> Array:
            return statistics.statistics(design, regressions(quick, permutations(words)), links)

        shuffles = resample(permuted, draws=draws, length=x.size, words=x.size, rng=rng, progress=progress)
        p = columns["p_boot"] = resampled_p(observed, shuffles)

    alone = _gaussian_only(dict(zip(fitted, p.reshape(len(fitted), -1), strict=True)), tests)
    drivers = {name: _drivers(series["gaussian"], tests[name], decay) for name in alone}
    notes = []
    if (still := np.mean(x == 0)) > _MANY_ZEROS:
        notes.append(f"{still:.0%} of the returns are exactly zero, which puts a spike in the kernel and mixture fits.")
    parameters = {name: density.parameters for name, density in fitted.items()}
    index = pd.MultiIndex.from_product([fitted, tests], names=["density", "test"])
    table = pd.DataFrame(columns, index)
    sizes = pd.Series(statistics.correlations(design, as_sampled, links)[0], index)
    return Predictability(table, _curves(z, fitted), parameters, lags, decay, drivers, tuple(notes), sizes)
