"""Which moments exist and where they go (Alexander, Lazar and Stanescu 2021, Theorems 3 and 4)."""

from dataclasses import dataclass, replace
from math import comb, inf

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from analytics.core.checks import one_of
from analytics.core.results import Result
from analytics.gjr.fit import GJRFit
from analytics.gjr.grid import VarianceGrid
from analytics.gjr.innovations import quadrature
from analytics.gjr.model import GJR, checked_model
from analytics.gjr.moments import FRAMES, METHODS, moment_exists, needed_order

_MAX_INDEX = 200.0  # a higher tail index is reported as infinite
_MAX_EXPONENT = 700  # exp overflows at 710


@dataclass(frozen=True, repr=False)
class GJRLimits(Result):
    """``table``, indexed by (frame, moment), has each ``limit``, its ``status`` and the ``condition`` behind it.

    Aggregated means and variances are per period. ``tail_index`` is Kesten's: unconditional moments of
    returns exist below it. It is 0 if the process has no stationary law.
    """

    table: pd.DataFrame
    tail_index: float
    method: str
    summary: str

    _title = "the moments at an endless horizon"
    _shows = ("summary", "tail_index", "table")


def multiplier_moment(model: GJR, power: float) -> float:
    """E[a^power] for any real power, or inf where it does not exist."""
    if power == int(power):
        return model.expectation(int(power))
    if model.alpha == model.gamma == 0:
        return model.beta**power
    nu = model.dist.tail
    if 2 * power >= nu:
        return inf
    z, log_weights = quadrature(model.dist, step=1 / 48)
    terms = log_weights + power * np.log(np.maximum(model.multiplier(z), 1e-300))
    total = float(np.exp(min(logsumexp(terms), _MAX_EXPONENT)))
    if nu < inf:  # the power-law tail beyond the last nodes, which matters as the power nears ν/2
        edges = np.array([z.min(), z.max()])
        with np.errstate(divide="ignore"):
            logs = model.dist.logpdf(edges) + power * np.log(model.multiplier(edges)) + np.log(np.abs(edges))
        total += float(np.exp(np.minimum(logs, _MAX_EXPONENT)).sum() / (nu - 2 * power))
    return total


def kesten_index(model: GJR) -> float:
    """The tail index of returns: the root ζ of E[a^(ζ/2)] = 1, at most ν; inf beyond 200."""

    def excess(index: float) -> float:
        return float(np.log(np.clip(multiplier_moment(model, index / 2), 1e-300, 1e300)))

    top = min(model.dist.tail * (1 - 1e-9), _MAX_INDEX - 0.5)
    if excess(1e-4) >= 0:
        return 0.0
    if excess(top) < 0:
        return model.dist.tail if model.dist.tail < _MAX_INDEX else inf
    from scipy.optimize import brentq

    return float(brentq(excess, 1e-4, top, xtol=1e-10))


def _stationary_moments(model: GJR) -> list[float]:
    """E[h^k] for k = 0..4, with h in units of its long-run mean."""
    omega = 1 - model.persistence
    moments = [1.0]
    for k in range(1, 5):
        lower = sum(comb(k, i) * omega ** (k - i) * model.expectation(i) * moments[i] for i in range(k))
        moments.append(lower / (1 - model.expectation(k)) if model.expectation(k) < 1 else inf)
    return moments


def _stationary_three_halves(model: GJR) -> float:
    """E[h^1.5] in the same units, by running the grid until the start is forgotten."""
    grid = VarianceGrid.of(replace(model, omega=1 - model.persistence), 1.0)
    rate = max(multiplier_moment(model, 1.5), model.persistence, 0.5)
    settled = np.linalg.matrix_power(grid.power, int(np.log(1e-8) / np.log(rate)) + 1)
    return float(grid.reader(np.ones(1))[0] @ settled.sum(axis=1))


def _condition(model: GJR, power: float) -> str:
    value = multiplier_moment(model, power)
    name = "persistence E[a]" if power == 1 else f"E[a^{power:g}]"
    if not value < inf:
        return f"{name} is infinite"
    relation = "<" if value < 1 else "≥"
    return f"{name} = {value:.4f} {relation} 1"


def _stationary_limits(model: GJR, method: str) -> dict[tuple[str, str], tuple[float, float]]:
    """Each moment's limit, and the power of a whose expectation governs it."""
    phi = model.persistence
    level = model.long_run_variance
    tau = model.dist.moment(3)
    kappa = model.dist.moment(4)
    _, _, m2, m3, m4 = _stationary_moments(model)
    third = 1.5 if method == "exact" else 2
    rate = multiplier_moment(model, third)
    square = model.expectation(2)
    za = model.expectation(1, 1)
    forward_skew = summed_skew = 0.0
    if np.isfinite(tau) and rate < 1 and model.dist.kink:
        three_halves = _stationary_three_halves(model) if method == "exact" else (5 + 3 * m2) / 8
        forward_skew = tau * three_halves
    elif np.isfinite(tau) and rate >= 1:
        forward_skew = np.copysign(inf, tau) if model.dist.kink else 0.0
        if model.skewed:
            summed_skew = np.copysign(inf, tau * (min(rate, 1e6) - phi) + 3 * za)
    summed_kurtosis = 3.0 if square < 1 else inf
    if abs(square - 1) < 1e-12 and not model.skewed:
        summed_kurtosis = 3 + (1 + phi) * (kappa * (1 - phi) + 6 * model.expectation(1, 2)) / 2
    spread = max(m2 - 1, 0.0)
    if spread < 1e-10:  # the variance is certain
        h_skew = 0.0
        h_kurtosis = 3.0
    else:
        h_skew = (m3 - 3 * m2 + 2) / spread**1.5 if m3 < inf else inf
        h_kurtosis = (m4 - 4 * m3 + 6 * m2 - 3) / spread**2 if m4 < inf else inf
    return {
        ("forward", "variance"): (level, 1),
        ("forward", "skewness"): (forward_skew, third),
        ("forward", "kurtosis"): (kappa * m2, 2),
        ("aggregated", "variance"): (level, 1),
        ("aggregated", "skewness"): (summed_skew, third),
        ("aggregated", "kurtosis"): (summed_kurtosis, 2),
        ("forward_variance", "variance"): (spread * level**2, 2),
        ("forward_variance", "skewness"): (h_skew, 3),
        ("forward_variance", "kurtosis"): (h_kurtosis, 4),
        ("aggregated_variance", "variance"): (spread * level**2 * (1 + phi) / (1 - phi), 2),
        ("aggregated_variance", "skewness"): (0.0 if m3 < inf else inf, 3),
        ("aggregated_variance", "kurtosis"): (3.0 if m4 < inf else inf, 4),
    }


def _summary(model: GJR, index: float) -> str:
    if not model.stationary:
        return "Persistence is not below 1, so variance has no long-run level and no moment settles."
    names = {3: "skewness", 4: "kurtosis"}
    absent = [name for order, name in names.items() if model.dist.tail <= order]
    growing = [name for order, name in names.items() if index <= order < model.dist.tail]
    if not model.skewed and "skewness" in growing:
        growing.remove("skewness")
    if not absent and not growing:
        return "All four moments of returns exist and converge, so long-horizon returns approach the normal."
    parts = ["Variance converges"]
    if growing:
        verb = "exists at every horizon but grows" if len(growing) == 1 else "exist at every horizon but grow"
        parts.append(f"{' and '.join(growing)} {verb} without limit")
    if absent:
        parts.append(f"{' and '.join(absent)} {'does' if len(absent) == 1 else 'do'} not exist at any horizon")
    return "; ".join(parts) + "."


def _is_symmetric(model: GJR, frame: str) -> bool:
    """Skewed innovations skew every return. Leverage skews only their sums."""
    if frame == "forward":
        return not model.dist.kink
    return frame == "aggregated" and not model.skewed


def gjr_limits(model: GJR | GJRFit, *, method: str = "exact") -> GJRLimits:
    """The limits of ``gjr_moments`` as the horizon grows.

    Skewness converges if E[a^1.5] < 1. ``method="taylor"`` gives the paper's version, which needs E[a²] < 1.

    Parameters
    ----------
    model : GJR or GJRFit
        The model, or a fit of one. The limits are those of a constant mean: a fit's AR(1) term is left out.
    method : {"exact", "taylor"}, default "exact"
        How E[h^1.5] and E[h^2.5] are found: numerically, or by the paper's Taylor expansion.

    Returns
    -------
    GJRLimits

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.gjr_limits(ms.GJR(0, 0.1, 0.05, 0, 0.85)).tail_index > 4
    True
    """
    model = checked_model(model)
    one_of(method, "method", METHODS)
    limits = _stationary_limits(model, method) if model.stationary else {}
    rows = {}
    for frame in FRAMES:
        for order, moment in enumerate(("variance", "skewness", "kurtosis"), start=2):
            if not moment_exists(model, frame, order):
                needs = needed_order(frame, order)
                rows[frame, moment] = (inf, "does not exist", f"ν = {model.dist.tail:.3g} ≤ {needs}")
            elif not limits:
                rows[frame, moment] = (inf, "no long-run level", f"persistence E[a] = {model.persistence:.4f}")
            else:
                limit, power = limits[frame, moment]
                zero = moment == "skewness" and _is_symmetric(model, frame)
                condition = "zero by symmetry" if zero else _condition(model, power)
                status = "converges" if np.isfinite(limit) else "diverges"
                rows[frame, moment] = (float(limit), status, condition)
    index = pd.MultiIndex.from_tuples(rows, names=["frame", "moment"])
    table = pd.DataFrame(list(rows.values()), index, ["limit", "status", "condition"])
    tail = kesten_index(model)
    return GJRLimits(table, tail, method, _summary(model, tail))
