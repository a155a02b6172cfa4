"""Curves that known processes give: exact where the paper derives them, simulated otherwise."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from analytics.core.checks import Array, as_returns, band_level, one_of, real, whole
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, Words, resample
from analytics.data.processes import simulate_process
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit, checked_fit
from analytics.gjr.simulation import sample_path
from analytics.moment_ratio.curves import MomentRatio, checked_shape, curves_of, moment_ratio_curve, slowness_of_power
from analytics.moment_ratio.kernels import standardised_power_sums

ANALYTIC_PATTERNS = {
    "normal": "Normal",
    "laplace": "Laplace",
    "t3": "Student t(3)",
    "bernoulli": "Bernoulli",
    "arma": "ARMA log price",
}


def _t3_mean_absolute(n: int) -> float:
    k = np.arange(max(n - 1, 0))
    falling = np.exp(gammaln(max(n - 1, 1)) - gammaln(n - 1 - k) - k * np.log(n))
    return float(n - (n - 1) * (falling / ((k + 1) * (k + 2))).sum())


def analytic_curve(
    pattern: str, *, power: float = 1, max_horizon: int = 100, phi: float = 0.95, theta: float = 0.1
) -> Array:
    """The population curve for ζ = 1 or 2 (Groenendijk, Lucas and de Vries 1998, eqs. 7-9 and 12).

    The "arma" pattern has the log price p(t) = φ p(t-1) + ε(t) - θ ε(t-1).

    Parameters
    ----------
    pattern : {"normal", "laplace", "t3", "bernoulli", "arma"}
        The law of independent returns, or "arma" for a stationary log price.
    power : {1, 2}, default 1
        The power ζ of the absolute returns.
    max_horizon : int, default 100
        The longest horizon, in periods.
    phi : float, default 0.95
        The autoregressive coefficient φ of "arma", between -1 and 1.
    theta : float, default 0.1
        The moving average coefficient θ of "arma", between -1 and 1.

    Returns
    -------
    array
        In log10, from horizon 1.

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.analytic_curve("bernoulli", max_horizon=2).round(4))
    [ 0.     -0.1505]
    """
    one_of(pattern, "pattern", ANALYTIC_PATTERNS)
    if power not in (1, 2):
        raise InputError(f"The exact curves are known for a power of ζ = 1 and ζ = 2 only, not {power}.")
    n = np.arange(1, whole(max_horizon, "max_horizon", 2) + 1)
    if pattern == "arma":
        phi = real(phi, "phi", -1, 1)
        theta = real(theta, "theta", -1, 1)
        level = (1 - 2 * theta * phi + theta**2) / (1 - phi**2)
        moment = (2 * (1 - phi**n) * level + 2 * theta * phi ** (n - 1)) ** (power / 2)
    elif power == 2 or pattern == "normal":
        return np.zeros(n.size)
    elif pattern == "laplace":
        moment = np.exp(gammaln(n + 0.5) - gammaln(n))
    elif pattern == "t3":
        moment = np.array([_t3_mean_absolute(int(size)) for size in n])
    else:
        moment = np.exp(gammaln(n + 1) - gammaln(n // 2 + 1) - gammaln((n - 1) // 2 + 1) - n * np.log(2))
    return np.log10(moment / moment[0]) - power / 2 * np.log10(n)


def _simulated_curves(
    draw: Callable[[np.random.Generator], Array],
    length: int,
    shapes: Sequence[tuple[float, float, int]],
    draws: int,
    rng: Seed,
    progress: Progress = None,
) -> list[Array]:
    """For each shape, the curves of the same samples. The shapes share their horizon."""
    powers = np.array([power for power, _, _ in shapes])
    horizon = shapes[0][2]

    def statistic(seeds: Words) -> Array:
        with np.errstate(all="ignore"):
            samples = np.array([draw(np.random.default_rng(seed)) for seed in seeds])
        return standardised_power_sums(samples, powers, horizon)

    sums = resample(statistic, draws=whole(draws, "draws", 2), length=length, words=4, rng=rng, progress=progress)
    curves = [curves_of(sums[:, i], length, power, alpha) for i, (power, alpha, _) in enumerate(shapes)]
    if not np.isfinite(curves).all():
        raise InputError("The process explodes when simulated, so it implies no curve. Use a stationary one.")
    return curves


_simulation_costs = costs("Simulating the moment ratios", a_return=2e-8, a_sum=3e-11, times=slowness_of_power)


@_simulation_costs
def simulated_curve(
    process: str,
    *,
    power: float = 1,
    max_horizon: int = 100,
    stability: float = 2,
    length: int = 5000,
    draws: int = 100,
    rng: Seed = SEED,
    **parameters: float,
) -> Array:
    """The average curve of ``draws`` samples of ``simulate_process(process, **parameters)``.

    Parameters
    ----------
    process : str
        The name of a process that ``simulate_process`` knows, such as "garch".
    power : float, default 1
        The power ζ of the absolute returns, above 0 and at most 2.
    max_horizon : int, default 100
        The longest horizon, in periods. It is cut to a quarter of the sample.
    stability : float, default 2
        The curve's stability index α. It has this name because ``alpha`` is a parameter of some processes.
    length : int, default 5000
        The number of returns in each sample.
    draws : int, default 100
        The number of simulated samples.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    **parameters : float
        The process's own parameters, such as ``phi=0.25``.

    Returns
    -------
    array
        In log10, from horizon 1.

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.simulated_curve("ar", power=2, phi=0.25)[1].round(2))
    0.1
    """

    def draw(source: np.random.Generator) -> Array:
        return simulate_process(process, length=length, rng=source, **parameters)

    shape = checked_shape(whole(length, "length", 30), power, stability, max_horizon, alpha_name="stability")
    return _simulated_curves(draw, length, [shape], draws, rng)[0].mean(axis=0)


@_simulation_costs
def pattern_band(
    returns: ArrayLike,
    process: str,
    *,
    power: float = 1,
    max_horizon: int = 100,
    draws: int = 400,
    level: float = 0.95,
    rng: Seed = SEED,
    progress: Progress = None,
    **parameters: float,
) -> MomentRatio:
    """The curve of ``returns`` with the uniform band of equally long samples of a process.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    process : str
        The name of a process that ``simulate_process`` knows, such as "garch".
    power : float, default 1
        The power ζ of the absolute returns, above 0 and at most 2.
    max_horizon : int, default 100
        The longest horizon, in periods. It is cut to a quarter of the sample.
    draws : int, default 400
        The number of simulated samples.
    level : float, default 0.95
        The confidence level of the uniform band: the share of drawn curves that stay inside it at every horizon.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.
    **parameters : float
        The process's own parameters, such as ``phi=0.25``.

    Returns
    -------
    MomentRatio
        Its ``mean`` is the process's curve, and ``curve_outside`` marks what the process does not explain.

    Examples
    --------
    >>> import momentscope as ms
    >>> print(ms.pattern_band(ms.load_sample("sp500"), "normal", power=2).curve_outside.any())
    True
    """
    options: dict[str, Any] = {"max_horizon": max_horizon, "draws": draws, "level": level, **parameters}
    return pattern_bands(returns, process, powers=[power], rng=rng, progress=progress, **options)[0]


@_simulation_costs
def pattern_bands(
    returns: ArrayLike,
    process: str,
    *,
    powers: Iterable[float] = (1, 2),
    max_horizon: int = 100,
    draws: int = 400,
    level: float = 0.95,
    rng: Seed = SEED,
    progress: Progress = None,
    **parameters: float,
) -> list[MomentRatio]:
    """``pattern_band`` at several powers, in little more than the time of one.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    process : str
        The name of a process that ``simulate_process`` knows, such as "garch".
    powers : iterable of float, default (1, 2)
        Each power ζ, above 0 and at most 2.
    max_horizon : int, default 100
        The longest horizon, in periods. It is cut to a quarter of the sample.
    draws : int, default 400
        The number of simulated samples.
    level : float, default 0.95
        The confidence level of the uniform band: the share of drawn curves that stay inside it at every horizon.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.
    **parameters : float
        The process's own parameters, such as ``phi=0.25``.

    Returns
    -------
    list of MomentRatio
        In the order of ``powers``.

    Examples
    --------
    >>> import momentscope as ms
    >>> [band.power for band in ms.pattern_bands(ms.load_sample("sp500"), "normal", draws=50)]
    [1.0, 2.0]
    """
    x = as_returns(returns)
    level = band_level(level)
    listed = list(powers) if isinstance(powers, Iterable) else [powers]
    shapes = [checked_shape(x.size, power, 2, max_horizon) for power in listed]
    if not shapes:
        raise InputError("Give at least one power.")

    def draw(source: np.random.Generator) -> Array:
        return simulate_process(process, length=x.size, rng=source, **parameters)

    own = [moment_ratio_curve(x, power=power, max_horizon=max_horizon) for power in listed]
    simulated = _simulated_curves(draw, x.size, shapes, draws, rng, progress)
    return [
        MomentRatio(curve, curves, power, alpha, 1, level)
        for curve, curves, (power, alpha, _) in zip(own, simulated, shapes, strict=True)
    ]


@_simulation_costs
def model_band(
    returns: ArrayLike,
    fit: GJRFit,
    *,
    power: float = 1,
    max_horizon: int = 100,
    alpha: float = 2,
    draws: int = 500,
    level: float = 0.95,
    rng: Seed = SEED,
    progress: Progress = None,
) -> MomentRatio:
    """The curve of ``returns`` with the uniform band of equally long samples from the fitted model.

    ``curve_outside`` marks what the model does not explain. Estimation error is ignored.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    fit : GJRFit
        The fit to simulate from. Its samples have a constant mean: an AR(1) term is left out.
    power : float, default 1
        The power ζ of the absolute returns, above 0 and at most 2.
    max_horizon : int, default 100
        The longest horizon, in periods. It is cut to a quarter of the sample.
    alpha : float, default 2
        The stability index α, by which sums scale as n^(1/α). It is 2 for any finite variance.
    draws : int, default 500
        The number of simulated samples.
    level : float, default 0.95
        The confidence level of the uniform band: the share of drawn curves that stay inside it at every horizon.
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
    >>> returns = ms.load_sample("sp500")
    >>> ms.model_band(returns, ms.fit_gjr(returns), draws=100).upper.size
    100
    """
    x = as_returns(returns)
    fit = checked_fit(fit)
    level = band_level(level)
    power, alpha, horizon = checked_shape(x.size, power, alpha, max_horizon)

    def draw(source: np.random.Generator) -> Array:
        return sample_path(fit.model, float(fit.variance[0]), x.size, source)

    curve = moment_ratio_curve(x, power=power, max_horizon=max_horizon, alpha=alpha)
    (curves,) = _simulated_curves(draw, x.size, [(power, alpha, horizon)], draws, rng, progress)
    return MomentRatio(curve, curves, power, alpha, block=1, level=level)
