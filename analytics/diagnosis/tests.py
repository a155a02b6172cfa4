"""The three tests on which ``diagnose`` rests. Each is fixed in advance and allows for fat tails."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics._checks import Array, standardise
from analytics._resampling import Seed, generator
from analytics.filters import ar_residuals

RATIO_HORIZONS = (2, 4, 8, 16)
_NORMAL_DRAWS = 20_000


@dataclass(frozen=True)
class Verdict:
    """A p-value, the statistic that decided it, and the horizon it came from, with the first and last horizons'."""

    p: float
    statistic: float
    horizon: int = 0
    first: float = 0.0
    last: float = 0.0


def _largest_p(largest: float, terms: Array, two_sided: bool, rng: Seed) -> float:
    """P-value of the largest of several z-scores under their joint normal law, which allows for the search."""
    covariance = terms @ terms.T
    scale = np.sqrt(np.diag(covariance))
    law = covariance / np.outer(scale, scale)
    draws = generator(rng).multivariate_normal(0 * scale, law, _NORMAL_DRAWS, check_valid="ignore")
    reached = (np.abs(draws) if two_sided else draws).max(axis=1) >= largest
    return float((1 + reached.sum()) / (1 + _NORMAL_DRAWS))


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
    return Verdict(p, float(scores[best]), horizons[best], float(scores[0]), float(scores[-1]))


def whitened(x: Array) -> Array:
    """Residuals of the autoregression that BIC picks, so linear dependence is not mistaken for another kind."""
    z, top = standardise(x), min(13, x.size // 20)
    rho = np.array([z[k:] @ z[: z.size - k] for k in range(top + 1)]) / z.size
    lags = np.arange(top + 1)
    signs, logs = np.array([np.linalg.slogdet(rho[np.abs(lags[:k, None] - lags[:k])]) for k in lags + 1]).T
    # Successive Toeplitz determinants differ by the prediction variance of each order.
    criterion = z.size * np.diff(logs, prepend=0) + lags * np.log(z.size)
    order = int(np.where(signs > 0, criterion, np.inf).argmin())
    return ar_residuals(x, order=order) if order else x - np.median(x)


def absolute_moment_test(residuals: Array, rng: Seed) -> Verdict:
    """Geary's ratio E|r|/sd, the limit of the ζ = 1 curve, against its simulated law for normal returns."""

    def ratio(sample: Array) -> Array:
        centred = sample - sample.mean(axis=-1, keepdims=True)
        return np.abs(centred).mean(axis=-1) / centred.std(axis=-1)

    # Scaled by √T, the law barely changes beyond a few hundred observations.
    size, normal = min(residuals.size, 250), np.sqrt(2 / np.pi)
    null = np.sqrt(size) * (ratio(generator(rng).standard_normal((3999, size))) - normal)
    observed = float(ratio(residuals))
    return Verdict(float((1 + (null <= np.sqrt(residuals.size) * (observed - normal)).sum()) / 4000), observed)


def rank_clustering_test(x: Array, rng: Seed) -> Verdict:
    """One-sided ARCH(1) and GARCH score tests on exponential scores of ranked sizes, which need no moments."""
    from scipy.signal import lfilter

    # One outlier would distort the autoregression, and the filter would smear it over its neighbours.
    centre = np.median(x)
    reach = 5 * 1.4826 * np.median(np.abs(x - centre)[x != centre])
    residuals = whitened(np.clip(x, centre - reach, centre + reach))
    # Rounding keeps equal sizes tied in any unit.
    ranks = pd.Series(np.abs(residuals / residuals.std()).round(9)).rank().to_numpy()
    if ranks.min() == ranks.max():
        return Verdict(1.0, 0.0)
    scores = standardise(-np.log1p(-ranks / (ranks.size + 1)))
    pasts = np.array([standardise(lfilter([0, 1], [1, -decay], scores)) for decay in (0.0, 0.9)])
    z = pasts @ scores / np.sqrt(scores.size)
    return Verdict(_largest_p(z.max(), pasts, False, rng), float(z.max()))
