"""Approximations to the multi-period return distribution, held against simulation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import HermiteE
from scipy.special import ndtr

from analytics._checks import Array
from analytics._resampling import SEED, Seed
from analytics.errors import InputError
from analytics.gjr.johnson import johnson_su
from analytics.gjr.model import GJR
from analytics.gjr.moments import gjr_moments
from analytics.gjr.simulation import simulate_gjr


def normal_density(z: Any) -> Any:
    return np.exp(-0.5 * np.square(z)) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Edgeworth:
    """The second-order Edgeworth expansion. Its density can go negative; it is left as it is."""

    mean: float
    variance: float
    skewness: float
    kurtosis: float

    @property
    def _series(self) -> HermiteE:
        return HermiteE([1, 0, 0, self.skewness / 6, (self.kurtosis - 3) / 24, 0, self.skewness**2 / 72])

    def pdf(self, x: Array) -> Array:
        z = (x - self.mean) / np.sqrt(self.variance)
        return normal_density(z) * self._series(z) / np.sqrt(self.variance)

    def cdf(self, x: Array) -> Array:
        z = (x - self.mean) / np.sqrt(self.variance)
        return ndtr(z) - normal_density(z) * HermiteE(self._series.coef[1:])(z)

    def ppf(self, q: Array) -> Array:
        """The first point at which the distribution function reaches q."""
        x = self.mean + np.sqrt(self.variance) * np.linspace(-12, 12, 4801)
        return np.interp(q, np.maximum.accumulate(self.cdf(x)), x)

    @property
    def goes_negative(self) -> bool:
        """Whether the density is negative anywhere within ten standard deviations."""
        return bool((self._series(np.linspace(-10, 10, 4001)) < 0).any())


@dataclass(frozen=True)
class Predictive:
    """The aggregated return's law at one horizon.

    ``curves`` holds each density and distribution function over returns, ``quantiles`` each quantile
    function, and ``distances`` each approximation's KS, Cramér-von Mises and Anderson-Darling distance
    from the simulation. ``notes`` says why an approximation is absent, improper or poor.
    """

    horizon: int
    paths: int
    moments: pd.Series
    curves: pd.DataFrame
    quantiles: pd.DataFrame
    distances: pd.DataFrame
    notes: dict[str, str]


def distances(sample: Array, law: Any) -> dict[str, float]:
    """The largest gap between distribution functions, and the CvM and AD statistics."""
    u, n = law.cdf(np.sort(sample)), sample.size
    ranks = np.arange(1, n + 1)
    inside = np.clip(u, 1e-16, 1 - 1e-16)
    return {
        "ks": float(max((u - (ranks - 1) / n).max(), (ranks / n - u).max())),
        "cvm": float(((u - (ranks - 0.5) / n) ** 2).sum() + 1 / (12 * n)),
        "ad": float(-n - ((2 * ranks - 1) * (np.log(inside) + np.log1p(-inside[::-1]))).mean()),
    }


def predictive_distribution(
    model: GJR, next_variance: float, *, horizon: int = 10, paths: int = 100_000, rng: Seed = SEED
) -> Predictive:
    """Compare "normal", "johnson_su" and "edgeworth" with a seeded "simulation" of the aggregated return."""
    from scipy import stats

    moments = gjr_moments(model, next_variance, horizon=horizon).aggregated.iloc[-1]
    sample = np.sort(simulate_gjr(model, next_variance, horizon=horizon, paths=paths, rng=rng))
    laws, notes = {"normal": stats.norm(moments["mean"], np.sqrt(moments["variance"]))}, {}
    try:
        laws["johnson_su"] = johnson_su(*moments)
    except InputError as error:
        notes["johnson_su"] = str(error)
    gaps = {name: distances(sample, law) for name, law in laws.items()}
    if "johnson_su" in laws and (gap := gaps["johnson_su"]["ks"]) > 0.03 + 1.6 / np.sqrt(paths):
        notes["johnson_su"] = (
            f"Johnson SU misses the simulated distribution by up to {gap:.0%} in probability, because the moments "
            "come from very rare paths. Rely on the simulation."
        )
    if np.isfinite(moments).all():
        laws["edgeworth"] = Edgeworth(*moments)
        gaps["edgeworth"] = distances(sample, laws["edgeworth"])
        if laws["edgeworth"].goes_negative:
            notes["edgeworth"] = "The Edgeworth density goes negative here, so it is not a proper distribution."
    else:
        notes["edgeworth"] = "The Edgeworth expansion needs a finite skewness and kurtosis."

    low, high = np.quantile(sample, [5e-4, 1 - 5e-4])
    edges = np.linspace(low, high, 162)
    x = (edges[1:] + edges[:-1]) / 2
    counts = np.diff(np.searchsorted(sample, edges))
    curves = {("pdf", "simulation"): counts / (paths * np.diff(edges))}
    curves["cdf", "simulation"] = np.searchsorted(sample, x) / paths
    curves |= {(kind, name): getattr(law, kind)(x) for kind in ("pdf", "cdf") for name, law in laws.items()}
    q = np.union1d(ndtr(np.linspace(-3.2, 3.2, 65)), [0.001, 0.01, 0.05])
    quantiles = {"simulation": np.quantile(sample, q)} | {name: law.ppf(q) for name, law in laws.items()}
    return Predictive(
        horizon,
        paths,
        moments,
        pd.DataFrame(curves, pd.Index(x, name="return")),
        pd.DataFrame(quantiles, pd.Index(q, name="probability")),
        pd.DataFrame(gaps).T,
        notes,
    )
