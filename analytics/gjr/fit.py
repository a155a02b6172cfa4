"""The GJR fit: estimated on standardised returns, checked, and reported in the user's unit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, as_returns, labels_of, one_of, with_nights
from analytics.core.cost import costs
from analytics.core.resampling import Progress
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.estimation import EDGE, SHORT_SAMPLE, Problem
from analytics.gjr.model import GJR, LAW_NAMES, LAWS, fading_sum

MIN_FIT = 50
# Where the notes on a fit begin. These are judgements, not estimates.
_MANY_ZEROS = 0.2  # the share of returns
_LOW_NU = 2.2  # the bound is 2.05
_HIGH_NU = 100
MEANS = {"fitted": "Fitted", "sample": "Sample mean", "zero": "Zero", "ar": "AR(1)"}
_SHAPES = {"normal": (), "t": ("nu",), "skewt": ("nu", "skew")}
# What each of the likelihood's parameters becomes in the user's terms.
_ESTIMATES = {
    "constant": "mu",
    "ar": "ar",
    "omega": "omega",
    "gain": "alpha",
    "loss": "gamma",
    "beta": "beta",
    "inverse_nu": "nu",
    "skew": "skew",
}


@dataclass(frozen=True, repr=False)
class GJRFit(Result):
    """A fitted model. ``faults`` explain what puts its forecasts in doubt, and ``remarks`` lesser matters.

    ``covariance`` is the robust (sandwich) one, or None if it was not asked for or does not exist.
    ``ar`` is the mean's autoregressive coefficient, and ``last_return`` the return that it acts on next.
    ``labels`` are the dates of the residuals, or their positions among plain returns.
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
    ar: float = 0.0
    last_return: float = 0.0
    labels: pd.Index | None = None

    _title = "a fitted volatility model"
    _shows = ("loglikelihood", "bic", "next_variance", "reliable", "_parameters", "notes")

    @property
    def _parameters(self) -> pd.DataFrame:
        return pd.DataFrame({"estimate": self.estimates, "std_error": self.std_errors}).dropna(axis=1)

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
    def by_date(self) -> pd.DataFrame:
        """The ``residuals``, ``variance`` and ``std_residuals``, under the returns' own dates or labels."""
        columns = {"residuals": self.residuals, "variance": self.variance, "std_residuals": self.std_residuals}
        return pd.DataFrame(columns, self.labels)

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
        squares = self.residuals**2
        drivers = [np.ones(squares.size), squares, self.variance]
        if "gamma" in self.estimates:
            drivers.append(squares * (self.residuals < 0))
        return np.column_stack([fading_sum(np.r_[0, one[:-1]], self.model.beta) / self.variance for one in drivers])


def checked_fit(fit: object) -> GJRFit:
    if not isinstance(fit, GJRFit):
        raise InputError("fit must be the result of fit_gjr(returns).")
    return fit


def reacts(model: GJR) -> bool:
    """Whether a shock moves the variance at all. If not, the data say nothing of the persistence."""
    return model.alpha + abs(model.gamma) >= EDGE


def _doubts(model: GJR, x: Array, z: Array, asymmetric: bool) -> tuple[list[str], list[str]]:
    """Faults that undermine forecasts, and lesser remarks."""
    faults = []
    remarks = []
    if x.size < SHORT_SAMPLE:
        faults.append(f"Only {x.size} returns: GARCH estimates are unstable below about {SHORT_SAMPLE}.")
    if (still := np.mean(x == 0)) > _MANY_ZEROS:
        faults.append(f"{still:.0%} of the returns are exactly zero, which this model cannot describe.")
    elif still and model.omega < 1e-7 * x.var():
        faults.append("A run of unchanged values has pulled the variance's constant ω to zero. Leave that period out.")
    if not model.mean_reverting:
        cause = "the series has no clustering for the model to fit, so long horizons are unreliable."
        if reacts(model):
            cause = (
                "volatility shocks do not fade, so long horizons are unreliable. A break in the level of volatility "
                "often causes this."
            )
        faults.append(f"The fit is not stationary, or barely so (persistence {model.persistence:.4f}): {cause}")
    if model.dist.tail < _LOW_NU:
        faults.append("The degrees of freedom are near their lower bound: the variance may not exist at all.")
    elif not 0.5 < np.mean(z**2) < 2:
        faults.append(
            f"The standardised residuals have mean square {np.mean(z**2):.3g}, not 1: the model fits badly. "
            "Look for bad data or extreme outliers."
        )
    if not reacts(model):
        remarks.append("Volatility does not react to shocks (α is at its bound of zero), so β means little.")
    elif asymmetric and min(model.alpha, model.alpha + model.gamma) < EDGE:
        name, side = ("α", "losses") if model.alpha < EDGE else ("α + γ", "gains")
        remarks.append(f"{name} is at its bound of zero: only {side} raise volatility. Standard errors are rough.")
    if model.beta < EDGE:
        remarks.append("β is at its bound of zero: volatility remembers only the last period.")
    if _HIGH_NU < model.dist.tail < np.inf:
        remarks.append("The degrees of freedom are so high that normal innovations would do as well.")
    return faults, remarks


def _free_parameters(dist: str, asymmetric: bool, mean: str) -> tuple[str, ...]:
    estimated = {
        "constant": mean in ("fitted", "ar"),
        "ar": mean == "ar",
        "loss": asymmetric,
        "inverse_nu": dist != "normal",
        "skew": dist == "skewt",
    }
    return tuple(name for name in _ESTIMATES if estimated.get(name, True))


def _in_user_terms(theta: Array, centre: float, scale: float) -> tuple[dict[str, float], Array]:
    """The estimates by name, and their derivatives in the likelihood's parameters."""
    constant, ar, omega, gain, loss, beta, inverse_nu, skew = theta.tolist()
    # The optimiser meets its bounds only to rounding.
    gain, loss, beta = (value if value > 1e-7 else 0.0 for value in (gain, loss, beta))
    ar = float(np.clip(ar, -0.999, 0.999))
    nu = 1 / inverse_nu if inverse_nu else 0.0
    values = [centre + scale * constant / (1 - ar), ar, omega * scale**2, gain, loss - gain, beta, nu, skew]
    jacobian = np.diag([scale / (1 - ar), 1, scale**2, 1, 1, 1, -(nu**2), 1])
    jacobian[0, 1] = scale * constant / (1 - ar) ** 2
    jacobian[4, 3] = -1
    return dict(zip(_ESTIMATES.values(), values, strict=True)), jacobian


@costs("Fitting the volatility model", a_return=3e-6)
def fit_gjr(
    returns: Returns,
    *,
    dist: str = "t",
    asymmetric: bool = True,
    mean: str = "fitted",
    ar: bool = False,
    errors: bool = True,
) -> GJRFit:
    """Fit GJR-GARCH(1,1), or GARCH(1,1) if not ``asymmetric``, with "normal", "t" or "skewt" innovations.

    Raises InputError for bad returns, or if no start converges.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 50 returns, oldest first, in any unit. Their dates label the fit's ``by_date``.
    dist : {"normal", "t", "skewt"}, default "t"
        The law of the innovations.
    asymmetric : bool, default True
        Whether to estimate γ, by which losses may move the variance more than gains do.
    mean : {"fitted", "sample", "zero", "ar"}, default "fitted"
        The mean is fitted with the rest, held at the sample mean or at zero, or an AR(1), of which ``model.mu`` is the
        unconditional mean. Under fat tails the fitted mean is nearer the median than the sample mean.
    ar : bool, default False
        True is the same as ``mean="ar"``, and overrides ``mean``.
    errors : bool, default True
        Whether to compute the robust standard errors.

    Returns
    -------
    GJRFit

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.fit_gjr(ms.load_sample("sp500")).model.gamma > 0
    True
    """
    returns = with_nights(returns)
    x = as_returns(returns, minimum=MIN_FIT)
    one_of(dist, "dist", LAWS)
    mean = "ar" if ar else one_of(mean, "mean", MEANS)
    centre = float(x.mean())
    scale = float(x.std())
    # Rounding makes the optimiser's path, and so its result, the same in any unit.
    z = ((x - centre) / scale).round(9)
    free = _free_parameters(dist, bool(asymmetric), mean)
    if mean == "ar":
        problem = Problem(z[1:], z[:-1], free)
    else:
        constant = round(-centre / scale, 9) if mean == "zero" else 0.0
        problem = Problem(z, z, free, constant)
    optimum = problem.solve()

    values, jacobian = _in_user_terms(optimum.theta, centre, scale)
    if mean == "zero":
        values["mu"] = 0.0
    law = LAWS[dist](*(values[name] for name in _SHAPES[dist]))
    model = GJR(values["mu"], values["omega"], values["alpha"], values["gamma"], values["beta"], law)
    residuals = x - model.mu
    if mean == "ar":
        residuals = residuals[1:] - values["ar"] * residuals[:-1]
    first = model.omega + (model.alpha + model.gamma / 2 + model.beta) * scale**2
    path = model.variance_path(residuals, first)
    faults, remarks = _doubts(model, x, residuals / np.sqrt(path[:-1]), asymmetric)

    names = [_ESTIMATES[name] for name in free]
    covariance = None
    if errors:
        matrix = problem.covariance(optimum.theta)
        if matrix is None:
            remarks.append("The likelihood is too flat to give standard errors.")
        else:
            rows = jacobian[[name in free for name in _ESTIMATES]]
            covariance = pd.DataFrame(rows @ matrix @ rows.T, names, names)
    return GJRFit(
        model=model,
        next_variance=float(path[-1]),
        residuals=residuals,
        variance=path[:-1],
        loglikelihood=float(optimum.loglikelihood - residuals.size * np.log(scale)),
        estimates=pd.Series(np.array([values[_ESTIMATES[name]] for name in free]), names),
        covariance=covariance,
        faults=tuple(faults),
        remarks=tuple(remarks),
        ar=values["ar"],
        last_return=float(x[-1]),
        labels=labels_of(returns)[x.size - residuals.size :],
    )


@costs("Fitting six models", fixed=0.05, a_return=1.8e-5)
def compare_models(returns: Returns, *, progress: Progress = None) -> pd.DataFrame:
    """Likelihood, BIC and persistence of the six models, indexed by (model, dist); failures are left out.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 50 returns, oldest first, in any unit.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.compare_models(ms.load_sample("sp500"))["bic"].idxmin()
    ('GJR', 'skewt')
    """
    returns = with_nights(returns)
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
