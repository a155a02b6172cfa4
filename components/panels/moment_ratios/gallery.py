"""The pattern gallery: what each kind of process does to the two curves."""

from dataclasses import dataclass
from typing import Any

import analytics as ms
from analytics import InputError
from analytics.data.processes import PROCESSES
from analytics.moment_ratio.patterns import ANALYTIC_PATTERNS
from components import plots
from components.blocks import Content, Figure, Figures, Finding, Note
from components.panels.base import FILTER, SEED, Context, View
from components.runtime.settings import Setting
from components.theme import BLUE, GREY, PURPLE, TEAL


@dataclass(frozen=True)
class Pattern:
    """``source`` is the simulated series that "Analyse this process" loads."""

    label: str
    source: str
    lesson: str


def _exact(key: str, source: str, lesson: str) -> Pattern:
    return Pattern(f"{ANALYTIC_PATTERNS[key]} (exact)", source, lesson)


def _simulated(key: str, lesson: str) -> Pattern:
    return Pattern(PROCESSES[key].label, key, lesson)


PATTERNS = {
    "normal": _exact("normal", "normal", "Independent normal returns leave both curves flat at zero."),
    "laplace": _exact("laplace", "laplace", "Mildly fat tails lift the ζ = 1 curve, which soon levels off."),
    "t3": _exact("t3", "student:nu=3", "Fat tails lift the ζ = 1 curve and leave the ζ = 2 curve flat."),
    "bernoulli": _exact("bernoulli", "bernoulli", "Thin tails pull the ζ = 1 curve below zero."),
    "arma": _exact("arma", "reverting", "A price that returns to its mean drags both curves down without end."),
    "student": _simulated("student", "The fatter the tails, the higher and later the ζ = 1 curve levels off."),
    "stable": _simulated("stable", "With infinite variance the ζ = 1 curve never levels off."),
    "ar": _simulated("ar", "Autocorrelation shifts both curves to a new level: up if positive, down if negative."),
    "reverting": _simulated("reverting", "Mean reversion bends both curves down, sooner the faster it acts."),
    "arch": _simulated("arch", "Clustering makes the ζ = 1 curve dip or lag at first and rise later."),
    "garch": _simulated("garch", "Persistent clustering holds the ζ = 1 curve near zero although the tails are fat."),
    "sv": _simulated("sv", "Stochastic volatility acts like GARCH: a late rise at ζ = 1 and nothing at ζ = 2."),
}
HORIZON = Setting("mr_horizon", "Longest horizon", "int", low=2, high=1000)
PATTERN = Setting("pattern", "Pattern", "choice", "t3", {key: pattern.label for key, pattern in PATTERNS.items()})
SLIDERS = [
    Setting(
        f"{key}_{name}",
        p.label,
        "slider",
        p.default,
        low=p.low,
        high=p.high,
        step=p.step,
        when=(PATTERN.key, (key,)),
    )
    for key, process in PROCESSES.items()
    for name, p in process.parameters.items()
]


def longest_horizon(ctx: Context) -> int:
    limit = len(ctx.returns) // 4
    return min(ctx.auto(HORIZON.key, min(100, ctx.series.frequency.longest, limit)), limit)


def pattern_curve(ctx: Context, key: str, power: float, horizon: int) -> Any:
    name = f"{key}_{power:g}".replace(".", "_")
    if key in ANALYTIC_PATTERNS:
        return ctx.run(name, ms.analytic_curve, key, power=power, max_horizon=horizon)
    values = {parameter: ctx[f"{key}_{parameter}"] for parameter in PROCESSES[key].parameters}
    return ctx.run(name, ms.simulated_curve, key, power=power, max_horizon=horizon, **values)


def curve_figure(
    ctx: Context, title: str, traces: list[plots.Trace], horizon: int, *, small: bool = False, **y: Any
) -> Figure:
    x = plots.log_axis(f"{ctx.horizon_title}, log scale", [[1, horizon]], small=small)
    return plots.figure(title, traces, x, plots.axis("log₁₀ ratio", **y))


def plot_title(power: float) -> str:
    return {1: "ζ = 1: absolute returns", 2: "ζ = 2: variance ratio"}.get(
        int(power) if power in (1, 2) else 0, f"ζ = {power:g}"
    )


def _render(ctx: Context) -> Content:
    horizon, chosen = longest_horizon(ctx), ctx[PATTERN.key]
    n, compared = range(1, horizon + 1), []
    for power in (1, 2):
        own = ctx.run(f"curve_{power}", ms.moment_ratio_curve, ctx.returns, power=power, max_horizon=horizon)
        pattern = pattern_curve(ctx, chosen, power, horizon)
        traces = [
            plots.level_line(n, 0),
            plots.line(n, own, "Your series"),
            plots.line(n, pattern, PATTERNS[chosen].label, PURPLE, "dashdot"),
        ]
        compared.append(curve_figure(ctx, plot_title(power), traces, horizon))

    gallery, notes = [], []
    for key, entry in PATTERNS.items():
        try:
            first, second = (pattern_curve(ctx, key, power, horizon) for power in (1, 2))
        except InputError as error:
            notes.append(Note(f"{entry.label}: {error}", warning=True))
            continue
        traces = [
            plots.level_line(n, 0, colour=GREY),
            plots.line(n, first, "ζ = 1", BLUE),
            plots.line(n, second, "ζ = 2", TEAL, "dash"),
        ]
        span = [1.1 * min(-0.15, first.min(), second.min()), 1.1 * max(0.15, first.max(), second.max())]
        gallery.append(curve_figure(ctx, entry.label, traces, horizon, small=True, range=span))
    lesson = PATTERNS[chosen].lesson
    finding = Finding(
        f"Reference pattern: {lesson[0].lower()}{lesson[1:]}",
        "Compare shapes, not heights. Your series is one sample, so its curves wander at long horizons; the Curves "
        "view shows how far chance can move them.",
    )
    caption = "Simulated patterns are averages of 100 samples of 5,000 returns. Choose one above to move its sliders."
    return Content([finding, Figures(compared)], [*notes, Figures(gallery, caption, columns=4, height=160)])


VIEW = View(
    "gallery",
    "Pattern gallery",
    _render,
    [PATTERN, *SLIDERS, HORIZON, FILTER, SEED],
    (
        "The exact curves are the paper's equations 7 to 9 for independent returns, and equation 12 for the log price "
        "p(t) = 0.95 p(t−1) + ε(t) − 0.1 ε(t−1).",
        "Tails move only the ζ = 1 curve. Linear dependence moves both. Volatility clustering leaves ζ = 2 flat and "
        "delays the rise of ζ = 1. Sample curves drift down a little at long horizons, because returns are demeaned.",
    ),
    actions={"overlay-pattern": "Overlay on the curves", "load-pattern": "Analyse this process"},
)
