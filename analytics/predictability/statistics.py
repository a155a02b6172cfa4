"""From the auxiliary regressions to each test's statistic, correlation and asymptotic p-value."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import binom, chdtrc

from analytics.core.checks import Array
from analytics.predictability.densities import Density
from analytics.predictability.kernels import Design, Fits


class ScoreTest(NamedTuple):
    """``form`` is "lags", "sum" (one coefficient on all lags), "smoothed", "joint" or "predictor".

    ``lags`` counts the past returns that it uses, where they are a fixed number.
    """

    df: int
    one_sided: bool
    form: str
    lags: int = 1
    of_variance: bool = False


def regression_rows(z: Array, density: Density) -> Array:
    """The mean regressand, the residual, the variance regressand and the squared residual, each standardised.

    Signs are such that a positive slope is a positive effect.
    """
    residual = z - density.location
    score = density.evaluate(z)[1]
    rows = np.array([score, residual, residual * score, residual**2])
    rows -= rows.mean(axis=1, keepdims=True)
    spread = np.sqrt(np.einsum("it,it->i", rows, rows) / z.size)[:, None]
    rows *= np.where(spread > 1e-9, 1 / np.maximum(spread, 1e-9), 0.0)  # a constant row becomes zeros
    return rows


def design_of(
    series: Mapping[str, Array], fitted: Mapping[str, Density], predictor: Array, lags: int, decay: float
) -> Design:
    """Once centred, the residual is the same under every density, and its square under all of one location."""
    squares = {fitted[name].location: rows[3] for name, rows in series.items()}
    residual = next(iter(series.values()))[1]
    locations = list(squares)
    pairing = []
    for name in series:
        # The mean's regressor is the residual, in row 0. The variance's is the square about the density's location.
        pairing += [0, 1 + locations.index(fitted[name].location)]
    regressands = np.concatenate([rows[::2] for rows in series.values()])
    return Design(regressands, np.array([residual, *squares.values()]), np.array(pairing), predictor, lags, decay)


def for_draws(design: Design) -> Design:
    """Single precision is twice as fast, and ample for the draws unless one return carries nearly all of a row."""
    largest = max(np.abs(design.regressands).max(), np.abs(design.regressors).max())
    if largest**2 >= 0.95 * design.regressors.shape[1]:
        return design
    regressands = design.regressands.astype(np.float32)
    regressors = design.regressors.astype(np.float32)
    return design._replace(
        regressands=regressands, regressors=regressors, predictor=design.predictor.astype(np.float32)
    )


def links_of(series: Iterable[Array]) -> Array:
    """The two moments covary unless the law is symmetric: section 4's Hadamard product, as a correlation."""
    return np.clip([np.mean(rows[0] * rows[2]) * np.mean(rows[1] * rows[3]) for rows in series], -0.999, 0.999)


def tests_of(lags: int, with_predictor: bool) -> dict[str, ScoreTest]:
    tests = {
        "AR(1)": ScoreTest(df=1, one_sided=False, form="lags"),
        f"AR({lags})": ScoreTest(df=lags, one_sided=False, form="lags", lags=lags),
        f"Momentum({lags})": ScoreTest(df=1, one_sided=False, form="sum", lags=lags),
        "ARCH(1)": ScoreTest(df=1, one_sided=True, form="lags", of_variance=True),
        f"ARCH({lags})": ScoreTest(df=lags, one_sided=True, form="lags", lags=lags, of_variance=True),
        "GARCH": ScoreTest(df=1, one_sided=True, form="smoothed", of_variance=True),
        "Joint": ScoreTest(df=2, one_sided=False, form="joint"),
    }
    if with_predictor:
        tests["Predictor in mean"] = ScoreTest(df=1, one_sided=False, form="predictor")
        tests["Predictor in variance"] = ScoreTest(df=1, one_sided=False, form="predictor", of_variance=True)
    return tests


def _mean_and_variance(fits: Fits) -> tuple[Fits, Fits]:
    return Fits(*(part[:, ::2] for part in fits)), Fits(*(part[:, 1::2] for part in fits))


def _in_rows(columns: list[Array]) -> Array:
    return np.stack(columns, axis=-1).reshape(len(columns[0]), -1)


def _joint(mean: Fits, variance: Fits, links: Array) -> Array:
    ar = mean.single[..., 0]
    arch = variance.single[..., 0]
    return (ar**2 - 2 * links * ar * arch + arch**2) / (1 - links**2)


def _explained(fits: Fits) -> Array:
    """R² with all lags."""
    return (fits.slopes * fits.cross).sum(axis=-1) / np.maximum(fits.squares, 1e-6)


def statistics(design: Design, fits: Fits, links: Array) -> Array:
    """A row for each ordering. Its columns go by density, and then by test in the order of ``tests_of``."""
    mean, variance = _mean_and_variance(fits)
    size = design.regressors.shape[1]
    with_one_lag = size - 1
    with_all_lags = size - design.lags
    noise = np.maximum(variance.squares, 1e-6) / with_all_lags
    columns = [
        with_one_lag * mean.single[..., 0] ** 2,
        with_all_lags * _explained(mean),
        with_all_lags * mean.cross.sum(axis=-1) ** 2 / np.maximum(mean.total, 1e-6) / np.maximum(mean.squares, 1e-6),
        with_one_lag * np.maximum(variance.single[..., 0], 0) ** 2,
        (np.maximum(variance.slopes, 0) ** 2 / variance.diagonals).sum(axis=-1) / noise,
        with_one_lag * np.maximum(variance.single[..., 1], 0) ** 2,
        with_one_lag * _joint(mean, variance, links),
    ]
    if design.predictor.size:
        columns += [with_one_lag * part.single[..., 2] ** 2 for part in (mean, variance)]
    return _in_rows(columns)


def correlations(design: Design, fits: Fits, links: Array) -> Array:
    """Each test's R, with the sign of its slope or of the sum of its slopes. The joint test has no sign."""

    def with_all_lags(part: Fits) -> Array:
        return np.sign(part.slopes.sum(axis=-1)) * np.sqrt(np.abs(_explained(part)))

    mean, variance = _mean_and_variance(fits)
    size = design.regressors.shape[1]
    columns = [
        mean.single[..., 0],
        with_all_lags(mean),
        mean.cross.sum(axis=-1) / np.sqrt(np.maximum(mean.total * mean.squares, 1e-12)),
        variance.single[..., 0],
        with_all_lags(variance),
        variance.single[..., 1],
        np.sqrt(_joint(mean, variance, links) * (size - 1) / size),
    ]
    if design.predictor.size:
        columns += [mean.single[..., 2], variance.single[..., 2]]
    return _in_rows(columns)


def p_value(statistic: float, df: int, one_sided: bool) -> float:
    if not one_sided:
        return float(chdtrc(df, statistic))
    if not statistic > 1e-9:
        return 1.0
    # A one-sided statistic follows a binomial mixture of chi-square laws.
    k = np.arange(1, df + 1)
    return float(binom(df, k) / 2.0**df @ chdtrc(k, statistic))
