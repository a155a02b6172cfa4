"""The gallery's processes: their controls, the one that those choose, and its parameters in words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import analytics as ms
from analytics.data.processes import EVERY_PROCESS, LINEAR, PROCESSES, SHOCKS, process_name
from analytics.matching.match import Candidate, PatternMatch
from analytics.moment_ratio.patterns import ANALYTIC_PATTERNS
from components import text
from components.panels.base import Context
from components.runtime.settings import FITTED, Setting

BEST = "best"
UNMIXED = "none"
SIMULATED_LENGTH = 5000  # beyond this a process's average curve no longer depends on the length
_MOST_PERSISTENT = 0.999
# Effects too slight to mention.
_NO_PULL = 0.995  # φ
_NO_BOUNCE = 0.05  # θ
_NEAR_NORMAL = 0.035  # 1/ν, about 30 degrees of freedom
# The paper's two examples, whose parameters are given.
_FIXED: Mapping[str, tuple[str, dict[str, float]]] = {
    "t3": ("student", {"nu": 3}),
    "arma": ("reverting", {"phi": 0.95, "theta": 0.1}),
}
LESSONS = {
    "normal": "Independent normal returns leave both curves flat at zero.",
    "laplace": "Mildly fat tails lift the ζ = 1 curve, which soon levels off.",
    "bernoulli": "Thin tails pull the ζ = 1 curve below zero.",
    "uniform": "Thin tails pull the ζ = 1 curve below zero.",
    "student": "The fatter the tails, the higher and later the ζ = 1 curve levels off.",
    "stable": "With infinite variance the ζ = 1 curve never levels off.",
    "ar": "Autocorrelation shifts both curves to a new level: up if positive, down if negative.",
    "reverting": "Mean reversion bends both curves down, sooner the faster it acts.",
    "arch": "Clustering makes the ζ = 1 curve dip or lag at first and rise later.",
    "garch": "Persistent clustering delays the rise of the ζ = 1 curve that fat tails would give.",
    "sv": "Stochastic volatility acts like GARCH: a late rise at ζ = 1 and nothing at ζ = 2.",
}
_LABELS = {key: process.label for key, process in PROCESSES.items()} | {key: ANALYTIC_PATTERNS[key] for key in _FIXED}
PATTERN = Setting("pattern", "Pattern", "choice", BEST, {BEST: "Best match", **_LABELS}, of_data=FITTED)
MIX = Setting(
    "mix",
    "Mixed with",
    "choice",
    UNMIXED,
    {UNMIXED: "Nothing", **LINEAR},
    when=(PATTERN.key, tuple(name for name in SHOCKS if name != "normal")),
    of_data=FITTED,
)
SLIDERS = [
    Setting(f"{key}_{name}", p.label, "slider", low=p.low, high=p.high, step=p.step)
    for key, process in PROCESSES.items()
    for name, p in process.parameters.items()
]


@dataclass(frozen=True)
class Choice:
    """The process on show. ``fitted`` is its fit, which it still is unless ``moved``."""

    fitted: Candidate
    label: str
    parameters: dict[str, float]
    moved: bool
    capped: bool = False

    @property
    def process(self) -> str:
        return self.fitted.process

    @property
    def source(self) -> str:
        """The simulated series, as a link names it."""
        values = ",".join(f"{name}={value:g}" for name, value in self.parameters.items())
        return f"sim:{self.process}:{values}".rstrip(":")


def matched(ctx: Context) -> PatternMatch:
    return ctx.run("match", ms.match_pattern, ctx.returns)


def settings_for(candidate: Candidate) -> dict[str, Any]:
    """Those that show this process at its fitted values."""
    mixed = candidate.linear and candidate.shocks != "normal"
    sliders = dict.fromkeys(slider.key for slider in SLIDERS)
    if mixed:
        return {PATTERN.key: candidate.shocks, MIX.key: candidate.linear, **sliders}
    return {PATTERN.key: candidate.process, MIX.key: None, **sliders}


def _slid(ctx: Context, part: str, fitted: Mapping[str, float]) -> dict[str, float]:
    """Each parameter as its slider has it. A slider is shown once it has a hint, and starts there."""
    values = {}
    for name, value in fitted.items():
        key = f"{part}_{name}"
        ctx.automatic[key] = f"{value:g}"
        values[name] = value if ctx[key] is None else ctx[key]
    return values


def chosen(ctx: Context, match: PatternMatch) -> Choice:
    pattern = ctx[PATTERN.key]
    if pattern in _FIXED:
        process, parameters = _FIXED[pattern]
        return Choice(match.candidates[process], _LABELS[pattern], parameters, moved=True)
    mix = ctx[MIX.key] if ctx[MIX.key] != UNMIXED and MIX.applies(ctx.settings) else ""
    fitted = match.closest if pattern == BEST else match.candidates[process_name(mix, pattern)]
    linear = _slid(ctx, fitted.linear, fitted.linear_parameters)
    shocks = _slid(ctx, fitted.shocks, fitted.shock_parameters)
    room = round(_MOST_PERSISTENT - shocks.get("alpha", 0) - shocks.get("gamma", 0) / 2, 6)
    capped = shocks.get("beta", -math.inf) > room
    if capped:
        shocks["beta"] = room
    parameters = replace(fitted, linear_parameters=linear, shock_parameters=shocks).parameters
    return Choice(fitted, EVERY_PROCESS[fitted.process].label, parameters, parameters != fitted.parameters, capped)


def average_curve(
    ctx: Context, process: str, parameters: Mapping[str, float], power: float, horizon: int, draws: int = 100
) -> Any:
    length = min(len(ctx.returns), max(SIMULATED_LENGTH, 4 * horizon))
    options: dict[str, Any] = {"power": power, "max_horizon": horizon, "length": length, "draws": draws, **parameters}
    return ctx.run(f"{process}_{power:g}".replace(".", "_"), ms.simulated_curve, process, **options)


def _half_life(persistence: float, period: str) -> str:
    periods = math.log(0.5) / math.log(min(max(persistence, 1e-6), 0.9999))
    return f"one {period}" if periods < 1.5 else f"about {float(f'{periods:.2g}'):,.0f} {period}s"


def _linear_words(linear: str, values: Mapping[str, float], period: str) -> str:
    phi = values.get(f"{linear}_phi", values.get("phi", 0))
    if linear == "ar":
        return f"{abs(phi):.0%} of each move is {'repeated' if phi > 0 else 'undone'} the next {period}"
    theta = values.get("reverting_theta", values.get("theta", 0))
    bounce = f"{abs(theta):.0%} of each move is {'undone' if theta > 0 else 'repeated'} the next {period}"
    pull = f"the price returns halfway to its trend in {_half_life(phi, period)}"
    if phi > _NO_PULL:
        return bounce
    if abs(theta) < _NO_BOUNCE:
        return pull
    return f"{pull}, and {bounce}"


def _shock_words(shocks: str, values: Mapping[str, float], period: str) -> str:
    match shocks:
        case "student":
            return f"shocks are Student t with {values['nu']:g} degrees of freedom"
        case "stable":
            return f"shocks are stable with index {values['index']:g}, so their variance is infinite"
        case "arch":
            return f"variance takes on {values['alpha']:.0%} of the last squared shock, and remembers no others"
        case "garch":
            reaction = values["alpha"] + values["gamma"] / 2
            law = f"Student t({1 / values['tail']:.2g})" if values["tail"] > _NEAR_NORMAL else "normal"
            return (
                f"variance takes on {text.percent(reaction, 0)} of each squared shock, half of which fades in "
                f"{_half_life(reaction + values['beta'], period)}; the shocks themselves are {law}"
            )
        case "sv":
            return (
                f"volatility wanders by a factor of {math.exp(values['sd']):.1f}, and returns halfway in "
                f"{_half_life(values['phi'], period)}"
            )
    return f"shocks are independent and {'normal' if shocks == 'normal' else _LABELS[shocks]}"


def in_words(choice: Choice, period: str) -> str:
    linear = choice.fitted.linear
    shocks = choice.fitted.shocks
    parts = [_linear_words(linear, choice.parameters, period)] if linear else []
    parts.append(_shock_words(shocks, choice.parameters, period))
    return " ".join(f"{part[0].upper()}{part[1:]}." for part in parts)
