"""A recipe's processes: their controls, and the recipe that those choose."""

from collections.abc import Mapping
from dataclasses import dataclass

import analytics as ms
from analytics import PatternMatch, Recipe
from analytics.data import EVERY_PROCESS, JUMPS, LINEAR, PROCESSES, SHOCKS, Parts, process_name, within_limits
from analytics.matching import INGREDIENTS, Candidate
from analytics.moment_ratio import ANALYTIC_PATTERNS
from components.panels.base import Context
from components.runtime.settings import FITTED, Setting

BEST = "best"
UNMIXED = "none"
SIMULATED_LENGTH = 5000  # beyond this a process's average curve no longer depends on the length
# A pattern that is chosen by name is the textbook process, which lacks these unless they are asked for.
_EXTRAS = ("jump_rate", "arch_gamma", "garch_gamma", "sv_gamma", "uniform_blur")
# The paper's two examples, whose parameters are given.
_FIXED: Mapping[str, tuple[str, dict[str, float]]] = {
    "t3": ("student", {"nu": 3}),
    "arma": ("reverting", {"phi": 0.95, "theta": 0.1}),
}
_LABELS = {key: process.label for key, process in PROCESSES.items()} | {key: ANALYTIC_PATTERNS[key] for key in _FIXED}
PATTERN = Setting("pattern", "Pattern", "choice", BEST, {BEST: "Best match", **_LABELS}, advanced=True, of_data=FITTED)
MIX = Setting(
    "mix",
    "Mixed with",
    "choice",
    UNMIXED,
    {UNMIXED: "Nothing", **LINEAR},
    advanced=True,
    when=(PATTERN.key, tuple(name for name in SHOCKS if name != "normal")),
    of_data=FITTED,
)
WHOLE = Setting(
    "pattern_whole",
    "All fitted ingredients",
    "flag",
    False,
    advanced=True,
    when=(PATTERN.key, tuple(name for name in SHOCKS if name not in ("normal", "bernoulli", "jumps"))),
    of_data=FITTED,
)
LEFT_OUT = {
    name: Setting(f"without_{name}", f"Without {name.replace('_', ' ')}", "flag", False, control=False, of_data=FITTED)
    for name in INGREDIENTS
}


def _slider_key(part: str, name: str) -> str:
    """All kinds of shock share the sliders of their jumps."""
    return name if name in JUMPS else f"{part}_{name}"


_SPECS = {_slider_key(key, name): spec for key, one in PROCESSES.items() for name, spec in one.parameters.items()}
SLIDERS = [
    Setting(key, spec.label, "slider", low=spec.low, high=spec.high, step=spec.step, advanced=True)
    for key, spec in sorted(_SPECS.items(), key=lambda item: item[0] in JUMPS)
]
CONTROLS = [PATTERN, MIX, WHOLE, *SLIDERS]


@dataclass(frozen=True)
class Choice:
    """The recipe on show, and those of its ingredients that are ``left_out``.

    ``fitted`` is its fit, which it still is unless it was ``moved`` or is ``plain``, without the fit's extras.
    ``held`` are the parameters that could not go as far as their sliders.
    """

    fitted: Candidate
    label: str
    recipe: Recipe
    left_out: list[str]
    moved: bool
    plain: bool = False
    held: tuple[str, ...] = ()

    @property
    def drawn(self) -> Recipe:
        return self.recipe.without(*self.left_out) if self.left_out else self.recipe


def matched(ctx: Context) -> PatternMatch:
    return ctx.run("match", ms.match_pattern, ctx.returns)


def _plain(fitted: Candidate) -> dict[str, float]:
    values = dict(fitted.shock_parameters)
    if fitted.shocks == "jumps":
        return values
    if fitted.shocks in ("arch", "garch") and values["gamma"]:
        slider = PROCESSES[fitted.shocks].parameters["alpha"]
        mean_reaction = round((values["alpha"] + values["gamma"] / 2) / slider.step) * slider.step
        values["alpha"] = min(round(mean_reaction, 6), slider.high)
    plain = {name: 0 if _slider_key(fitted.shocks, name) in _EXTRAS else value for name, value in values.items()}
    return within_limits(fitted.shocks, plain)


def _slid(ctx: Context, part: str, fitted: Mapping[str, float]) -> dict[str, float]:
    """Each parameter as its slider has it. A slider is shown once it has a hint, and starts there."""
    values = {}
    for name, value in fitted.items():
        key = _slider_key(part, name)
        ctx.automatic[key] = f"{value:g}"
        values[name] = value if ctx[key] is None else ctx[key]
    return values


def _left_out(ctx: Context, recipe: Recipe) -> list[str]:
    return [name for name, setting in LEFT_OUT.items() if ctx[setting.key] and name in recipe]


def chosen(ctx: Context, match: PatternMatch) -> Choice:
    pattern = ctx[PATTERN.key]
    if pattern in _FIXED:
        recipe = ctx.run("recipe", ms.Recipe, *_FIXED[pattern])
        return Choice(match.candidates[recipe.process], _LABELS[pattern], recipe, _left_out(ctx, recipe), moved=True)
    mix = ctx[MIX.key] if ctx[MIX.key] != UNMIXED and MIX.applies(ctx.settings) else ""
    fitted = match.closest if pattern == BEST else match.candidates[process_name(mix, pattern)]
    start = fitted.shock_parameters if pattern == BEST or ctx[WHOLE.key] else _plain(fitted)
    linear = _slid(ctx, fitted.linear, fitted.linear_parameters)
    slid = _slid(ctx, fitted.shocks, start)
    shocks = within_limits(fitted.shocks, slid)
    parts = Parts(fitted.linear, fitted.shocks, linear, shocks)
    recipe = ctx.run("recipe", ms.Recipe, parts.process, parts.parameters)
    return Choice(
        fitted,
        EVERY_PROCESS[fitted.process].label,
        recipe,
        _left_out(ctx, recipe),
        moved=linear != fitted.linear_parameters or shocks != start,
        plain=shocks != fitted.shock_parameters and shocks == start,
        held=tuple(name for name in shocks if shocks[name] != slid[name]),
    )
