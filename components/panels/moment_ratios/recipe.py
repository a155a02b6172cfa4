"""A recipe on the page: a switch for each ingredient, and the four curves that the switches move."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

import analytics as ms
from analytics import Recipe
from analytics.matching import CURVES
from components import plots, text
from components.blocks import Column, Conclusion, Figure, Figures, Table, Tile, Tiles
from components.panels.base import Context
from components.panels.moment_ratios.axes import plot_title
from components.panels.moment_ratios.patterns import LEFT_OUT, SIMULATED_LENGTH, Choice
from components.theme import GREY, ORANGE, PURPLE

ALL_INSIDE = "All four curves lie within their bands."
_DRAWS = 400
_NAMES = {"zeta1": "ζ = 1", "zeta2": "ζ = 2", "skewness": "skewness", "kurtosis": "kurtosis"}
_TITLES = {"zeta1": plot_title(1), "zeta2": plot_title(2), "skewness": "Skewness", "kurtosis": "Kurtosis"}
_OF_NORMAL_NOISE = {"zeta1": 0, "zeta2": 0, "skewness": 0, "kurtosis": 3}
_EFFECTS = {
    "autocorrelation": "Autocorrelation shifts both ζ curves to a new level: up for persistence, down for reversal.",
    "smoothing": "Smoothing lifts both ζ curves to a new level within a few periods.",
    "reversion": "A reverting price bends both ζ curves down, further the longer the horizon.",
    "clustering": "Clustering raises the kurtosis and keeps it high at long horizons. It hardly moves the ζ curves.",
    "asymmetry": "Leverage builds up skewness with the horizon: down if falls raise volatility more, up if rises do.",
    "jumps": "Jumps give skewness and kurtosis that fade as returns are summed, and lift the ζ = 1 curve.",
    "fat_tails": "Fat tails raise the kurtosis at short horizons, and lift the ζ = 1 curve.",
    "thin_tails": "Thin tails lower the kurtosis at short horizons, and pull the ζ = 1 curve below zero.",
}
# The curve and the horizon at which each ingredient is plainest to see.
_SHOWS_BEST = {
    "autocorrelation": ("zeta2", 10),
    "smoothing": ("zeta2", 10),
    "reversion": ("zeta2", 100),
    "clustering": ("kurtosis", 20),
    "asymmetry": ("skewness", 20),
    "jumps": ("skewness", 1),
    "fat_tails": ("kurtosis", 1),
    "thin_tails": ("kurtosis", 1),
}


def _labels(recipe: Recipe, names: Sequence[str]) -> list[str]:
    return [label.lower() for label in recipe.ingredients["label"][list(names)]]


def in_brief(recipe: Recipe) -> str:
    return text.listed(_labels(recipe, list(recipe.words()))) or "plain normal noise"


def what_is_lost(choice: Choice, whole: pd.DataFrame, rest: pd.DataFrame, period: str) -> Conclusion:
    """How the curves of the ``whole`` recipe move to those of the ``rest``, where that shows best."""
    name, horizon = _SHOWS_BEST[choice.left_out[0]]
    horizon = min(horizon, whole.loc[name].index[-1])
    values = np.array([curves["recipe"][name, horizon] for curves in (whole, rest)])
    if name == "zeta2":
        name = "variance ratio"
        values = 10**values
    before, after = map(text.fixed, values)
    lost = text.listed(_labels(choice.recipe, choice.left_out))
    headline = f"Without {lost}, the recipe's {name} at {text.counted(horizon, period)} goes from {before} to {after}."
    effects = [_EFFECTS[ingredient] for ingredient in choice.left_out]
    return Conclusion(headline, " ".join([*effects, against_bands(rest, period)]))


def curves(
    ctx: Context, name: str, choice: Choice, horizon: int, without: Sequence[str] = (), draws: int = _DRAWS
) -> pd.DataFrame:
    if len(ctx.returns) > 4 * SIMULATED_LENGTH:
        draws //= 2
    options = {"without": list(without), "max_horizon": horizon, "draws": draws}
    return ctx.run(name, ms.recipe_curves, ctx.returns, choice.recipe, **options)


def _where(horizons: pd.Index, period: str) -> str:
    if horizons.size == 1:
        return f"at {text.counted(horizons[0], period)}"
    ends = f"{horizons[0]} to {horizons[-1]} {period}s"
    return f"from {ends}" if horizons[-1] - horizons[0] < horizons.size else f"at some horizons from {ends}"


def against_bands(found: pd.DataFrame, period: str) -> str:
    """A sentence on which of the series' curves the recipe does not give."""
    outside = {name: found.loc[name].query("outside").index for name in CURVES}
    outside = {name: horizons for name, horizons in outside.items() if horizons.size}
    if not outside:
        return ALL_INSIDE
    if len(outside) == len(CURVES):
        return "All four curves leave their bands."
    names = text.listed(_NAMES[name] for name in outside)
    if len(outside) > 1:
        return f"The {names} curves leave their bands."
    return f"Only the {names} curve leaves its band, {_where(next(iter(outside.values())), period)}."


def switches(ctx: Context, choice: Choice) -> list[Tiles]:
    tiles = []
    labels = choice.recipe.ingredients["label"]
    for name, words in choice.recipe.words(ctx.period).items():
        is_in = name in choice.drawn
        settings = {LEFT_OUT[name].key: is_in}
        caption = words if is_in else f"Left out. {words}"
        if name == "asymmetry" and "clustering" in choice.left_out:
            settings[LEFT_OUT["clustering"].key] = False
            caption = "Left out, because it acts through clustering."
        tiles.append(Tile(labels[name], caption, [], settings, is_in))
    caption = "Each ingredient is added to normal noise. Switch one off to see which part of the curves it makes."
    return [Tiles(tiles, caption)] if tiles else []


def _y_axis(name: str, curve: pd.DataFrame) -> dict[str, object]:
    if name == "kurtosis":
        shown = [curve[["series", "lower", "upper"]], [_OF_NORMAL_NOISE[name]]]
        return plots.log_axis("Kurtosis, log scale", shown, small=True)
    return plots.axis("Skewness" if name == "skewness" else "log₁₀ ratio")


def _figure(ctx: Context, name: str, label: str, curve: pd.DataFrame, whole: pd.DataFrame | None) -> Figure:
    n = curve.index.to_numpy()
    own = curve["series"].to_numpy()
    lower = curve["lower"].to_numpy()
    upper = curve["upper"].to_numpy()
    moving = [
        *plots.band(n, lower, upper, "Its 95% uniform band", PURPLE, opacity=0.13),
        plots.line(n, curve["recipe"], label, PURPLE, "dash"),
    ]
    traces = [trace | {"meta": ["moving"]} for trace in moving]
    traces.append(plots.level_line(n, _OF_NORMAL_NOISE[name]))
    if whole is not None:
        traces.append(plots.line(n, whole.loc[name]["recipe"], "The whole recipe", GREY, "dot", 1.8))
    traces += plots.excess(n, own, lower, upper, "Outside the band", ORANGE)
    traces.append(plots.line(n, own, "Your series"))
    x = plots.log_axis(ctx.horizon_title, [np.array([1, n[-1]])], small=True)
    return plots.figure(_TITLES[name], traces, x, _y_axis(name, curve))


def figures(ctx: Context, choice: Choice, found: pd.DataFrame, whole: pd.DataFrame | None) -> Figures:
    """``whole`` has the curves of the whole recipe, if ``found`` lacks some of it."""
    label = "What is left of the recipe" if choice.left_out else "The recipe"
    return Figures([_figure(ctx, name, label, found.loc[name], whole) for name in CURVES], columns=4, height=210)


def table(ctx: Context, choice: Choice) -> list[Table]:
    frame = choice.recipe.ingredients
    if frame.empty:
        return []
    frame = frame.assign(words=list(choice.recipe.words(ctx.period).values()), effect=frame.index.map(_EFFECTS))
    columns = [
        Column("label", "Ingredient", str),
        Column("words", "Size", str),
        Column("effect", "What it does to the curves", str),
    ]
    return [Table("The recipe", frame.reset_index(), columns, wraps=True, folded=True)]
