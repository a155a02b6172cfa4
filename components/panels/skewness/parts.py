"""Skewness and kurtosis by horizon, stacked by where they come from, with the GJR model's beside them."""

import numpy as np
import pandas as pd

import analytics as ms
from analytics import ShapeSources
from analytics.ratio_tests import MEASURES, PARTS
from components import plots, text
from components.blocks import Figure, Figures
from components.panels.base import Context
from components.theme import BLUE, GREY, INK, ORANGE, PURPLE, TEAL, tint

_MEASURES = {"skewness": "skewness", "kurtosis": "excess kurtosis"}
# Each part's name and colour. Its initial marks its bars.
_PARTS = {
    "own": ("Own shape", BLUE),
    "leverage": ("Leverage", ORANGE),
    "clustering": ("Clustering", TEAL),
    "autocorrelation": ("Autocorrelation", PURPLE),
    "rest": ("Rest", GREY),
}
# The question whose verdict has to agree before a part is named as a source.
_QUESTIONS = {"leverage": "leverage", "clustering": "volatility_clustering", "autocorrelation": "linear_dependence"}
_LEAST_SHARE = 0.2  # of all that pulls the total's way, for a part to be named
_BAR = 0.4  # its width, as a share of the step between horizons


def _horizons(ctx: Context) -> list[int]:
    frequency = ctx.series.frequency
    usual = {1, 2, *frequency.horizons, frequency.risk_horizon, frequency.longest // 2}
    return sorted(horizon for horizon in usual if horizon <= len(ctx.returns) // 4)


def split(ctx: Context) -> ShapeSources:
    """With the fitted model's parts, unless it cannot be fitted or its fit is in doubt."""
    try:
        fit = ctx.run("fit", ms.fit_gjr, ctx.returns, dist="skewt", ar=True, errors=False)
    except ms.InputError:
        fit = None
    models = [fit] if fit and fit.reliable else []
    return ctx.run("sources", ms.shape_sources, ctx.returns, *models, horizons=_horizons(ctx))


def _usual_horizon(ctx: Context, result: ShapeSources) -> int:
    horizons = result.table.index
    return int(horizons[horizons <= ctx.series.frequency.risk_horizon][-1])


def _is_established(ctx: Context, measure: str, part: str) -> bool:
    if part == "own" and measure == "skewness":
        return ctx.run("summary", ms.summarise, ctx.returns).symmetry_p <= text.STAR_LEVEL
    question = "fat_tails" if part == "own" else _QUESTIONS[part]
    return bool(ctx.finding(question).found)


def _source(ctx: Context, measure: str, row: pd.Series) -> str:
    """Names the largest part that a test has established: on the total's side, or failing that against it."""
    pulls = row[list(PARTS)] * np.sign(row["total"])
    forward = pulls.clip(lower=0).sum()
    sizeable = pulls[pulls.abs() > _LEAST_SHARE * forward].drop("rest", errors="ignore")
    for part in sorted(sizeable.index, key=lambda part: (pulls[part] < 0, -abs(pulls[part]))):
        if not _is_established(ctx, measure, part):
            continue
        name = f"the shape of single {ctx.period}s" if part == "own" else part
        if pulls[part] < 0:
            return f"despite {name}"
        return f"{'mostly' if pulls[part] > forward / 2 else 'partly'} from {name}"
    return "with no clear source"


def headline(ctx: Context, result: ShapeSources) -> str:
    horizon = _usual_horizon(ctx, result)
    said = []
    for measure, name in _MEASURES.items():
        row = result.table.loc[horizon, measure]
        shown = text.fixed(row["total"], 1)
        ctx.prints(name.capitalize(), f"sources.{measure}.loc[{horizon}, 'total']", shown)
        said.append(f"{name} of {shown}, {_source(ctx, measure, row)}")
    return f"Over {horizon} {ctx.period}s the {ctx.subject} had a {said[0]}, and an {said[1]}."


def against_model(ctx: Context, result: ShapeSources) -> str:
    if result.model is None:
        return "They are not compared with a GJR model, because this series gives no reliable fit."
    outside = result.outside(_usual_horizon(ctx, result))
    missed = [f"the {_PARTS[part][0].lower()} part of {measure}" for measure, part in outside if part in PARTS[:-1]]
    within = f"the range that a fitted GJR model gives in {text.level(result.level)} of its samples"
    if not missed:
        return f"At that horizon, every named part lies within {within}."
    return f"At that horizon, {text.listed(missed)} {'lie' if len(missed) > 1 else 'lies'} outside {within}."


def _stack(parts: pd.DataFrame, places: np.ndarray, whose: str, opacity: float) -> list[plots.Trace]:
    traces = []
    for part, (name, colour) in _PARTS.items():
        hover = [f"{whose}, horizon {h}<br>{name}: {text.fixed(value)}" for h, value in parts[part].items()]
        traces.append(
            {
                "type": "bar",
                "x": plots.values(places),
                "y": plots.values(parts[part]),
                "name": name,
                "showlegend": False,
                "width": _BAR,
                "marker": {"color": tint(colour, opacity)},
                "text": name[0],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"size": 9, "color": INK},
                "hovertext": hover,
                "hoverinfo": "text",
            }
        )
    return traces


def _totals(parts: pd.DataFrame, places: np.ndarray, whose: str, symbol: str) -> plots.Trace:
    hover = [f"{whose}, horizon {h}<br>Total: {text.fixed(value)}" for h, value in parts["total"].items()]
    dots = plots.dots(places, parts["total"], f"{whose}: total", INK, symbol, 8, hovertext=hover, hoverinfo="text")
    # The outline keeps them visible in the dark theme.
    dots["marker"]["line"] = {"color": "#fff", "width": 1}
    return dots


def _keys() -> list[plots.Trace]:
    """Empty areas, since the legend has no key for a bar."""
    return [
        plots.line([None], [None], f"{name} ({name[0]})", colour, width=0, fill="toself", fillcolor=tint(colour, 0.85))
        for name, colour in _PARTS.values()
    ]


def _figure(ctx: Context, result: ShapeSources, measure: str) -> Figure:
    horizons = result.table.index
    places = np.arange(len(horizons), dtype=float)
    shift = 0.0 if result.model is None else 0.55 * _BAR
    traces = [*_keys(), *_stack(result.table[measure], places - shift, "This series", 0.85)]
    traces.append(_totals(result.table[measure], places - shift, "This series", "diamond"))
    if result.model is not None:
        traces += _stack(result.model[measure], places + shift, "GJR model", 0.5)
        traces.append(_totals(result.model[measure], places + shift, "GJR model", "circle"))
    name = _MEASURES[measure].capitalize()
    return plots.figure(
        f"Where the {_MEASURES[measure]} came from",
        traces,
        plots.axis(ctx.horizon_title, tickvals=places.tolist(), ticktext=list(map(str, horizons)), showgrid=False),
        plots.axis(name, zeroline=True, zerolinecolor=GREY),
        barmode="relative",
        hovermode="closest",
        uniformtext={"minsize": 9, "mode": "hide"},
    )


def figures(ctx: Context, result: ShapeSources) -> Figures:
    caption = text.paragraph(
        ""
        if result.model is None
        else "The fainter bar of each pair is a typical sample of this length from the model.",
        f"Own shape is what independent {ctx.period}s would give, and the rest is chance or other dependence.",
    )
    return Figures([_figure(ctx, result, measure) for measure in MEASURES], caption)
