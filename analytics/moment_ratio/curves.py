"""Moment ratio curves with uniform bootstrap bands (Groenendijk, Lucas and de Vries 1998)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analytics.core.bands import UniformBand
from analytics.core.checks import Array, as_returns, band_level, real, standardise, whole
from analytics.core.cost import Options, costs
from analytics.core.resampling import SEED, Progress, Seed, Words, resample
from analytics.core.results import Result
from analytics.core.sums import SIZE, SQUARE, sum_moments
from analytics.errors import InputError
from analytics.moment_ratio.kernels import bootstrap_sums, power_sums

_VARIANCE_BLOCK = 10  # the paper's block length for ζ = 2, which keeps some volatility clustering in each draw
_LEAST_DEFINED = 0.95  # the share of the draws that must have a curve


@dataclass(frozen=True, repr=False)
class MomentRatio(Result):
    """A curve and its band over horizons 1..N, in log10. ``draws`` holds every resampled curve."""

    curve: Array
    draws: Array
    power: float
    alpha: float
    block: int
    level: float

    _title = "a curve and its uniform band"
    _shows = ("power", "level", "curve_p", "axis_p", "slope", "_some_horizons")

    @property
    def _some_horizons(self) -> pd.DataFrame:
        frame = pd.DataFrame({"curve": self.curve, "lower": self.lower, "upper": self.upper}, self.horizons)
        return frame[frame.index.isin([2, 5, 10, 20, 50, self.curve.size])].rename_axis("horizon")

    @cached_property
    def band(self) -> UniformBand:
        return UniformBand.of(self.draws)

    @property
    def horizons(self) -> NDArray[np.int64]:
        return np.arange(1, self.curve.size + 1)

    @property
    def mean(self) -> Array:
        return self.band.mean

    @property
    def lower(self) -> Array:
        return self.band.limits(self.level)[0]

    @property
    def upper(self) -> Array:
        return self.band.limits(self.level)[1]

    @property
    def curve_outside(self) -> NDArray[np.bool_]:
        return (self.curve < self.lower) | (self.curve > self.upper)

    @property
    def axis_outside(self) -> NDArray[np.bool_]:
        return (self.lower > 0) | (self.upper < 0)

    @property
    def curve_p(self) -> float:
        """Uniform p-value of the curve leaving the band at any horizon."""
        return self.band.p_value(self.curve)

    @property
    def axis_p(self) -> float:
        """Uniform p-value of the zero axis leaving the band at any horizon."""
        return self.band.p_value(np.zeros_like(self.curve))

    @property
    def slope(self) -> float:
        """Scaling-law slope of log E|n-period return|^ζ on log n; ζ/2 for a normal random walk."""
        return float(np.polyfit(np.log10(self.horizons), self.curve, 1)[0] + self.power / self.alpha)

    def at_level(self, level: float) -> "MomentRatio":
        """The same draws read at another level, with no resampling."""
        return replace(self, level=band_level(level))


def checked_shape(
    length: int, power: float, alpha: float, max_horizon: int, *, alpha_name: str = "alpha"
) -> tuple[float, float, int]:
    """Check ζ and α, and cut the horizon to a quarter of the sample. ``alpha_name`` is the caller's name for α."""
    return (
        real(power, "The power ζ", 0, 2, ends="(]"),
        real(alpha, f"The stability index α ({alpha_name})", 0, 2, ends="(]"),
        min(whole(max_horizon, "max_horizon", 2), length // 4),
    )


def curves_of_means(means: Array, power: float, alpha: float) -> Array:
    """Eq. 13 from the mean powers. A curve whose n-period returns all vanish comes back as NaN."""
    n = np.arange(1, means.shape[-1] + 1)
    # The data have unit variance, so anything this small is rounding.
    means = np.where(means > 1e-11**power, means, np.nan)
    return np.log10(means / means[..., :1]) - power / alpha * np.log10(n)


def curves_of(sums: Array, length: int, power: float, alpha: float) -> Array:
    """The same from the sums of powers, over the windows that fit within ``length`` returns."""
    windows = length - np.arange(sums.shape[-1])
    return curves_of_means(sums / windows, power, alpha)


def slowness_of_power(_length: int, options: Options) -> float:
    """For a cost: the kernel is many times faster for the paper's two powers than for any other."""
    return 1 if options.get("power", 1) in (1, 2) else 15


@costs("Computing a curve", a_sum=1e-8)
def moment_ratio_curve(returns: ArrayLike, *, power: float = 1, max_horizon: int = 100, alpha: float = 2) -> Array:
    """The curve of ``moment_ratio`` alone, with no resampling.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    power : float, default 1
        The power ζ of the absolute returns, above 0 and at most 2.
    max_horizon : int, default 100
        The longest horizon, in periods. It is cut to a quarter of the sample.
    alpha : float, default 2
        The stability index α, by which sums scale as n^(1/α). It is 2 for any finite variance.

    Returns
    -------
    array
        In log10, from horizon 1.

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.moment_ratio_curve(ms.load_sample("sp500"), power=2)[1].round(2))
    -0.03
    """
    x = standardise(as_returns(returns))
    power, alpha, horizon = checked_shape(x.size, power, alpha, max_horizon)
    if power in (1, 2):
        moments = sum_moments(x, np.arange(1, horizon + 1), wrap=False)
        curve = curves_of_means(moments[:, SIZE if power == 1 else SQUARE], power, alpha)
    else:
        curve = curves_of(power_sums(x, power, horizon), x.size, power, alpha)
    if np.isnan(curve).any():
        raise InputError(
            f"The series repeats itself exactly every {np.isnan(curve).argmax() + 1} periods, so its moment "
            "ratio is undefined there. Use a series with some randomness."
        )
    return curve


def longest_block(length: int) -> int:
    """With longer blocks, a draw is made of so few that the band rejects pure noise more often than its level says."""
    return math.isqrt(length)


def automatic_block(returns: ArrayLike) -> int:
    """Politis and White's (2004) block length, the longer of those for returns and their sizes."""
    from arch.bootstrap import optimal_block_length

    x = standardise(as_returns(returns))
    with np.errstate(all="ignore"):
        lengths = optimal_block_length(np.column_stack([x, np.abs(x)]))["circular"].fillna(1)
    return int(np.clip(np.ceil(lengths.max()), 1, longest_block(x.size)))


@costs("Resampling the moment ratios", a_return=1.5e-9, a_sum=2e-11, times=slowness_of_power)
def moment_ratio(
    returns: ArrayLike,
    *,
    power: float = 1,
    max_horizon: int = 100,
    block: int | Literal["auto"] | None = None,
    draws: int = 1000,
    level: float = 0.95,
    alpha: float = 2,
    rng: Seed = SEED,
    progress: Progress = None,
) -> MomentRatio:
    """The curve log10[E|r(n)|^ζ / (n^(ζ/α) E|r(1)|^ζ)] with its uniform bootstrap band.

    Returns, and each bootstrap sample, are demeaned. See Groenendijk, Lucas and de Vries (1998), eqs. 13-18.

    Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    power : float, default 1
        The power ζ of the absolute returns, above 0 and at most 2.
    max_horizon : int, default 100
        The longest horizon, in periods. It is cut to a quarter of the sample.
    block : int or "auto", optional
        The length of the bootstrap's moving blocks, at most the root of the number of returns. By default 10 for
        ζ = 2, and 1 otherwise. "auto" is Politis and White's (2004) choice. Both are cut to that limit.
    draws : int, default 1000
        The number of bootstrap samples.
    level : float, default 0.95
        The confidence level of the uniform band: the share of drawn curves that stay inside it at every horizon.
    alpha : float, default 2
        The stability index α, by which sums scale as n^(1/α). It is 2 for any finite variance.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    MomentRatio

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.moment_ratio(ms.load_sample("sp500")).axis_outside.any())
    True
    """
    curve = moment_ratio_curve(returns, power=power, max_horizon=max_horizon, alpha=alpha)
    x = standardise(as_returns(returns))
    draws = whole(draws, "draws", 2)
    level = band_level(level)
    if block is None:
        block = min(_VARIANCE_BLOCK, longest_block(x.size)) if power == 2 else 1
    elif block == "auto":
        block = automatic_block(x)
    size = whole(block, f"With {x.size:,} returns, the block length", 1, longest_block(x.size))
    own_path = np.concatenate([[0.0], np.cumsum(x)])

    def statistic(words: Words) -> Array:
        return curves_of(bootstrap_sums(x, own_path, words, size, float(power), curve.size), x.size, power, alpha)

    blocks = math.ceil(x.size / size)
    curves = resample(statistic, draws=draws, length=x.size, words=blocks, rng=rng, progress=progress)
    defined = np.isfinite(curves).all(axis=1)
    if defined.mean() < _LEAST_DEFINED:
        raise InputError(
            f"The series moves so rarely that {1 - defined.mean():.0%} of bootstrap samples are constant. "
            "Use a longer period or a lower frequency."
        )
    return MomentRatio(curve, curves if defined.all() else curves[defined], float(power), float(alpha), size, level)
