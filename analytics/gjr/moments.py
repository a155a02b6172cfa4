"""Term structures of conditional moments (Alexander, Lazar and Stanescu 2021, Theorems 1 and 2).

The theorems' nested sums are evaluated as linear recursions, which cost O(n) and have no singularity at
φ = 1 or φ = E[a²].
"""

from dataclasses import dataclass, replace
from math import comb

import numpy as np
import pandas as pd

from analytics.core.checks import Array, one_of, whole
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit
from analytics.gjr.grid import VarianceGrid
from analytics.gjr.model import GJR
from analytics.gjr.start import Start

COLUMNS = ["mean", "variance", "skewness", "kurtosis"]
FRAMES = ("aggregated", "forward", "aggregated_variance", "forward_variance")
MAX_HORIZON = 100_000
METHODS = ("exact", "taylor")


@dataclass(frozen=True, repr=False)
class GJRMoments(Result):
    """Four frames indexed 1..horizon, with columns mean, variance, skewness and kurtosis (normal = 3).

    No entry is NaN. ``inf`` marks a moment that does not exist or overflows, and ``missing`` gives the
    reason by (frame, column). A variance known for certain, as at step 1, has skewness 0 and kurtosis 3.
    """

    aggregated: pd.DataFrame
    forward: pd.DataFrame
    aggregated_variance: pd.DataFrame
    forward_variance: pd.DataFrame
    method: str
    missing: dict[tuple[str, str], str]

    _title = "moments by horizon"
    _shows = ("method", "aggregated", "missing")


def needed_order(frame: str, order: int) -> int:
    """The moment of the innovations that a frame's moment of this order needs. A variance is a square already."""
    return 2 * order if frame.endswith("variance") else order


def moment_exists(model: GJR, frame: str, order: int) -> bool:
    """A variance that does not react to shocks is certain, and has every moment."""
    certain = frame.endswith("variance") and model.alpha == model.gamma == 0
    return certain or model.dist.tail > needed_order(frame, order)


def _finite(value: float) -> float:
    """Lets a recursion run past a moment that does not exist; what depends on it is struck out later."""
    return value if np.isfinite(value) else 0.0


def _return_moments(model: GJR, horizon: int, grid: VarianceGrid | None) -> tuple[Array, Array]:
    """Central moments two to four of aggregated and of forward returns from a variance of 1, by step and order.

    Without a grid, the fractional moments take the paper's second-order Taylor values.
    """
    omega = model.omega
    phi = model.persistence
    tau = _finite(model.dist.moment(3))
    kappa = _finite(model.dist.moment(4))
    # Expectations of products of the innovation z and the multiplier a.
    aa = _finite(model.expectation(2, 0))
    za = _finite(model.expectation(1, 1))
    zza = _finite(model.expectation(1, 2))
    zaa = _finite(model.expectation(2, 1))
    exact = grid.fractional_moments(horizon) if grid else None

    aggregated, forward = np.empty((2, horizon, 3))
    # Each name lists a product's factors: s is the sum of earlier shocks and h the next variance.
    h = hh = np.float64(1)  # which overflows to inf, where a Python float would raise
    ss = sss = ssss = sh = ssh = shh = 0 * h
    for n in range(horizon):
        if exact:
            h15, sh15 = (part[n] for part in exact)
        else:
            root = np.sqrt(h)
            h15 = (5 * h * root + 3 * hh / root) / 8
            sh15 = 0.75 * root * (sh + shh / (2 * h))
            h25 = root * (15 * hh - 7 * h * h) / 8
            shh = aa * shh + 2 * omega * (phi * sh + za * h15) + zaa * h25
        ss = ss + h
        sss = sss + 3 * sh + tau * h15
        ssss = ssss + 6 * ssh + 4 * tau * sh15 + kappa * hh
        aggregated[n] = ss, sss, ssss
        forward[n] = h, tau * h15, kappa * hh
        sh = phi * sh + za * h15
        ssh = omega * ss + phi * ssh + 2 * za * sh15 + zza * hh
        hh = omega**2 + 2 * omega * phi * h + aa * hh
        h = omega + phi * h
    return aggregated, forward


def weighted_moments(model: GJR, variances: Array, weights: Array, grid: VarianceGrid) -> Array:
    """Variance, skewness and kurtosis of weighted sums of shocks, as a (horizon, moment, start) array.

    ``weights[n - 1]`` belongs to the shock with n periods left to act. That calls for a backward recursion, in
    which the variance is linear in the starting one and the higher moments are held on the grid.
    """
    omega = model.omega
    phi = model.persistence
    tau = _finite(model.dist.moment(3))
    kappa = _finite(model.dist.moment(4))
    za = _finite(model.expectation(1, 1))
    zza = _finite(model.expectation(1, 2))
    read = grid.reader(variances)
    constant = slope = 0.0
    third = fourth = np.zeros(grid.variances.size)  # over the starting variance to the power 1.5 and 2
    moments = np.empty((weights.size, 3, variances.size))
    for n, w in enumerate(weights):
        constant += slope * omega
        later_variance = constant / grid.variances + slope * zza
        fourth = w**4 * kappa + 6 * w**2 * later_variance + 4 * w * (grid.signed @ third) + grid.square @ fourth
        third = w**3 * tau + 3 * w * slope * za + grid.power @ third
        slope = w**2 + phi * slope
        second = constant / variances + slope
        skewness = (read * third).sum(axis=1) / second**1.5
        kurtosis = (read * fourth).sum(axis=1) / second**2
        moments[n] = second * variances, skewness, kurtosis
    moments[:, np.array([2, 3, 4]) >= model.dist.tail] = np.inf
    return np.where(np.isfinite(moments), moments, np.inf)


def _variance_moments(model: GJR, means: Array) -> tuple[Array, Array]:
    """Central moments two to four of aggregated and of forward variances, as (step, order) arrays.

    The state is E[D^i d^j], with d the variance less its mean and D the sum of earlier d. Working with
    deviations avoids the cancellation that ruins raw moments when α is small.
    """
    raw = [_finite(model.shock_moment(k)) for k in range(5)]
    central = [sum(comb(k, i) * raw[i] * (-raw[1]) ** (k - i) for i in range(k + 1)) for k in range(5)]
    central[1] = 0.0
    # d' = a d + (a - φ) m, so E[d'^j] mixes the E[d^k] with weights E[a^k (a - φ)^(j-k)] m^(j-k).
    mix = np.zeros((5, 5))
    exponent = np.zeros((5, 5))
    add = np.zeros((5, 5, 5, 5))
    for j in range(5):
        for k in range(j + 1):
            joint = sum(comb(k, i) * model.persistence ** (k - i) * central[j - k + i] for i in range(k + 1))
            mix[k, j] = comb(j, k) * joint
            exponent[k, j] = j - k
            for power in range(5 - j):
                add[j, power, j - k, power + k] = comb(j, k)
    steps = mix * means[:, None, None] ** exponent
    summing = add.reshape(25, 25)
    wanted = np.add.outer(np.arange(5), np.arange(5)) <= 4
    state = np.zeros((5, 5))
    summed = np.empty((means.size, 5, 5))
    state[0, 0] = 1.0
    for n in range(means.size):
        summed[n] = (summing @ state.ravel()).reshape(5, 5)
        # The cap keeps an overflowing fourth moment from spoiling the lower ones.
        state = np.where(wanted, np.minimum(summed[n] @ steps[n], 1e280), 0)
    summed[np.maximum.accumulate(summed >= 1e270)] = np.inf
    return summed[:, 2:, 0], summed[:, 0, 2:]


def _frame(mean: Array, central: Array, unit: float) -> pd.DataFrame:
    variance, third, fourth = central.T
    certain = variance == 0
    skewness = np.where(certain, 0, third / variance / np.sqrt(variance))
    kurtosis = np.where(certain, 3, fourth / variance / variance)
    values = np.column_stack([mean, variance * unit, skewness, kurtosis])
    values[~np.isfinite(values)] = np.inf
    values[np.isinf(variance), 2:] = np.inf
    return pd.DataFrame(values, pd.RangeIndex(1, mean.size + 1, name="horizon"), COLUMNS)


def _strike_out(frames: dict[str, pd.DataFrame], model: GJR, method: str) -> dict[tuple[str, str], str]:
    """Set to inf the moments that the innovations cannot support, and give each inf its reason."""
    nu = model.dist.tail
    missing = {}
    for name, frame in frames.items():
        of_variance = name.endswith("variance")
        for order, column in enumerate(COLUMNS, start=1):
            needs = needed_order(name, order)
            subject = f"The {column} of {'future variances' if of_variance else 'returns'}"
            if not moment_exists(model, name, order):
                first_row = 1 if of_variance else 0  # the first period's variance is known
                frame.iloc[first_row:, order - 1] = np.inf
                missing[name, column] = f"{subject} does not exist: it needs ν > {needs}, and ν is {nu:.3g}."
            elif (method, name, order) == ("taylor", "aggregated", 4) and model.skewed and nu <= 5:
                frame.iloc[2:, 3] = np.inf
                missing[name, column] = f"The Taylor formula for the kurtosis needs ν > 5, and ν is {nu:.3g}."
            elif np.isinf(values := frame[column].to_numpy()).any():
                step = np.isinf(values).argmax() + 1
                missing[name, column] = f"{subject} explodes, and is too large to compute from step {step} on."
    return missing


def _under_autoregression(model: GJR, weights: Array, means: Array, unit: float) -> pd.DataFrame:
    """The frame of a weighted sum of shocks, for a model that is scaled to start from a variance of 1."""
    variance, skewness, kurtosis = weighted_moments(model, np.ones(1), weights, VarianceGrid.of(model, 1.0))[..., 0].T
    values = np.column_stack([means, variance * unit, skewness, kurtosis])
    return pd.DataFrame(values, pd.RangeIndex(1, means.size + 1, name="horizon"), COLUMNS)


def gjr_moments(
    model: GJR | GJRFit,
    next_variance: float | None = None,
    *,
    horizon: int = 120,
    method: str = "exact",
    ar: float | None = None,
    last_return: float | None = None,
) -> GJRMoments:
    """Moments of forward and aggregated returns and variances, given the first period's variance.

    "exact" is free of Taylor and simulation error, and accurate to about 1e-6. "taylor" follows the paper's
    approximation of E[h^1.5] and E[h^2.5], which can fail badly at long horizons. Both use partial moments
    where the paper uses F0. Only "exact" allows an AR(1) mean, under which the variance frames stay those of the
    shocks. Raises InputError for a bad model or option.

    Parameters
    ----------
    model : GJR or GJRFit
        The model, or a fit, which also supplies the starting state.
    next_variance : float, optional
        The variance of the first period. A bare model needs it, and a fit's own is the default.
    horizon : int, default 120
        The longest horizon, in periods.
    method : {"exact", "taylor"}, default "exact"
        How E[h^1.5] and E[h^2.5] are found: numerically, or by the paper's Taylor expansion.
    ar : float, optional
        The coefficient of an AR(1) mean, between -1 and 1. By default a fit's own, or 0 for a bare model.
    last_return : float, optional
        The return on which ``ar`` acts first. By default a fit's own, or μ for a bare model.

    Returns
    -------
    GJRMoments

    Examples
    --------
    >>> import momentscope as ms
    >>> moments = ms.gjr_moments(ms.GJR(0, 0.1, 0.05, 0, 0.85), 1.0, horizon=10)
    >>> print(moments.aggregated.loc[10, "variance"].round(6))
    10.0
    """
    start = Start.of(model, next_variance, ar, last_return)
    model = start.model
    unit = start.next_variance
    ar = start.mean.ar
    horizon = whole(horizon, "horizon", 1, MAX_HORIZON)
    method = one_of(method, "method", METHODS)
    if ar and method == "taylor":
        raise InputError("The paper's Taylor values are for a constant mean, and this model has an AR(1) mean.")
    scaled = replace(model, omega=model.omega / unit)
    steps = np.arange(1, horizon + 1, dtype=np.float64)
    with np.errstate(all="ignore"):
        # With no source of skewness the fractional moments drop out, and the two methods agree.
        grid = VarianceGrid.of(scaled, 1.0) if method == "exact" and model.skewed else None
        aggregated, forward = _return_moments(scaled, horizon, grid)
        summed, single = _variance_moments(scaled, forward[:, 0])
        frames = {
            "aggregated": _frame(model.mu * steps, aggregated, unit),
            "forward": _frame(np.full(horizon, model.mu, float), forward, unit),
            "aggregated_variance": _frame(aggregated[:, 0] * unit, summed, unit**2),
            "forward_variance": _frame(forward[:, 0] * unit, single, unit**2),
        }
        if ar:
            responses = ar ** (steps - 1)  # the impulse response of the mean
            means = model.mu + ar * start.mean.excess * responses
            frames["forward"] = _under_autoregression(scaled, responses, means, unit)
            frames["aggregated"] = _under_autoregression(scaled, responses.cumsum(), means.cumsum(), unit)
    return GJRMoments(**frames, method=method, missing=_strike_out(frames, model, method))
