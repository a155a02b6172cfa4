"""Approximations to the multi-period return distribution, held against the exact law."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import HermiteE
from scipy.special import ndtr

from analytics.core.checks import Array
from analytics.core.resampling import SEED, Progress, Seed
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit
from analytics.gjr.innovations import normal_density
from analytics.gjr.johnson import johnson_su
from analytics.gjr.law import AggregatedLaw, aggregated_law, law_costs
from analytics.gjr.model import GJR
from analytics.gjr.moments import gjr_moments
from analytics.gjr.simulation import last, simulated_sums
from analytics.gjr.start import Start

# A Kolmogorov-Smirnov distance that earns a note: about twice the paper's 0.013 for Johnson SU under GJR-t.
_POOR_FIT = 0.03
_BINS = 161  # of the curves, which span all but ``_OFF_CHART`` of the law at each end
_OFF_CHART = 5e-4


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


@dataclass(frozen=True, repr=False)
class Predictive(Result):
    """The aggregated return's law at one horizon.

    ``curves`` holds each density and distribution function over returns, ``quantiles`` each quantile
    function, and ``distances`` each approximation's KS, Cramér-von Mises and Anderson-Darling distance
    from the exact law; the last two are on the scale of a sample of ``paths``.
    ``notes`` says why an approximation is absent, improper or poor.
    """

    horizon: int
    paths: int
    moments: pd.Series
    curves: pd.DataFrame
    quantiles: pd.DataFrame
    distances: pd.DataFrame
    notes: dict[str, str]

    _title = "approximations to the exact law"
    _shows = ("horizon", "distances", "quantiles", "notes")


def _distances_from(exact: AggregatedLaw, law: Any, size: int) -> dict[str, float]:
    """The KS, CvM and AD statistics of ``law`` on a sample of that size from ``exact``, were it free of noise."""
    scores = np.linspace(-5, 5, 1001)
    u = ndtr(scores)
    weights = normal_density(scores) * (scores[1] - scores[0])
    gaps = law.cdf(exact.ppf(u)) - u
    return {
        "ks": float(np.abs(gaps).max()),
        "cvm": size * float(weights @ gaps**2),
        "ad": size * float(weights @ (gaps**2 / (u * (1 - u)))),
    }


@law_costs
def predictive_distribution(
    model: GJR | GJRFit,
    next_variance: float | None = None,
    *,
    horizon: int = 10,
    ar: float | None = None,
    last_return: float | None = None,
    paths: int = 100_000,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Predictive:
    """Compare "normal", "johnson_su" and "edgeworth" with the "exact" law of the aggregated return.

    A seeded "simulation" stands beside them in ``curves`` and ``quantiles``, and enters nothing else.

    Parameters
    ----------
    model : GJR or GJRFit
        The model, or a fit, which also supplies the starting state.
    next_variance : float, optional
        The variance of the first period. A bare model needs it, and a fit's own is the default.
    horizon : int, default 10
        The number of periods in the sum.
    ar : float, optional
        The coefficient of an AR(1) mean, between -1 and 1. By default a fit's own, or 0 for a bare model.
    last_return : float, optional
        The return on which ``ar`` acts first. By default a fit's own, or μ for a bare model.
    paths : int, default 100_000
        The number of simulated paths, at least 100.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Predictive

    Examples
    --------
    >>> import momentscope as ms
    >>> fit = ms.fit_gjr(ms.load_sample("sp500"))
    >>> ms.predictive_distribution(fit, paths=1000).horizon
    10
    """
    from scipy import stats

    exact = aggregated_law(model, next_variance, horizon=horizon, ar=ar, last_return=last_return, progress=progress)
    start = Start.of(model, next_variance, ar, last_return)
    moments = gjr_moments(model, next_variance, horizon=horizon, ar=ar, last_return=last_return).aggregated.iloc[-1]
    sample = np.sort(last(simulated_sums(start, horizon, paths, rng)))
    laws = {"normal": stats.norm(moments["mean"], np.sqrt(moments["variance"]))}
    notes = {}
    try:
        laws["johnson_su"] = johnson_su(*moments)
    except InputError as error:
        notes["johnson_su"] = str(error)
    gaps = {name: _distances_from(exact, law, paths) for name, law in laws.items()}
    if "johnson_su" in laws and (gap := gaps["johnson_su"]["ks"]) > _POOR_FIT:
        notes["johnson_su"] = (
            f"Johnson SU misses the model's distribution by up to {gap:.0%} in probability, because the moments "
            "come from very rare paths. Rely on the exact law."
        )
    if np.isfinite(moments).all():
        laws["edgeworth"] = Edgeworth(*moments)
        gaps["edgeworth"] = _distances_from(exact, laws["edgeworth"], paths)
        if laws["edgeworth"].goes_negative:
            notes["edgeworth"] = "The Edgeworth density goes negative here, so it is not a proper distribution."
    else:
        notes["edgeworth"] = "The Edgeworth expansion needs a finite skewness and kurtosis."
    laws["exact"] = exact

    edges = np.linspace(exact.ppf(_OFF_CHART), exact.ppf(1 - _OFF_CHART), _BINS + 1)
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
