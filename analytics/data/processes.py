"""Simulated return processes whose properties are known."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.checks import Array, one_of, real, whole
from analytics.core.resampling import SEED, Seed, generator
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.gjr.innovations import Normal, StudentT
from analytics.gjr.model import GJR, fading_sum
from analytics.gjr.simulation import sample_path

BURN_IN = 500
LEAST_OMEGA = 0.005  # keeps an integrated variance from dying out
_MAX_NU = 200
_MOST_PERSISTENT = 0.999  # α + γ/2 + β, so that a rounded GARCH stays stationary
SD_PER_SIZE = float(np.sqrt(np.pi / 2))  # the standard deviation over the mean absolute value, for a normal law
SMOOTHING_LAGS = 4
LEAST_JUMP = 2.0  # in volatilities: a smaller one could not be told from an ordinary move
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
    return fading_sum(shocks - theta * np.r_[0, shocks[:-1]], phi)


def stable_from(u: Any, w: Any, index: Any) -> Any:
    """Chambers, Mallows and Stuck's (1976) map from a uniform angle and an exponential to a stable variate."""
    return np.sin(index * u) / np.cos(u) ** (1 / index) * (np.cos((1 - index) * u) / w) ** (1 / index - 1)


def _stable(source: Source, n: int, index: float) -> Array:
    # SciPy's sampler is many times slower on short samples.
    return stable_from(source.uniform(-np.pi / 2, np.pi / 2, n), source.exponential(size=n), index)


def _with_jumps(source: Source, shocks: Array, jump_rate: float, jump_size: float) -> Array:
    """Some shocks give way to jumps to one side, which are exponential beyond ``LEAST_JUMP``. The mean stays at zero.

    Their unit is the volatility of the other shocks, as the mean size gives it, since a variance need not exist.
    """
    if not (jump_rate and jump_size):
        return shocks
    unit = SD_PER_SIZE * np.abs(shocks).mean()
    least = np.clip(jump_size, -LEAST_JUMP, LEAST_JUMP)
    jumps = least + (jump_size - least) * source.exponential(size=shocks.size)
    return np.where(source.random(shocks.size) < jump_rate, unit * jumps, shocks) - unit * jump_rate * jump_size


def _garch(
    source: Source, n: int, alpha: float, gamma: float, beta: float = 0.0, tail: float = 0.0, **jumps: float
) -> Array:
    """Jumps are in proportion to the volatility, and do not feed it."""
    persistence = alpha + gamma / 2 + beta
    if persistence > 1 + 1e-9:
        raise InputError(f"α + γ/2 + β is {persistence:.3g}, so the variance explodes. Keep it at most 1.")
    if alpha + gamma < 0:
        raise InputError(
            f"α + γ is {alpha + gamma:.3g}, so a fall could make the variance negative. Keep it at least 0."
        )
    law = StudentT(min(1 / tail, _MAX_NU)) if tail else Normal()
    omega = max(1 - persistence, LEAST_OMEGA)
    model = GJR(0.0, omega, alpha, gamma, beta, law)
    path = sample_path(model, 1.0, n, source)
    if not jumps["jump_rate"]:
        return path
    volatility = np.sqrt(model.variance_path(path[:-1], 1.0))
    return volatility * _with_jumps(source, path / volatility, **jumps)


def log_variance_shock(phi: Any, sd: Any) -> Any:
    """The standard deviation of the news in a stochastic volatility's log variance, which is the limit of its γ."""
    return 2 * sd * np.sqrt(1 - phi**2)


def _stochastic_volatility(source: Source, n: int, phi: float, sd: float, gamma: float, **jumps: float) -> Array:
    """A fall of one standard deviation adds γ to the next log variance, and a rise takes as much off."""
    limit = log_variance_shock(phi, sd)
    if abs(gamma) > limit + 1e-9:
        raise InputError(f"With this φ and σ, the asymmetry γ must lie between {-limit:.3g} and {limit:.3g}.")
    correlation = np.clip(-gamma / limit, -1, 1) if gamma else 0.0
    own_news = source.standard_normal(n)
    shocks = source.standard_normal(n)
    news = correlation * np.r_[0, shocks[:-1]] + np.sqrt(1 - correlation**2) * own_news
    log_volatility = _arma(news, phi) * limit / 2
    return np.exp(log_volatility - sd**2) * _with_jumps(source, shocks, **jumps)


def _independent(label: str, law: Callable[..., Array], parameters: Mapping[str, Parameter] | None = None) -> Process:
    def draw(source: Source, n: int, jump_rate: float, jump_size: float, **values: float) -> Array:
        return _with_jumps(source, law(source, n, **values), jump_rate, jump_size)

    return Process(label, draw, parameters or {})


def _normal(source: Source, n: int) -> Array:
    return source.standard_normal(n)


def _uniform(source: Source, n: int, blur: float) -> Array:
    """``blur`` is the share of the variance that is normal, which gives every kurtosis from 1.8 to 3."""
    flat = source.uniform(-np.sqrt(3), np.sqrt(3), n)
    return np.sqrt(1 - blur) * flat + np.sqrt(blur) * _normal(source, n) if blur else flat


def _reverting(shocks: Array, phi: float, theta: float) -> Array:
    return np.diff(_arma(shocks, phi, theta))


def _moving_average(shocks: Array, **thetas: float) -> Array:
    return np.convolve(shocks, [1, *thetas.values()])[: shocks.size]


@dataclass(frozen=True)
class _Filter:
    """``spare`` is the number of shocks that ``apply`` needs beyond the returns that it gives."""

    apply: Callable[..., Array]
    spare: int = 0


_FILTERS = {"ar": _Filter(_arma), "reverting": _Filter(_reverting, spare=1), "ma": _Filter(_moving_average)}


def _linear(name: str, label: str, parameters: Mapping[str, Parameter]) -> Process:
    def draw(source: Source, n: int, **values: float) -> Array:
        return _FILTERS[name].apply(_normal(source, n + _FILTERS[name].spare), **values)

    return Process(label, draw, parameters)


# Every kind of shock takes these beside its own parameters. Normal shocks with them have the name "jumps".
JUMPS = {
    "jump_rate": Parameter("Jump rate λ", 0, 0, 0.2, 0.0005),
    "jump_size": Parameter("Mean jump J", -5, -30, 30, 0.1),
}
_OWN: Mapping[str, Process] = {
    "normal": Process("Normal", _normal, {}),
    "laplace": _independent("Laplace", lambda source, n: source.laplace(size=n) / np.sqrt(2)),
    "bernoulli": _independent("Bernoulli", lambda source, n: source.choice([-1.0, 1.0], n)),
    "uniform": _independent("Uniform", _uniform, {"blur": Parameter("Normal share b", 0, 0, 1, 0.01)}),
    "student": _independent(
        "Student t",
        lambda source, n, nu: source.standard_t(nu, n),
        {"nu": Parameter("Degrees of freedom ν", 3, 2.1, 30, 0.1)},
    ),
    "stable": _independent("Stable", _stable, {"index": Parameter("Stability index α", 1.7, 1.1, 2, 0.01)}),
    "jumps": _independent(
        "Normal with jumps", _normal, JUMPS | {"jump_rate": replace(JUMPS["jump_rate"], default=0.02)}
    ),
    "ar": _linear("ar", "AR(1) returns", {"phi": Parameter("Autocorrelation φ", 0.2, -0.95, 0.95, 0.01)}),
    "ma": _linear(
        "ma",
        "Smoothed returns",
        {
            f"theta{lag}": Parameter(f"Weight at lag {lag}, θ{lag}", 0.5 if lag == 1 else 0, 0, 2, 0.01)
            for lag in range(1, SMOOTHING_LAGS + 1)
        },
    ),
    "reverting": _linear(
        "reverting",
        "Mean-reverting price",
        {
            "phi": Parameter("Price persistence φ", 0.95, 0, 1, 0.001),
            "theta": Parameter("Moving average θ", 0.1, -0.9, 0.9, 0.01),
        },
    ),
    "arch": Process(
        "ARCH(1)",
        _garch,
        {"alpha": Parameter("Reaction α", 0.95, 0, 1, 0.01), "gamma": Parameter("Asymmetry γ", 0, -1, 1, 0.01)},
    ),
    "garch": Process(
        "GARCH / GJR",
        _garch,
        {
            "alpha": Parameter("Reaction α", 0.04, 0, 0.6, 0.001),
            "gamma": Parameter("Asymmetry γ", 0.1, -0.6, 0.6, 0.001),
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
            "gamma": Parameter("Asymmetry γ", 0, -1, 1, 0.001),
        },
    ),
}

LINEAR = {"ar": "AR(1)", "ma": "Moving average", "reverting": "Mean-reverting price"}
SHOCKS = tuple(name for name in _OWN if name not in LINEAR)
_AS_THEY_ARE = (*LINEAR, "normal", "jumps")
PROCESSES: Mapping[str, Process] = {
    name: process if name in _AS_THEY_ARE else replace(process, parameters={**process.parameters, **JUMPS})
    for name, process in _OWN.items()
}


def process_name(linear: str, shocks: str) -> str:
    """The process that passes ``shocks`` through one of ``LINEAR``, or through nothing if that is empty."""
    if linear and shocks == "normal":
        return linear
    return "_".join(part for part in (linear, shocks) if part)


def _mixed(linear: str, shocks: str) -> Process:
    own = {f"{linear}_{name}": spec for name, spec in PROCESSES[linear].parameters.items()}

    def draw(source: Source, n: int, **values: float) -> Array:
        weights = {name.removeprefix(f"{linear}_"): values.pop(name) for name in own}
        return _FILTERS[linear].apply(PROCESSES[shocks].draw(source, n + _FILTERS[linear].spare, **values), **weights)

    return Process(f"{LINEAR[linear]} + {PROCESSES[shocks].label}", draw, own | dict(PROCESSES[shocks].parameters))


EVERY_PROCESS: Mapping[str, Process] = {
    **PROCESSES,
    **{process_name(a, b): _mixed(a, b) for a in LINEAR for b in SHOCKS if b != "normal"},
}


@dataclass(frozen=True)
class Parts:
    """A process taken apart. ``linear`` is one of ``LINEAR`` or empty, and its parameters have no prefix."""

    linear: str
    shocks: str
    linear_parameters: Mapping[str, float]
    shock_parameters: Mapping[str, float]

    @classmethod
    def of(cls, process: str, parameters: Mapping[str, float]) -> "Parts":
        """With every parameter checked, and those that are not given at their defaults."""
        values = _checked(process, parameters)
        if process in LINEAR:
            return cls(process, "normal", values, {})
        linear, _, shocks = process.rpartition("_")
        own = {name: values.pop(name) for name in PROCESSES[shocks].parameters}
        return cls(linear, shocks, {name.removeprefix(f"{linear}_"): value for name, value in values.items()}, own)

    @property
    def process(self) -> str:
        return process_name(self.linear, self.shocks)

    @property
    def parameters(self) -> dict[str, float]:
        prefix = "" if self.shocks == "normal" else f"{self.linear}_"
        return {prefix + name: value for name, value in self.linear_parameters.items()} | dict(self.shock_parameters)


def within_limits(shocks: str, values: Mapping[str, float]) -> dict[str, float]:
    """The nearest parameters that can be simulated. The asymmetry γ gives way first, and then the memory β."""
    held = dict(values)
    if shocks == "sv":
        limit = math.floor(1000 * log_variance_shock(held["phi"], held["sd"])) / 1000
        held["gamma"] = min(max(held["gamma"], -limit), limit) + 0.0
    elif shocks in ("arch", "garch"):
        held["gamma"] = min(max(held["gamma"], -held["alpha"]), round(2 * (1 - held["alpha"]), 6)) + 0.0
    if shocks == "garch":
        held["beta"] = min(held["beta"], round(_MOST_PERSISTENT - held["alpha"] - held["gamma"] / 2, 6))
    return held


def _checked(process: str, parameters: Mapping[str, float]) -> dict[str, float]:
    specs = EVERY_PROCESS[one_of(process, "process", EVERY_PROCESS)].parameters
    for name in parameters:
        one_of(name, f"A parameter of {process!r}", specs)
    return {
        name: real(parameters.get(name, spec.default), f"{spec.label} ({name})", spec.low, spec.high, ends="[]")
        for name, spec in specs.items()
    }


def simulate_process(process: str, *, length: int = 5000, rng: Seed = SEED, **parameters: float) -> Array:
    """``length`` returns of about unit scale from one of ``PROCESSES``, after a burn-in.

    A name such as "ar_garch" or "reverting_student" passes the second process through the first, whose parameters
    then carry its name, as in ``ar_phi``. All but "normal", "ar", "ma" and "reverting" take one-sided jumps:
    ``jump_rate`` is their chance in a period, and ``jump_size`` their signed mean as a multiple of the volatility.

    Parameters
    ----------
    process : str
        "normal", "laplace", "bernoulli", "uniform", "student", "stable", "jumps", "ar", "ma", "reverting", "arch",
        "garch" or "sv", or a mixture such as "ar_garch".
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
    values = _checked(process, parameters)
    return EVERY_PROCESS[process].draw(generator(rng), whole(length, "length", 1) + BURN_IN, **values)[BURN_IN:]


def simulated_series(process: str, *, length: int = 5000, rng: Seed = SEED, **parameters: float) -> ReturnSeries:
    """``simulate_process`` as an undated series of log returns in percent.

    Parameters
    ----------
    process : str
        "normal", "laplace", "bernoulli", "uniform", "student", "stable", "jumps", "ar", "ma", "reverting", "arch",
        "garch" or "sv", or a mixture such as "ar_garch".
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
