"""The fit itself: estimates, conditional volatility and the choice of model."""

import numpy as np
import pandas as pd

import analytics as ms
from analytics import GJRFit
from analytics.gjr import LAW_NAMES, reacts
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figures, Note, Stats, Table
from components.panels.assumptions import ORIGIN
from components.panels.base import Context, View
from components.panels.gjr import scenario as shared

_FAR = 2  # times the sample's volatility


def _far_long_run(fit: GJRFit, volatility: shared.Volatility) -> list[Note]:
    """The long-run variance is ω / (1 − persistence), so near 1 a small error moves it a long way."""
    seen = fit.residuals.var()
    if not fit.reliable or fit.model.long_run_variance < _FAR**2 * seen:
        return []
    words = (
        f"The long-run volatility is far above the sample's own, {volatility(seen)}. With persistence this near 1, "
        "neither it nor the half-life can be estimated well."
    )
    return [Note(words, warning=True)]


def _render(ctx: Context) -> Content:
    fit, returns = shared.fitted(ctx)
    model = fit.model
    volatility = shared.Volatility.of(ctx)
    unit = ctx.unit.name
    comparison = ctx.run("comparison", ms.compare_models, returns).reset_index()
    comparison["name"] = comparison["model"] + ", " + comparison["dist"].map(LAW_NAMES)
    comparison["gap"] = comparison["bic"] - comparison["bic"].min()
    comparison = comparison.sort_values("bic")

    path = plots.thinned(pd.Series(volatility.scaled(fit.variance), returns.index[-fit.variance.size :]))
    traces = [plots.line(path.index, path, "Conditional volatility", width=1.3)]
    if volatility.scaled(model.long_run_variance) < 2 * path.max():
        traces.append(plots.level_line(path.index, volatility.scaled(model.long_run_variance), "Long-run level", "dot"))
    y = plots.axis(f"Volatility ({volatility.label})", rangemode="tozero")
    figure = plots.figure("Conditional volatility", traces, plots.time_axis(path.index), y)

    names = {
        "mu": f"Mean μ ({unit} per {ctx.period})",
        "ar": "Autoregressive term of the mean",
        "omega": f"Constant ω ({unit}²)",
        "alpha": "Reaction to a shock, α",
        "gamma": "Extra reaction to a loss, γ",
        "beta": "Memory β",
        "nu": "Degrees of freedom ν",
        "skew": "Skew of the innovations",
    }
    scales = [shared.parameter_scale(ctx, name) for name in fit.estimates.index]
    frame = pd.DataFrame(
        {"estimate": fit.estimates, "error": np.nan if fit.std_errors is None else fit.std_errors}
    ).mul(scales, axis=0)
    frame["name"] = frame.index.map(names)
    columns = [
        Column("name", "Parameter", str),
        Column("estimate", "Estimate", lambda v: text.number(v, 4)),
        Column("error", "Robust standard error"),
    ]
    ranking = [
        Column("name", "Model", str),
        Column("parameters", "Parameters", text.count),
        Column("loglikelihood", "Log likelihood", lambda v: text.fixed(v, 1)),
        Column("bic", "BIC", lambda v: text.fixed(v, 1)),
        Column("gap", "BIC above best", lambda v: text.fixed(v, 1)),
        Column("persistence", "Persistence", lambda v: text.fixed(v, 4)),
    ]
    fades = model.stationary
    half_life = f"{text.number(model.half_life)} {ctx.period}s"
    if fades and model.half_life <= 1:
        half_life = f"at most one {ctx.period}"
    headline = f"Half of a volatility shock fades in {half_life}." if fades else "Volatility shocks do not fade."
    if not reacts(model):
        headline = "Volatility does not react to shocks in this model."
    elif fades and model.half_life > 1:
        ctx.prints("Half-life", "fit.model.half_life", text.number(model.half_life))
    ctx.prints("Persistence", "fit.model.persistence", text.fixed(model.persistence, 4))
    best = comparison.iloc[0]
    is_best = (best["model"].lower(), best["dist"]) == (ctx["model"], ctx["dist"])
    preferred = "this one" if is_best else f"{best['model']} with {LAW_NAMES[best['dist']]} innovations"
    finding = Conclusion(
        shared.qualified(headline, fit),
        f"This is {shared.model_name(ctx)}. Of the {len(comparison)} models fitted, BIC prefers {preferred}.",
    )
    rule = ", by the √ rule" if volatility.by_rule else ""
    stats = {
        "Persistence": text.fixed(model.persistence, 4),
        f"Volatility next {ctx.period}{rule}": volatility(fit.next_variance),
        f"Long-run volatility{rule}": volatility(model.long_run_variance) if fades else "none",
    }
    notes = [Note(note, warning=note in fit.faults) for note in fit.notes]
    notes += _far_long_run(fit, volatility)
    every = [f"{kind}, {law}" for kind in ("GARCH", "GJR") for law in LAW_NAMES.values()]
    if failed := [name for name in every if name not in set(comparison["name"])]:
        notes.append(Note(f"Left out of the comparison because the fit failed: {'; '.join(failed)}.", warning=True))
    return Content(
        [finding, Figures([figure], volatility.basis, columns=1, height=260), Stats(stats), *notes],
        [
            Table("Estimates", frame, columns),
            Table(
                "Model comparison",
                comparison,
                ranking,
                "A lower BIC is better; a gap above 10 is strong evidence.",
            ),
        ],
    )


VIEW = View(
    "model",
    "Model",
    _render,
    [*shared.MODEL, shared.MEAN, ORIGIN],
    (
        "The model is fitted by maximum likelihood on standardised returns, so the unit does not matter, and again "
        "from other starting points if the first fit fails or ends on a boundary. Standard errors are of the "
        "sandwich kind, which do not assume that the innovation law is right.",
        "Persistence is β + α + γ·E[z²; z<0]. For a skewed law it can exceed the α + γ/2 + β that the optimiser "
        "holds at one. Under fat tails the fitted mean lies nearer the median than the sample mean does.",
    ),
    within="term",
)
