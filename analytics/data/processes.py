"""Simulated return processes whose properties are known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import Array, one_of, real, whole
from analytics.core.resampling import SEED, Seed, generator
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.gjr.innovations import Normal, StudentT
from analytics.gjr.model import GJR
from analytics.gjr.simulation import sample_path

BURN_IN = 500
LEAST_OMEGA = 0.005  # keeps an integrated variance from dying out
_MAX_NU = 200
Source = np.random.Generator


@dataclass(frozen=True)
class Parameter:
    label: str
    default: float
    low: float
    high: float
    step: float


@dataclass(frozen=True)
class Process:
    label: str
    draw: Callable[..., Array]
    parameters: Mapping[str, Parameter]


def _arma(shocks: Array, phi: float, theta: float = 0.0) -> Array:
    from scipy.signal import lfilter

    return lfilter([1, -theta], [1, -phi], shocks)


def stable_from(u: Any, w: Any, index: Any) -> Any:
    """Chambers, Mallows and Stuck's (1976) map from a uniform angle and an exponential to a stable variate."""
    return np.sin(index * u) / np.cos(u) ** (1 / index) * (np.cos((1 - index) * u) / w) ** (1 / index - 1)


def _stable(source: Source, n: int, index: float) -> Array:
    # SciPy's sampler is many times slower on short samples.
    return stable_from(source.uniform(-np.pi / 2, np.pi / 2, n), source.exponential(size=n), index)


def _price(source: Source, n: int, phi: float, theta: float) -> Array:
    return np.diff(_arma(source.standard_normal(n + 1), phi, theta))


def _garch(source: Source, n: int, alpha: float, gamma: float = 0.0, beta: float = 0.0, tail: float = 0.0) -> Array:
    persistence = alpha + gamma / 2 + beta
    if persistence > 1 + 1e-9:
        raise InputError(f"α + γ/2 + β is {persistence:.3g}, so the variance explodes. Keep it at most 1.")
    law = StudentT(min(1 / tail, _MAX_NU)) if tail else Normal()
    return sample_path(GJR(0.0, max(1 - persistence, LEAST_OMEGA), alpha, gamma, beta, law), 1.0, n, source)


def _stochastic_volatility(source: Source, n: int, phi: float, sd: float) -> Array:
    log_volatility = _arma(source.standard_normal(n), phi) * sd * np.sqrt(1 - phi**2)
    return np.exp(log_volatility - sd**2) * source.standard_normal(n)


PROCESSES: Mapping[str, Process] = {
    "normal": Process("Normal", lambda source, n: source.standard_normal(n), {}),
    "laplace": Process("Laplace", lambda source, n: source.laplace(size=n) / np.sqrt(2), {}),
    "bernoulli": Process("Bernoulli", lambda source, n: source.choice([-1.0, 1.0], n), {}),
    "uniform": Process("Uniform", lambda source, n: source.uniform(-np.sqrt(3), np.sqrt(3), n), {}),
    "student": Process(
        "Student t",
        lambda source, n, nu: source.standard_t(nu, n),
        {"nu": Parameter("Degrees of freedom ν", 3, 2.1, 30, 0.1)},
    ),
    "stable": Process("Stable", _stable, {"index": Parameter("Stability index α", 1.7, 1.1, 2, 0.01)}),
    "ar": Process(
        "AR(1) returns",
        lambda source, n, phi: _arma(source.standard_normal(n), phi),
        {"phi": Parameter("Autocorrelation φ", 0.2, -0.95, 0.95, 0.01)},
    ),
    "reverting": Process(
        "Mean-reverting price",
        _price,
        {
            "phi": Parameter("Price persistence φ", 0.95, 0, 1, 0.001),
            "theta": Parameter("Moving average θ", 0.1, -0.9, 0.9, 0.01),
        },
    ),
    "arch": Process("ARCH(1)", _garch, {"alpha": Parameter("Reaction α", 0.95, 0, 1, 0.01)}),
    "garch": Process(
        "GARCH / GJR",
        _garch,
        {
            "alpha": Parameter("Reaction α", 0.04, 0, 0.6, 0.001),
            "gamma": Parameter("Asymmetry γ", 0.1, 0, 0.3, 0.01),
            "beta": Parameter("Memory β", 0.89, 0, 0.99, 0.001),
            "tail": Parameter("Tail weight 1/ν", 0, 0, 0.45, 0.01),
        },
    ),
    "sv": Process(
        "Stochastic volatility",
        _stochastic_volatility,
        {
            "phi": Parameter("Persistence φ", 0.95, 0, 0.998, 0.001),
            "sd": Parameter("Volatility's spread σ", 0.5, 0, 1.5, 0.01),
        },
    ),
}


LINEAR = {"ar": "AR(1)", "reverting": "Mean-reverting price"}
SHOCKS = tuple(name for name in PROCESSES if name not in LINEAR)


def process_name(linear: str, shocks: str) -> str:
    """The process that passes ``shocks`` through one of ``LINEAR``, or through nothing if that is empty."""
    if linear and shocks == "normal":
        return linear
    return "_".join(part for part in (linear, shocks) if part)


def _mixed(linear: str, shocks: str) -> Process:
    own = {f"{linear}_{name}": spec for name, spec in PROCESSES[linear].parameters.items()}

    def draw(source: Source, n: int, **values: float) -> Array:
        weights = [values.pop(name) for name in own]
        if linear == "ar":
            return _arma(PROCESSES[shocks].draw(source, n, **values), *weights)
        return np.diff(_arma(PROCESSES[shocks].draw(source, n + 1, **values), *weights))

    return Process(f"{LINEAR[linear]} + {PROCESSES[shocks].label}", draw, own | dict(PROCESSES[shocks].parameters))


EVERY_PROCESS: Mapping[str, Process] = {
    **PROCESSES,
    **{process_name(a, b): _mixed(a, b) for a in LINEAR for b in SHOCKS if b != "normal"},
}


def simulate_process(process: str, *, length: int = 5000, rng: Seed = SEED, **parameters: float) -> Array:
    """``length`` returns of about unit scale from one of ``PROCESSES``, after a burn-in.

    A name such as "ar_garch" or "reverting_student" passes the second process through the first, whose parameters
    then carry its name, as in ``ar_phi``.

    Parameters
    ----------
    process : str
        "normal", "laplace", "bernoulli", "uniform", "student", "stable", "ar", "reverting", "arch", "garch" or "sv", or
        a mixture such as "ar_garch".
    length : int, default 5000
        The number of returns.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    **parameters : float
        The process's own parameters, such as ``phi=0.25``.

    Returns
    -------
    array

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.simulate_process("ar_student", length=100, ar_phi=0.3, nu=5).size
    100
    """
    chosen = EVERY_PROCESS[one_of(process, "process", EVERY_PROCESS)]
    for name in parameters:
        one_of(name, f"A parameter of {process!r}", chosen.parameters)
    values = {
        name: real(parameters.get(name, spec.default), f"{spec.label} ({name})", spec.low, spec.high, ends="[]")
        for name, spec in chosen.parameters.items()
    }
    return chosen.draw(generator(rng), whole(length, "length", 1) + BURN_IN, **values)[BURN_IN:]


def simulated_series(process: str, *, length: int = 5000, rng: Seed = SEED, **parameters: float) -> ReturnSeries:
    """``simulate_process`` as an undated series of log returns in percent.

    Parameters
    ----------
    process : str
        "normal", "laplace", "bernoulli", "uniform", "student", "stable", "ar", "reverting", "arch", "garch" or "sv", or
        a mixture such as "ar_garch".
    length : int, default 5000
        The number of returns.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    **parameters : float
        The process's own parameters, such as ``phi=0.25``.

    Returns
    -------
    ReturnSeries

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.simulated_series("student", nu=4).name
    'Simulated: Student t'
    """
    values = simulate_process(process, length=length, rng=rng, **parameters)
    settings = ", ".join(f"{name} = {value:g}" for name, value in parameters.items())
    return ReturnSeries(
        pd.Series(values, pd.RangeIndex(1, length + 1, name="observation")),
        "returns",
        "simulated return",
        name=f"Simulated: {EVERY_PROCESS[process].label}",
        units="percent",
        how={"source": f"simulation with {settings}" if settings else "simulation"},
    )
