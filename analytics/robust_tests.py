"""The tests on which ``diagnose`` rests. Each is fixed in advance and allows for fat tails."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from analytics.core.checks import Array, standardise
from analytics.core.lags import yule_walker
from analytics.core.outliers import clipped, ranks
from analytics.core.resampling import Seed, fixed_seed
from analytics.filters import ar_residuals
from analytics.gjr.model import fading_sum

LEVEL = 0.025  # the significance level: three questions are then all answered rightly over nine times in ten
SHORT_SAMPLE = 250  # with fewer returns, finding nothing says little

RATIO_HORIZONS = (2, 4, 8, 16)
_NORMAL_DRAWS = 20_000
_NORMAL_RATIO = np.sqrt(2 / np.pi)
_GEARY_DRAWS = 3999
_GEARY_LENGTH = 250  # scaled by √T, the law of Geary's ratio barely changes beyond this
_LONGEST_LAG = 20  # as many as the group-t intervals show
_HIGHEST_ORDER = 13  # of an autoregression: enough for a yearly echo in monthly returns
_CLIP = 5 * 1.4826  # median moves, which make five standard deviations of normal returns
_GARCH_DECAY = 0.9  # the weight of each earlier move in the GARCH score


@dataclass(frozen=True)
class Verdict:
    """A p-value, the statistic that decided it, and the horizon it came from, with the first and last horizons'.

    ``scores`` has every horizon's, and ``law`` their correlations.
    """

    p: float
    statistic: float
    horizon: int = 0
    first: float = 0.0
    last: float = 0.0
    scores: tuple[float, ...] = ()
    law: Array | None = None


@lru_cache(maxsize=8)
def _normal_draws(seed: int) -> NDArray[np.float32]:
    return np.random.default_rng(seed).standard_normal((len(RATIO_HORIZONS), _NORMAL_DRAWS), np.float32)


def _law(terms: Array) -> Array:
    covariance = terms @ terms.T
    scale = np.sqrt(np.diag(covariance))
    return covariance / np.outer(scale, scale)


def _joint_draws(law: Array, rng: Seed) -> NDArray[np.float32]:
    variances, axes = np.linalg.eigh(law)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    return root.astype(np.float32) @ _normal_draws(fixed_seed(rng))[: len(law)]


def critical_value(found: Verdict, level: float, rng: Seed) -> float:
    """What the largest of a two-sided verdict's scores has to exceed at the significance ``level``."""
    assert found.law is not None
    return float(np.quantile(np.abs(_joint_draws(found.law, rng)).max(axis=0), 1 - level))


def _largest_p(largest: float, terms: Array, two_sided: bool, rng: Seed) -> float:
    """P-value of the largest of several z-scores under their joint normal law, which allows for the search."""
    # Beyond the draws' reach, Bonferroni's bound is the sharper.
    bound = float(len(terms) * (1 + two_sided) * ndtr(-largest))
    if bound < 1 / _NORMAL_DRAWS:
        return bound
    draws = _joint_draws(_law(terms), rng)
    if two_sided:
        draws = np.abs(draws)
    reached = np.count_nonzero(draws.max(axis=0) >= largest)
    return min(bound, (1 + reached) / (1 + _NORMAL_DRAWS))


def robust_variance_ratio(x: Array, power: float, rng: Seed) -> Verdict:
    """Lo and MacKinlay's self-normalised statistic, largest over four horizons, on a signed power of the past."""
    z = standardise(x)
    # Centring on the median keeps the sign informative when most returns are zero.
    moves = z - np.median(z)
    past = standardise(np.sign(moves) * np.abs(moves) ** power)
    horizons = [h for h in RATIO_HORIZONS if h <= z.size // 8]
    weights = [np.r_[0, 1 - np.arange(1, h) / h] for h in horizons]
    terms = np.array([z * np.convolve(past, w)[: z.size] for w in weights])
    # Demeaning makes each lag's sum of products fall short by the covariance of z with its own power.
    sums = terms.sum(axis=1) + np.mean(z * past) * np.array([w.sum() for w in weights])
    scores = sums / np.sqrt((terms**2).sum(axis=1))
    best = int(np.abs(scores).argmax())
    p = _largest_p(abs(scores[best]), terms, True, rng)
    return Verdict(
        p, float(scores[best]), horizons[best], float(scores[0]), float(scores[-1]), tuple(scores), _law(terms)
    )


def lag_scores(x: Array) -> Array:
    """For each lag from 1 up, the self-normalised z-score of a return times the rank of that earlier return.

    Ranks are bounded and symmetric, which keeps the scores normal far enough into the tails for a search over lags.
    """
    z = standardise(x)
    # Rounding keeps equal returns tied in any unit.
    past = standardise(ranks(z.round(9)))
    # Demeaning makes each lag's sum of products fall short by the covariance of z with its own rank.
    shortfall = np.mean(z * past)
    scores = []
    for lag in range(1, min(_LONGEST_LAG, z.size // 8) + 1):
        products = z[lag:] * past[:-lag]
        spread = np.sqrt(products @ products)
        scores.append((products.sum() + shortfall) / spread if spread else 0.0)
    return np.array(scores)


def whitened(x: Array) -> Array:
    """Residuals of the autoregression that BIC picks, so linear dependence is not mistaken for another kind."""
    order = yule_walker(standardise(x), min(_HIGHEST_ORDER, x.size // 20), x.size).size
    return ar_residuals(x, order=order) if order else x - np.median(x)


def _geary_ratio(sample: Array) -> Array:
    centred = sample - sample.mean(axis=-1, keepdims=True)
    return np.abs(centred).mean(axis=-1) / centred.std(axis=-1)


@lru_cache(maxsize=256)
def _geary_null(size: int, seed: int) -> Array:
    samples = np.random.default_rng(seed).standard_normal((_GEARY_DRAWS, size))
    return np.sqrt(size) * (_geary_ratio(samples) - _NORMAL_RATIO)


def absolute_moment_test(residuals: Array, rng: Seed) -> Verdict:
    """Geary's ratio E|r|/sd, the limit of the ζ = 1 curve, against its simulated law for normal returns."""
    null = _geary_null(min(residuals.size, _GEARY_LENGTH), fixed_seed(rng))
    observed = float(_geary_ratio(residuals))
    scaled = np.sqrt(residuals.size) * (observed - _NORMAL_RATIO)
    # Past the last draw the p-value goes on falling, more slowly than the law's own tail does.
    beyond = min((scaled - null.min()) / null.std(), 0)
    share = (1 + (null <= scaled).sum()) / (1 + _GEARY_DRAWS)
    return Verdict(float(share * np.exp(2 * beyond)), observed)


def move_sizes(x: Array) -> Array:
    """The absolute residuals of an autoregression."""
    # One outlier would distort the autoregression, and the filter would smear it over its neighbours.
    residuals = whitened(clipped(x, _CLIP))
    # Rounding keeps equal sizes tied in any unit.
    return np.abs(residuals / residuals.std()).round(9)


def exponential_scores(sizes: Array) -> Array:
    """Centred, and by rank, which ties share."""
    scores = -np.log1p(-ranks(sizes) / (sizes.size + 1))
    return scores - scores.mean()


def clustering_of_sizes(parts: list[Array], rng: Seed) -> Verdict:
    """``rank_clustering_test``, with each consecutive part ranked by itself."""
    scores = np.concatenate([exponential_scores(part) for part in parts])
    if np.ptp(scores) < 1e-9:
        return Verdict(1.0, 0.0)
    scores = standardise(scores)
    previous = np.r_[0, scores[:-1]]
    pasts = np.array([standardise(previous), standardise(fading_sum(previous, _GARCH_DECAY))])
    z = pasts @ scores / np.sqrt(scores.size)
    return Verdict(_largest_p(z.max(), pasts, False, rng), float(z.max()))


def rank_clustering_test(x: Array, rng: Seed) -> Verdict:
    """One-sided ARCH(1) and GARCH score tests on exponential scores of ranked sizes, which need no moments."""
    return clustering_of_sizes([move_sizes(x)], rng)
