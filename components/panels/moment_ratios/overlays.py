"""What can be drawn over the curves: other series, the GJR model's band and the recipe."""

from typing import Any

import analytics as ms
from analytics import InputError, MomentRatio
from analytics.core import when
from analytics.data import EVERY_PROCESS
from components import plots, text
from components.blocks import Block, Note
from components.panels import benchmark, question
from components.panels.base import Context
from components.panels.moment_ratios import patterns
from components.runtime import sources
from components.theme import GREY, OLIVE, ORANGE, PURPLE, ROSE, TEAL

_SIDES = ("typical_move", "volatility")
_COMPARED = ((TEAL, "dash"), (OLIVE, "longdash"), (ROSE, "dot"), (GREY, "longdashdot"), (PURPLE, "dot"))


def _others(ctx: Context, notes: list[Block]) -> dict[str, Any]:
    """The returns of each series to compare with, by label."""
    found = {}
    for i, (name, spec) in enumerate(benchmark.compared(ctx).items(), start=1):
        try:
            series = sources.load(ctx.bench, spec, name=name)
            first, last = (when(series.observations.index[k])[:10] for k in (0, -1))
            label = text.cut(sources.title(series), 40) + (f", {first} to {last}" if series.dated else "")
            if series.frequency.name != ctx.series.frequency.name:
                label += f" ({series.frequency.name})"
            found[label if label not in found else f"{label} ({i})"] = ctx.filtered(series, f"{name}_residuals")
        except InputError as error:
            notes.append(Note(f"Comparison {i} is left out. {question.cause(error)}", warning=True))
    return found


def _model_bands(ctx: Context, shapes: list[dict[str, Any]], level: float, notes: list[Block]) -> list[MomentRatio]:
    if ctx.filter != "raw":
        raise InputError("The GJR model describes raw returns, so its band is not drawn for residuals.")
    fit = ctx.run("fit", ms.fit_gjr, ctx.returns, dist="t")
    bands = []
    for side, shape in zip(_SIDES, shapes, strict=True):
        band = ctx.run(f"model_{side}", ms.model_band, ctx.returns, fit, **shape)
        bands.append(ctx.run(f"model_{side}", band.at_level, level))
    verdicts = [
        f"{'does not explain' if band.curve_outside.any() else 'is consistent with'} the ζ = {band.power:g} curve "
        f"({text.p_phrase(band.curve_p, 2 / len(band.draws))})"
        for band in bands
    ]
    notes.append(Note(f"The fitted GJR Student t model {' and '.join(verdicts)}."))
    return bands


def _pattern(ctx: Context, shape: dict[str, Any], side: str) -> plots.Trace:
    if shape["alpha"] != 2:
        raise InputError("The recipe is drawn for α = 2 only.")
    drawn = patterns.chosen(ctx, patterns.matched(ctx)).drawn
    length = min(len(ctx.returns), max(patterns.SIMULATED_LENGTH, 4 * shape["max_horizon"]))
    options = {"power": shape["power"], "max_horizon": shape["max_horizon"], "length": length, "draws": 100}
    curve = ctx.run(f"recipe_{side}", ms.simulated_curve, drawn.process, **options, **drawn.parameters)
    return plots.line(range(1, len(curve) + 1), curve, EVERY_PROCESS[drawn.process].label, PURPLE, "dashdot")


def add(ctx: Context, traces: list[list[plots.Trace]], shapes: list[dict[str, Any]], level: float) -> list[Block]:
    """Add the chosen overlays to each plot's ``traces``, and return the notes on them."""
    notes: list[Block] = []
    others = _others(ctx, notes)
    for group, shape, side in zip(traces, shapes, _SIDES, strict=True):
        for i, (label, returns) in enumerate(others.items()):
            try:
                curve = ctx.run(f"other_{i + 1}_{side}", ms.moment_ratio_curve, returns, **shape)
                group.append(plots.line(range(1, curve.size + 1), curve, label, *_COMPARED[i], width=1.8))
            except InputError as error:
                if side == _SIDES[0]:
                    notes.append(Note(f"{label} is left out. {error}", warning=True))
    if ctx["mr_model"]:
        try:
            for group, band in zip(traces, _model_bands(ctx, shapes, level, notes), strict=True):
                group[:0] = plots.band(band.horizons, band.lower, band.upper, "GJR model's band", ORANGE, "dash", 0.06)
        except InputError as error:
            notes.append(Note(str(error), warning=True))
    if ctx["mr_pattern"]:
        try:
            for group, shape, side in zip(traces, shapes, _SIDES, strict=True):
                group.append(_pattern(ctx, shape, side))
        except InputError as error:
            notes.append(Note(str(error), warning=True))
    return notes
