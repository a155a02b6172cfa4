"""Wong's (2020) GMM skewness and kurtosis ratio tests."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from analytics.core.bands import UniformBand
from analytics.core.checks import Array, as_returns, band_level, one_of, standardise, whole, wholes
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, resample, resampled_p, smallest_p
from analytics.core.results import Result
from analytics.core.sums import Horizons, cumulants_of, shuffled_moments, sum_moments
from analytics.errors import InputError

TESTS = ("skew", "kurt", "joint")
SHAPE_CURVES = ("k3", "k4")
_USUAL_HORIZONS = (5, 10, 20)
_EVERY_HORIZON_TO = 20  # beyond this the curves have a thinning selection, so that cost does not grow with the longest
_SELECTED_HORIZONS = 40


@dataclass(frozen=True, repr=False)
class RatioTests(Result):
    """The tests by horizon in ``table``; scaled sd, k3 and k4 from horizon 1 up in ``profile``.

    With permutations, ``table`` gains ``*_p_perm``, ``profile`` gains the uniform band's ``*_lower`` and
    ``*_upper``, and ``draws`` holds the permuted statistics (draw, horizon, test). ``combined_p`` is then one
    permutation p-value for the joint tests and the k3 and k4 curves together. ``level`` is the bands' confidence level.
    """

    table: pd.DataFrame
    observed: pd.DataFrame
    bands: dict[str, UniformBand]
    draws: Array
    level: float
    combined_p: float | None = None

    _title = "skewness and kurtosis ratio tests"
    _shows = ("overall_p", "_tests")

    @property
    def _tests(self) -> pd.DataFrame:
        suffix = "_p_perm" if self.draws.size else "_p"
        return self.table[[*TESTS, *(name + suffix for name in TESTS)]]

    @property
    def profile(self) -> pd.DataFrame:
        edges = {
            f"{name}_{side}": edge
            for name, band in self.bands.items()
            for side, edge in zip(("lower", "upper"), band.limits(self.level), strict=True)
        }
        return self.observed.assign(**edges)

    def outside(self, curve: str) -> pd.Series:
        """By horizon, whether "sd", "k3" or "k4" is outside its band. It needs permutations."""
        if not self.bands:
            raise InputError("There is no band without permutations: draws must be above 0.")
        values = self.observed[one_of(curve, "curve", self.bands)]
        lower, upper = self.bands[curve].limits(self.level)
        # At horizon 1 the curve and its band are one point, but for rounding.
        return ((values < lower) | (values > upper)) & (values.index > 1)

    @property
    def overall_p(self) -> float | None:
        """The permutation p-value of the largest joint statistic, which allows for testing several horizons."""
        if not self.draws.size:
            return None
        return float(resampled_p(self.table["joint"].to_numpy().max(), self.draws[:, :, 2].max(axis=1)))

    def at_level(self, level: float) -> "RatioTests":
        """The same permutations read at another confidence level."""
        return replace(self, level=band_level(level))


def cumulants(z: Array) -> tuple[float, float, float, float]:
    """Cumulants of order three to six of a standardised sample."""
    square = z * z
    m3, m4, m5, m6 = (float(v.mean()) for v in (square * z, square**2, square**2 * z, square**2 * square))
    return m3, m4 - 3, m5 - 10 * m3, m6 - 15 * m4 - 10 * m3**2 + 30


def ratio_statistics(moments: Array, z: Array, horizons: Horizons) -> Array:
    """The one-period conditions just identify the parameters, which reduces eqs. 13-33 to this form."""
    k3, k4, k5, k6 = cumulants(z)
    h = horizons.astype(float)
    n = z.size - h + 1
    g = h * (h - 1) * (2 * h - 1)
    d3 = moments[..., 2] - h * k3
    d4 = moments[..., 3] - 3 * h**2 - h * k4
    v33 = 3 * h**2 * (h**2 - 1) + 3 * g * (k4 + k3**2)
    v34 = 6 * h**2 * (h - 1) * (7 * h + 1) * k3 + g * (4 * k5 + 10 * k3 * k4)
    v44 = (
        8 * h * (h - 1) * (36 * h**3 - 9 * h**2 + 16 * h + 1) / 5
        + 4 * h**2 * (h - 1) * (25 * h + 1) * k4
        + 24 * h**2 * (h - 1) * (5 * h + 2) * k3**2
        + g * (16 * k6 + 48 * k3 * k5 + 34 * k4**2) / 3
    )
    determinant = v33 * v44 - v34**2
    singular = (v33 < 1e-8 * h**4) | (determinant < 1e-10 * v33 * v44)
    if singular.any():
        raise InputError(
            f"The series takes too few distinct values for the ratio tests at horizon {horizons[singular][0]}. "
            "Use a longer horizon or a lower frequency."
        )
    joint = (d3**2 * v44 - 2 * d3 * d4 * v34 + d4**2 * v33) / determinant
    return np.stack([n * d3**2 / v33, n * d4**2 / v44, n * joint], axis=-1)


def scaled_cumulants(moments: Array, h: Horizons, sigma: float) -> dict[str, Array]:
    variance, third, fourth = cumulants_of(moments)
    return {"sd": sigma * np.sqrt(variance / h), "k3": third / h, "k4": fourth / h}


def combined_p(joint: Array, curves: list[Array]) -> float:
    """One p-value from arrays with a column for each horizon, a first row for the sample and one for each permutation.

    The kurtosis statistic is blurred by the sampling error of the variance ratio, so it can miss clustering that takes
    the k4 curve far outside its band. The joint tests have half the weight, and the curves' edges share the other half.
    """
    edges = []
    for curve in curves:
        later = curve[:, 1:]  # horizon 1 is the same in every order
        scores = (later - later.mean(axis=0)) / np.maximum(later.std(axis=0), 1e-100)
        edges += [scores.max(axis=1), -scores.min(axis=1)]
    return smallest_p(np.array([joint.max(axis=1), *edges]), [1] + [len(edges)] * len(edges))


@costs("Permuting the returns", a_return=8e-9, a_sum=5e-11)
def ratio_tests(
    returns: ArrayLike,
    *,
    horizons: Iterable[int] | None = None,
    draws: int = 999,
    level: float = 0.95,
    wrap: bool = False,
    rng: Seed = SEED,
    progress: Progress = None,
) -> RatioTests:
    """Test whether third and fourth cumulants grow in proportion to the horizon, as they do if i.i.d.

    The skewness and kurtosis statistics are χ²(1) and the joint one χ²(2) if eighth moments exist; the permutation
    p-values are exact for any i.i.d. series. Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, in any unit.
    horizons : whole numbers, optional
        From 2 to half the sample. By default those of 5, 10 and 20 that fit.
    draws : int, default 999
        The number of permutations. With 0 there are no bands and no permutation p-values.
    level : float, default 0.95
        The confidence level of the uniform bands, from 0.5 up to but not including 1.
    wrap : bool, default False
        Also count the sums that run from the end of the sample round to its start, which the paper does not. A crash
        on the first or last day then cannot pass for dependence.

    Returns
    -------
    RatioTests

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.ratio_tests(ms.load_sample("sp500")).overall_p < 0.01
    True
    """
    x = as_returns(returns)
    z = standardise(x)
    if horizons is None:
        horizons = [h for h in _USUAL_HORIZONS if h <= x.size // 2]
    tested = np.array(wholes(horizons, "horizon", 2, x.size // 2))
    draws = whole(draws, "draws", 0)
    level = band_level(level)
    short = np.arange(1, min(tested[-1], _EVERY_HORIZON_TO) + 1)
    selected = np.geomspace(1, tested[-1], _SELECTED_HORIZONS).round()
    grid = np.unique(np.concatenate([short, selected, tested])).astype(np.int64)
    at = np.searchsorted(grid, tested)

    moments = sum_moments(z, grid, bool(wrap))
    observed = ratio_statistics(moments[at], z, tested)
    profile = scaled_cumulants(moments, grid, x.std())
    table = {}
    bands = {}
    together = None
    permuted = np.empty((0, tested.size, 3))
    if draws:
        shuffles = resample(
            lambda words: shuffled_moments(z, words, grid, bool(wrap)),
            draws=draws,
            length=x.size,
            words=x.size,
            rng=rng,
            progress=progress,
        )
        permuted = ratio_statistics(shuffles[:, at], z, tested)
        curves = scaled_cumulants(shuffles, grid, x.std())
        bands = {name: UniformBand.of(drawn) for name, drawn in curves.items()}
        joint = np.vstack([observed[:, 2], permuted[:, :, 2]])
        together = combined_p(joint, [np.vstack([profile[name], curves[name]]) for name in SHAPE_CURVES])
    for i, name in enumerate(TESTS):
        table[name] = observed[:, i]
        table[f"{name}_p"] = chdtrc(2 if name == "joint" else 1, observed[:, i])
        if draws:
            table[f"{name}_p_perm"] = resampled_p(observed[:, i], permuted[:, :, i])
    table |= {name: profile[name][at] for name in ("sd", "k3", "k4")}
    return RatioTests(
        pd.DataFrame(table, pd.Index(tested, name="horizon")),
        pd.DataFrame(profile, pd.Index(grid, name="horizon")),
        bands,
        permuted,
        level,
        together,
    )
