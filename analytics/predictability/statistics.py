"""From the auxiliary regressions to each test's statistic, correlation and asymptotic p-value."""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy.special import binom, chdtrc

from analytics.core.checks import Array
from analytics.predictability.densities import Density
from analytics.predictability.kernels import Design, Fits


def regression_rows(z: Array, density: Density) -> Array:
    """The mean regressand, the residual, the variance regressand and the squared residual, each standardised.

    Signs are such that a positive slope is a positive effect.
    """
    residual, score = z - density.location, density.evaluate(z)[1]
    rows = np.array([score, residual, residual * score, residual**2])
    rows -= rows.mean(axis=1, keepdims=True)
    spread = np.sqrt(np.einsum("it,it->i", rows, rows) / z.size)[:, None]
    rows *= (spread > 1e-9) / np.maximum(spread, 1e-9)
    return rows


def design_of(
    series: Mapping[str, Array], fitted: Mapping[str, Density], predictor: Array, lags: int, decay: float
) -> Design:
    """Once centred, the residual is the same under every density, and its square under all of one location."""
    squares = {fitted[name].location: rows[3] for name, rows in series.items()}
    residual = next(iter(series.values()))[1]
    pairing = [place for name in series for place in (0, 1 + list(squares).index(fitted[name].location))]
    regressands = np.concatenate([rows[::2] for rows in series.values()])
    return Design(regressands, np.array([residual, *squares.values()]), np.array(pairing), predictor, lags, decay)


def for_draws(design: Design) -> Design:
    """Single precision is twice as fast, and ample for the draws unless one return carries nearly all of a row."""
    largest = max(np.abs(design.regressands).max(), np.abs(design.regressors).max())
    if largest**2 >= 0.95 * design.regressors.shape[1]:
        return design
    regressands, regressors = design.regressands.astype(np.float32), design.regressors.astype(np.float32)
    return design._replace(
        regressands=regressands, regressors=regressors, predictor=design.predictor.astype(np.float32)
    )


def links_of(series: Iterable[Array]) -> Array:
    """The two moments covary unless the law is symmetric: section 4's Hadamard product, as a correlation."""
    return np.clip([np.mean(rows[0] * rows[2]) * np.mean(rows[1] * rows[3]) for rows in series], -0.999, 0.999)


def tests_of(lags: int, with_predictor: bool) -> dict[str, tuple[int, bool]]:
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


def _mean_and_variance(fits: Fits) -> tuple[Fits, Fits]:
    return Fits(*(part[:, ::2] for part in fits)), Fits(*(part[:, 1::2] for part in fits))


def _in_rows(columns: list[Array]) -> Array:
    return np.stack(columns, axis=-1).reshape(len(columns[0]), -1)


def _joint(mean: Fits, variance: Fits, links: Array) -> Array:
    ar, arch = mean.single[..., 0], variance.single[..., 0]
    return (ar**2 - 2 * links * ar * arch + arch**2) / (1 - links**2)


def _explained(fits: Fits) -> Array:
    """R² with all lags."""
    return (fits.slopes * fits.cross).sum(axis=-1) / np.maximum(fits.squares, 1e-6)


def statistics(design: Design, fits: Fits, links: Array) -> Array:
    """A row for each ordering. Its columns go by density, and then by test in the order of ``tests_of``."""
    mean, variance = _mean_and_variance(fits)
    size = design.regressors.shape[1]
    with_one_lag, with_all_lags = size - 1, size - design.lags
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
    k = np.arange(1, df + 1)
    return float(binom(df, k) / 2.0**df @ chdtrc(k, statistic)) if statistic > 1e-9 else 1.0
