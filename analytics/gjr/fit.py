"""Maximum likelihood through arch, on standardised returns, checked and reported in the user's unit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analytics._checks import Array, as_returns, one_of
from analytics._resampling import Progress
from analytics.errors import InputError
from analytics.gjr.model import GJR, LAW_NAMES, LAWS

MIN_FIT = 50
SHORT_SAMPLE = 500
# Fallback values of (α, γ, β), for when arch's own start ends badly or on a boundary.
_STARTS = ((0.03, 0.06, 0.9), (0.15, 0.05, 0.7), (0.3, 0.0, 0.1), (0.01, 0.01, 0.975))
_SHAPES = {"normal": {}, "t": {"nu": 7.0}, "skewt": {"nu": 7.0, "skew": 0.0}}
_EDGE = 1e-5


@dataclass(frozen=True)
class GJRFit:
    """A fitted model. ``faults`` explain what puts its forecasts in doubt, and ``remarks`` lesser matters.

    ``covariance`` is the robust (sandwich) one, or None if it was not asked for or does not exist.
    """

    model: GJR
    next_variance: float
    residuals: Array
    variance: Array
    loglikelihood: float
    estimates: pd.Series
    covariance: pd.DataFrame | None
    faults: tuple[str, ...]
    remarks: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.faults, *self.remarks)

    @property
    def reliable(self) -> bool:
        return not self.faults

    @cached_property
    def std_residuals(self) -> Array:
        return self.residuals / np.sqrt(self.variance)

    @property
    def bic(self) -> float:
        return float(self.estimates.size * np.log(self.residuals.size) - 2 * self.loglikelihood)

    @property
    def std_errors(self) -> pd.Series | None:
        if self.covariance is None:
            return None
        return pd.Series(np.sqrt(np.diag(self.covariance)), self.estimates.index)

    def log_variance_gradient(self) -> Array:
        """Derivatives of each period's log variance in ω, α, β and, if estimated, γ."""
        from scipy.signal import lfilter

        squares = self.residuals**2
        drivers = [np.ones(squares.size), squares, self.variance]
        if "gamma" in self.estimates:
            drivers.append(squares * (self.residuals < 0))
        return (lfilter([0, 1], [1, -self.model.beta], drivers) / self.variance).T


def _best_result(z: Array, dist: str, asymmetric: bool, ar: bool, names: list[str]) -> Any:
    from arch import arch_model

    mean: Any = "AR" if ar else "Constant"
    law: Any = dist
    spec = arch_model(z, mean=mean, lags=int(ar), o=int(asymmetric), dist=law, rescale=False)
    best = None
    for start in (None, *_STARTS):
        values = None
        if start:
            alpha, gamma, beta = start
            guess = {"mu": 0, "ar": 0, "omega": 1 - alpha - gamma / 2 - beta, "alpha": alpha, "gamma": gamma}
            values = np.array([(guess | {"beta": beta} | _SHAPES[dist])[name] for name in names])
        # The mean squared residual as backcast is the start-up of the published GARCH benchmark.
        with np.errstate(all="ignore"):
            result = spec.fit(
                disp="off",
                show_warning=False,
                starting_values=values,
                backcast=1.0,
                tol=2e-13 * z.size,
                options={"maxiter": 400},
            )
        found = dict(zip(names, result.params, strict=True))
        reaction = found["alpha"] + found.get("gamma", 0) / 2
        # The line search gives up (flag 8) at an optimum that lies on the stationarity constraint.
        stopped = result.convergence_flag == 8 and abs(reaction + found["beta"] - 1) < 1e-3
        # arch can report success far from any optimum, so require at least the constant-variance likelihood.
        floor = -result.nobs * (np.log(2 * np.pi) + 1) / 2 - 0.005 * z.size - 2
        if (result.convergence_flag and not stopped) or not result.loglikelihood > floor or abs(found["mu"]) > 2:
            continue
        if best is None or result.loglikelihood > best.loglikelihood:
            best = result
        interior = reaction > 1e-3 and found["beta"] > 0.5 and reaction + found["beta"] < 1 - _EDGE
        if start is None and interior and z.size >= SHORT_SAMPLE:
            break
    if best is None:
        raise InputError(
            f"The volatility model did not converge from any of {len(_STARTS) + 1} starting points. Look for bad "
            "data or long runs of unchanged prices, or try another innovation law or a lower frequency."
        )
    return best


def _doubts(model: GJR, x: Array, z: Array, asymmetric: bool) -> tuple[list[str], list[str]]:
    """Faults that undermine forecasts, and lesser remarks."""
    faults, remarks = [], []
    if x.size < SHORT_SAMPLE:
        faults.append(f"Only {x.size} returns: GARCH estimates are unstable below about {SHORT_SAMPLE}.")
    if (still := np.mean(x == 0)) > 0.2:
        faults.append(f"{still:.0%} of the returns are exactly zero, which this model cannot describe.")
    if model.persistence > 0.9999:
        faults.append(
            f"The fit is not stationary, or barely so (persistence {model.persistence:.4f}): volatility shocks do not "
            "fade, so long horizons are unreliable. A break in the level of volatility often causes this."
        )
    if model.dist.tail < 2.2:
        faults.append("The degrees of freedom are near their lower bound: the variance may not exist at all.")
    elif not 0.5 < np.mean(z**2) < 2:
        faults.append(
            f"The standardised residuals have mean square {np.mean(z**2):.3g}, not 1: the model fits badly. "
            "Look for bad data or extreme outliers."
        )
    if model.alpha + abs(model.gamma) < _EDGE:
        remarks.append("Volatility does not react to shocks (α is at its bound of zero), so β means little.")
    elif asymmetric and min(model.alpha, model.alpha + model.gamma) < _EDGE:
        name, side = ("α", "losses") if model.alpha < _EDGE else ("α + γ", "gains")
        remarks.append(f"{name} is at its bound of zero: only {side} raise volatility. Standard errors are rough.")
    if model.beta < _EDGE:
        remarks.append("β is at its bound of zero: volatility remembers only the last period.")
    if 100 < model.dist.tail < np.inf:
        remarks.append("The degrees of freedom are so high that normal innovations would do as well.")
    return faults, remarks


def _covariance(result: Any, scales: pd.Series) -> pd.DataFrame | None:
    try:
        with np.errstate(all="ignore"):
            matrix = np.asarray(result.param_cov)
    except np.linalg.LinAlgError:
        return None
    if not (np.isfinite(matrix).all() and (np.diag(matrix) > 0).all()):
        return None
    return pd.DataFrame(matrix * np.outer(scales, scales), scales.index, scales.index)


def fit_gjr(
    returns: ArrayLike, *, dist: str = "t", asymmetric: bool = True, ar: bool = False, errors: bool = True
) -> GJRFit:
    """Fit GJR-GARCH(1,1), or GARCH(1,1) if not ``asymmetric``, with "normal", "t" or "skewt" innovations.

    ``ar`` adds an AR(1) term to the mean, for filtering; ``model.mu`` is then the unconditional mean.
    ``errors=False`` skips the standard errors. Raises InputError for bad returns, or if no start converges.
    """
    x = as_returns(returns, minimum=MIN_FIT)
    one_of(dist, "dist", LAWS)
    centre, scale = x.mean(), x.std()
    names = ["mu", *["ar"] * ar, "omega", "alpha", *["gamma"] * asymmetric, "beta", *_SHAPES[dist]]
    # Rounding makes the optimiser's path, and so its result, the same in any unit.
    result = _best_result(((x - centre) / scale).round(9), dist, bool(asymmetric), bool(ar), names)

    scales = pd.Series([{"mu": scale, "omega": scale**2}.get(name, 1.0) for name in names], names)
    values = dict(zip(names, map(float, result.params.to_numpy() * scales), strict=True))
    values["mu"] = float(centre + values["mu"] / (1 - min(values.get("ar", 0), 0.999)))
    # The optimiser meets its constraints only to rounding.
    values |= {name: values[name] if values[name] > 1e-7 else 0.0 for name in ("alpha", "beta")}
    if asymmetric:
        values["gamma"] = max(values["gamma"], -values["alpha"])
    law = LAWS[dist](*(values[name] for name in _SHAPES[dist]))
    model = GJR(values["mu"], values["omega"], values["alpha"], values.get("gamma", 0.0), values["beta"], law)

    residuals = np.asarray(result.resid)[int(ar) :] * scale
    path = model.variance_path(residuals, (np.asarray(result.conditional_volatility)[int(ar)] * scale) ** 2)
    faults, remarks = _doubts(model, x, residuals / np.sqrt(path[:-1]), asymmetric)
    covariance = _covariance(result, scales) if errors else None
    if errors and covariance is None:
        remarks.append("The likelihood is too flat to give standard errors.")
    return GJRFit(
        model=model,
        next_variance=float(path[-1]),
        residuals=residuals,
        variance=path[:-1],
        loglikelihood=float(result.loglikelihood - residuals.size * np.log(scale)),
        estimates=pd.Series(values),
        covariance=covariance,
        faults=tuple(faults),
        remarks=tuple(remarks),
    )


def compare_models(returns: ArrayLike, *, progress: Progress = None) -> pd.DataFrame:
    """Likelihood, BIC and persistence of the six models, indexed by (model, dist); failures are left out."""
    x = as_returns(returns, minimum=MIN_FIT)
    specs = [(name, dist) for name in ("GARCH", "GJR") for dist in LAW_NAMES]
    rows = {}
    for done, (name, dist) in enumerate(specs):
        if progress:
            progress(done / len(specs))
        try:
            fit = fit_gjr(x, dist=dist, asymmetric=name == "GJR", errors=False)
        except InputError:
            continue
        rows[name, dist] = (fit.estimates.size, fit.loglikelihood, fit.bic, fit.model.persistence)
    if not rows:
        raise InputError("None of the six models converged. Look for bad data or runs of unchanged prices.")
    index = pd.MultiIndex.from_tuples(rows, names=["model", "dist"])
    return pd.DataFrame(list(rows.values()), index, ["parameters", "loglikelihood", "bic", "persistence"])
