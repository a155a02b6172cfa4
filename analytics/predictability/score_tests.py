"""Score tests of predictability in mean and variance (Fiorentini and Sentana 2018)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import binom, chdtrc

from analytics._checks import Array, as_returns, one_of, real, standardise, whole
from analytics._resampling import SEED, Progress, Seed, Words, resample, resampled_p
from analytics.cost import Cost, Options, costs
from analytics.errors import InputError
from analytics.predictability.densities import DENSITIES, Density
from analytics.predictability.kernels import permutations, products, regressions
from analytics.results import Result

_GAUSSIAN_ONLY_LEVEL = 0.05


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
    correlations: pd.Series = field(default_factory=pd.Series)

    _title = "score tests"
    _shows = ("lags", "decay", "_p_values", "notes")

    @property
    def _p_values(self) -> pd.DataFrame:
        return self.table["p_boot" if "p_boot" in self.table else "p"].unstack(sort=False)


def default_decay(periods_per_year: float | None) -> float:
    """0.94 for daily or faster data and 0.84 for quarterly or slower, by log frequency in between."""
    return round(float(np.interp(np.log(periods_per_year or 252), np.log([4, 252]), [0.84, 0.94])), 2)


def _regressions(z: Array, density: Density) -> Array:
    """Both regressands and both regressors. Signs are such that a positive slope is a positive effect."""
    residual, score = z - density.location, density.evaluate(z)[1]
    rows = np.array([score, residual, residual * score, residual**2])
    rows -= rows.mean(axis=1, keepdims=True)
    spread = rows.std(axis=1, keepdims=True)
    return np.where(spread > 1e-9, rows / np.maximum(spread, 1e-9), 0.0)


def _t_ratio(matrix: Array, rows: int) -> Array:
    """The signed root of n R² with one regressor."""
    return matrix[..., 0, 1] * np.sqrt(rows / np.maximum(matrix[..., 0, 0] * matrix[..., 1, 1], 1e-12))


def _statistics(series: Array, orders: NDArray[np.uint32], predictor: Array, lags: int, decay: float) -> Array:
    """A row for each ordering and a column for each test, in the order of ``_tests``."""
    long, short = products(series, orders, predictor, lags, decay)
    size = series.shape[1]
    single = _t_ratio(short, size - 1)
    cross, noise = long[..., 0, 1:], np.maximum(long[..., 0, 0], 1e-6) / (size - lags)
    solved = regressions(long.reshape(-1, lags + 1, lags + 1), 1e-11 * size)
    slopes, diagonals = (part.reshape(cross.shape) for part in solved)
    arch_t = slopes[:, 1] / np.sqrt(noise[:, 1, None] * diagonals[:, 1])
    # The two moments covary unless the law is symmetric: section 4's Hadamard product, as a correlation.
    link = np.clip(np.mean(series[0] * series[2]) * np.mean(series[1] * series[3]), -0.999, 0.999)
    ar, arch = single[:, 0], single[:, 1]
    columns = [
        ar**2,
        (slopes[:, 0] * cross[:, 0]).sum(axis=1) / noise[:, 0],
        cross[:, 0].sum(axis=1) ** 2 / np.maximum(long[:, 0, 1:, 1:].sum(axis=(1, 2)), 1e-6) / noise[:, 0],
        np.maximum(arch, 0) ** 2,
        (np.maximum(arch_t, 0) ** 2).sum(axis=1),
        np.maximum(single[:, 2], 0) ** 2,
        (ar**2 - 2 * link * ar * arch + arch**2) / (1 - link**2),
    ]
    return np.column_stack([*columns, *(single[:, 3:].T ** 2 if predictor.size else [])])


def _correlations(series: Array, predictor: Array, lags: int, decay: float) -> Array:
    """Each test's R, with the sign of its slope or of the sum of its slopes. The joint test has no sign."""
    in_order = np.arange(series.shape[1], dtype=np.uint32)[None]
    long, short = (matrices[0] for matrices in products(series, in_order, predictor, lags, decay))
    single, cross = _t_ratio(short, 1), long[:, 0, 1:]
    slopes = regressions(long, 1e-11 * series.shape[1])[0]
    several = np.sign(slopes.sum(axis=1)) * np.sqrt(
        np.abs((slopes * cross).sum(axis=1)) / np.maximum(long[:, 0, 0], 1e-6)
    )
    momentum = cross[0].sum() / np.sqrt(max(long[0, 1:, 1:].sum() * long[0, 0, 0], 1e-12))
    joint = np.sqrt(_statistics(series, in_order, predictor, lags, decay)[0, 6] / series.shape[1])
    found = [single[0], several[0], momentum, single[1], several[1], single[2], joint]
    return np.array([*found, *(single[3:] if predictor.size else [])])


def _tests(lags: int, with_predictor: bool) -> dict[str, tuple[int, bool]]:
    """Each test's degrees of freedom, and whether it is one-sided."""
    own = {"Predictor in mean": (1, False), "Predictor in variance": (1, False)} if with_predictor else {}
    return {
        "AR(1)": (1, False),
        f"AR({lags})": (lags, False),
        f"Momentum({lags})": (1, False),
        "ARCH(1)": (1, True),
        f"ARCH({lags})": (lags, True),
        "GARCH": (1, True),
        "Joint": (2, False),
    } | own


def _p_value(statistic: float, df: int, one_sided: bool) -> float:
    if not one_sided:
        return float(chdtrc(df, statistic))
    k = np.arange(1, df + 1)
    return float(binom(df, k) / 2.0**df @ chdtrc(k, statistic)) if statistic > 1e-9 else 1.0


def _drivers(series: Array, test: str, lags: int, decay: float) -> pd.Series:
    """The five returns whose products with the fitted regressor weigh most in a test."""
    from scipy.signal import lfilter

    def terms(y: Array, x: Array, count: int, weights: Array | None = None) -> Array:
        if weights is None:
            weights = np.array([y[k:] @ x[:-k] for k in range(1, count + 1)])
        return y * np.convolve(x, np.r_[0, weights])[: x.size]

    count = 1 if test.endswith("(1)") else lags
    if test == "GARCH":
        parts = series[2] * lfilter([0, 1], [1, -decay], series[3])
    elif test == "Joint":
        parts = terms(series[0], series[1], 1) + terms(series[2], series[3], 1)
    elif test.startswith("Momentum"):
        parts = terms(series[0], series[1], lags, np.ones(lags))
    else:
        first = 2 if test.startswith("ARCH") else 0
        parts = terms(series[first], series[first + 1], count)
    return pd.Series(parts / parts.sum(), name="share").nlargest(5)


def _curves(z: Array, fitted: dict[str, Density]) -> pd.DataFrame:
    grid = np.linspace(max(z.min(), -4), min(z.max(), 4), 241)
    columns = {}
    for name, density in fitted.items():
        height, score = density.evaluate(grid)
        columns["density", name], columns["mean", name] = height, score
        columns["variance", name] = (grid - density.location) * score - 1
    return pd.DataFrame(columns, pd.Index(grid, name="z"))


def _predictor(predictor: ArrayLike | None, returns: ArrayLike, size: int) -> Array:
    if predictor is None:
        return np.empty(0)
    values = standardise(as_returns(predictor, name="predictor values"))
    if values.size != size:
        raise InputError(f"The predictor has {values.size:,} values for {size:,} returns. Give one for each return.")
    ours, theirs = (getattr(v, "index", None) for v in (returns, predictor))
    if isinstance(ours, pd.DatetimeIndex) and isinstance(theirs, pd.DatetimeIndex) and not ours.equals(theirs):
        raise InputError("The predictor and the returns have different dates. Align them first.")
    return values


def _cost(length: int, options: Options) -> Cost:
    draws, lags = options["draws"], options["lags"] or 12
    seconds = draws * (length * (1.2e-8 + 6e-10 * lags) + 3e-9 * lags**3) + 2e-6 * length
    return Cost("Running the score tests", seconds, draws * length * lags * len(options["densities"]))


@costs(_cost)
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
    (smoothing constant ``decay``), and Joint (AR(1) with ARCH(1)). ``lags`` is h: 12 by default, fewer in
    short samples. ``predictor`` has one value for each return, known at the end of that period; it is lagged
    here. ``p_boot`` permutes the sample and is exact if returns are i.i.d.; ``draws=0`` skips it.

    Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
    densities : names, optional
        Of "gaussian", "t", "mixture", "laplace", "semiparametric" and "symmetric".
    draws, lags, decay, predictor
        As above.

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
    lags = whole(min(12, x.size // 8) if lags is None else lags, "lags", 2, min(x.size // 4, 250))
    draws, decay = whole(draws, "draws", 0), real(decay, "The smoothing constant", 0, 1)
    extra = _predictor(predictor, returns, x.size)
    fitted = {name: DENSITIES[one_of(name, "Each density", DENSITIES)](z) for name in densities}
    if not fitted:
        raise InputError("Give at least one density.")
    series = {name: _regressions(z, density) for name, density in fitted.items()}

    # Single precision is twice as fast, and ample for the draws unless one return carries nearly all of a regressor.
    even = max((rows**2).max() for rows in series.values()) < 0.95 * x.size
    singles: list[Any] = [rows.astype(np.float32 if even else float) for rows in (*series.values(), extra)]

    def permuted(words: Words) -> Array:
        orders = permutations(words)
        return np.hstack([_statistics(rows, orders, singles[-1], lags, decay) for rows in singles[:-1]])

    tests = _tests(lags, extra.size > 0)
    index = pd.MultiIndex.from_product([fitted, tests], names=["density", "test"])
    in_order = np.arange(x.size, dtype=np.uint32)[None]
    observed = np.concatenate([_statistics(rows, in_order, extra, lags, decay)[0] for rows in series.values()])
    p = [_p_value(value, *tests[test]) for value, (_, test) in zip(observed, index, strict=True)]
    table = pd.DataFrame({"statistic": observed, "p": p}, index)
    if draws:
        shuffles = resample(permuted, draws=draws, length=x.size, words=x.size, rng=rng, progress=progress)
        table["p_boot"] = resampled_p(observed, shuffles)

    rejects = table.iloc[:, -1].unstack("density") <= _GAUSSIAN_ONLY_LEVEL
    alone = rejects["gaussian"] & (rejects.sum(axis=1) == 1) if len(fitted) > 1 and "gaussian" in fitted else {}
    drivers = {t: _drivers(series["gaussian"], t, lags, decay) for t in _tests(lags, False) if alone.get(t)}
    notes = []
    if (still := np.mean(x == 0)) > 0.05:
        notes.append(f"{still:.0%} of the returns are exactly zero, which puts a spike in the kernel and mixture fits.")
    parameters = {name: density.parameters for name, density in fitted.items()}
    sizes = pd.Series(np.concatenate([_correlations(rows, extra, lags, decay) for rows in series.values()]), index)
    return Predictability(table, _curves(z, fitted), parameters, lags, decay, drivers, tuple(notes), sizes)
