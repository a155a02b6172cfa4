"""The model and starting volatility that the GJR views forecast from: as fitted, or as edited."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

import analytics as ms
from analytics import GJR, GJRFit, InputError
from analytics.core import when
from analytics.gjr import LAW_NAMES, MEANS
from components import text
from components.blocks import Conclusion, Note
from components.panels.assumptions import ORIGIN
from components.panels.base import Context
from components.runtime.settings import FITTED, Setting

MODEL = [
    Setting("model", "Model", "choice", "gjr", {"gjr": "GJR", "garch": "GARCH"}),
    Setting("dist", "Innovations", "choice", "t", {"normal": "Normal", "t": "Student t", "skewt": "Skewed t"}),
]
MEAN = Setting("mean", "Mean", "choice", "fitted", MEANS, advanced=True)
PATHS = Setting("paths", "Simulated paths", "int", 100_000, low=10_000, high=2_000_000, step=10_000, advanced=True)


def _edit(key: str, label: str, low: float, high: float, step: float, **options: Any) -> Setting:
    return Setting(
        f"if_{key}",
        f"What if: {label}",
        "float",
        low=low,
        high=high,
        step=step,
        blank="As fitted",
        hint="Fitted",
        advanced=True,
        of_data=FITTED,
        **options,
    )


WHAT_IF = [
    ORIGIN,
    _edit("volatility", "starting volatility", 1e-6, 1e6, 1, percent=True),
    _edit("mu", "mean μ", -1e6, 1e6, 0.01, percent=True),
    _edit("omega", "constant ω", 1e-12, 1e9, 0.001),
    _edit("alpha", "reaction α", 0, 5, 0.01),
    _edit("gamma", "asymmetry γ", -5, 5, 0.01),
    _edit("beta", "memory β", 0, 1.5, 0.01),
    _edit("nu", "degrees of freedom ν", 2.05, 1000, 0.5, when=("dist", ("t", "skewt"))),
    _edit("skew", "skew", -0.99, 0.99, 0.05, when=("dist", ("skewt",))),
]
# The origin stays, since a forecast from a past date is still that of a fit.
_AS_FITTED = {setting.key: None for setting in WHAT_IF if setting is not ORIGIN}
WAY_BACK = Note("This is a what-if, not the fitted model.", choices={"Back to the fit": _AS_FITTED})


@dataclass(frozen=True)
class Volatility:
    """Volatility is shown per year where the frequency is known, and per period otherwise.

    ``by_rule`` follows a figure in a sentence, and ``basis`` is the same as a caption. Both are empty without a year.
    """

    factor: float
    label: str
    unit: text.Unit
    by_rule: str = ""
    basis: str = ""

    @classmethod
    def of(cls, ctx: Context) -> "Volatility":
        per_year = ctx.series.frequency.per_year
        if not per_year:
            return cls(1.0, f"{ctx.unit.name} a {ctx.period}", ctx.unit)
        basis = f"Volatility a year is that of one {ctx.period} times √{per_year:,.0f}, by the square-root rule."
        return cls(per_year**0.5, f"{ctx.unit.name} a year", ctx.unit, " by the square-root rule", basis)

    def scaled(self, variance: Any) -> Any:
        return variance**0.5 * self.factor * self.unit.scale

    def __call__(self, variance: float) -> str:
        return text.number(self.scaled(variance)) + ("" if self.label.startswith("%") else " ") + self.label


@dataclass(frozen=True)
class Scenario:
    fit: GJRFit
    model: GJR
    variance: float
    edited: bool
    description: str
    notes: list[Note]
    returns: pd.Series
    way_back: list[Note]  # stands above the figures, near the fields that it clears

    @property
    def mean(self) -> dict[str, float]:
        """The options that give a forecast the fit's AR(1) term."""
        return {"ar": self.fit.ar, "last_return": self.fit.last_return} if self.fit.ar else {}

    def finding(self, headline: str, detail: str) -> Conclusion:
        return Conclusion(qualified(headline, self.fit, self.edited), detail)


def qualified(headline: str, fit: GJRFit, edited: bool = False) -> str:
    """A headline gets quoted alone, so it has to say when its numbers are not those of a sound fit."""
    if fit.reliable and not edited:
        return headline
    prefix = "What if" if edited else "Unreliable fit"
    return f"{prefix}: {headline[0].lower()}{headline[1:]}"


def fitted(ctx: Context) -> tuple[GJRFit, Any]:
    """The fit to the returns up to the forecast origin, and those returns."""
    series = ctx.record.past
    if not (series.log or series.in_own_unit):  # the model adds returns up, which only logs allow
        series = ctx.run("logs", series.to_log)
    options = {"dist": ctx["dist"], "asymmetric": ctx["model"] == "gjr", "mean": ctx.settings.get(MEAN.key, "fitted")}
    fit = ctx.run("fit", ms.fit_gjr, series.raw_returns if series.day else series.returns, **options)
    return fit, series.raw_returns


def model_name(ctx: Context) -> str:
    return f"{ctx['model'].upper()} with {LAW_NAMES[ctx['dist']]} innovations"


def parameter_scale(ctx: Context, name: str) -> float:
    """μ and ω are shown and edited in the unit of the plots."""
    return ctx.unit.scale ** {"mu": 1, "omega": 2}.get(name, 0)


def _check_asymmetry(model: GJR, edits: dict[str, float]) -> None:
    """The one limit that the fields cannot check alone. The message tells a typed value from a fitted one."""
    values = model.parameters | edits
    if values["alpha"] + values["gamma"] >= 0:
        return
    alpha, gamma = (
        f"{edits[name]:g}".replace("-", "−") if name in edits else f"{text.number(values[name], 4)} as fitted"
        for name in ("alpha", "gamma")
    )
    raise InputError(
        f"α + γ must be at least 0, or a loss could make the variance negative. Here α is {alpha}, and γ is {gamma}. "
        "Raise one of them."
    )


def scenario(ctx: Context) -> Scenario:
    fit, returns = fitted(ctx)
    volatility = Volatility.of(ctx)
    model = fit.model
    variance = fit.next_variance
    edits = {
        name: ctx[f"if_{name}"] / parameter_scale(ctx, name)
        for name in model.parameters
        if ctx[f"if_{name}"] is not None
    }
    for name, value in model.parameters.items():
        ctx.auto(f"if_{name}", text.number(value * parameter_scale(ctx, name), 4))
    ctx.auto("if_volatility", volatility(variance))
    if edits:
        _check_asymmetry(model, edits)
        model = ctx.run("model", model.with_parameters, **edits)
    if start := ctx["if_volatility"]:
        variance = (start / volatility.scaled(1.0)) ** 2
    notes = [Note(note, warning=True) for note in fit.faults]
    edited = bool(edits or start)
    way_back = [WAY_BACK] if edited else []
    origin = "with volatility set to" if start else "when volatility was"
    name = model_name(ctx) + (f" and an AR(1) mean of {text.fixed(fit.ar)}" if fit.ar else "")
    state = f"{origin} {volatility(variance)}{volatility.by_rule}"
    description = f"The model is {name}. It starts from {when(returns.index[-1])}, {state}."
    return Scenario(fit, model, variance, edited, description, notes, returns, way_back)


def is_what_if(values: Mapping[str, Any]) -> bool:
    return any(values.get(key) is not None for key in _AS_FITTED)


def summed(ctx: Context) -> str:
    """What the model's sums are."""
    return ctx.noun if ctx.series.in_own_unit else "log return"


def print_return(ctx: Context, label: str, name: str, value: float, *, is_loss: bool) -> None:
    """Prints the model's sum, or loss, that the Python calls ``name``, as the page shows it: compounded, if a log."""
    if not ctx.series.in_own_unit:
        if "import math" not in ctx.bench.lines:
            ctx.bench.lines.insert(0, "import math")
        name = f"1 - math.exp(-{name})" if is_loss else f"math.exp({name}) - 1"
        value = -math.expm1(-value) if is_loss else math.expm1(value)
    ctx.prints(label, name, ctx.unit(value))
