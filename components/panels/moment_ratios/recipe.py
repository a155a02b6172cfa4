"""A recipe on the page: a switch for each ingredient, and the four curves that the switches move."""

from collections.abc import Sequence

import pandas as pd

import analytics as ms
from analytics import HorizonCurves
from components import plots, text
from components.blocks import Column, Conclusion, Table, Tile, Tiles
from components.panels import ingredients
from components.panels.base import Context
from components.panels.four_curves import TITLES, Traces
from components.panels.moment_ratios.patterns import LEFT_OUT, SIMULATED_LENGTH, Choice
from components.theme import GREY, PURPLE

ALL_INSIDE = "All four curves lie within their bands."
KEY_TO_PICTURES = "Each picture shows that ingredient's four curves, in the same order."
_DRAWS = 400
# The paper's curve behind each of the Overview's first two, and its power.
_MOMENT_RATIOS = {"volatility": ("zeta2", 2), "typical_move": ("zeta1", 1)}
# The curve and the horizon at which each ingredient is plainest to see.
_SHOWS_BEST = {
    "autocorrelation": ("volatility", 10),
    "smoothing": ("volatility", 10),
    "reversion": ("volatility", 100),
    "clustering": ("kurtosis", 20),
    "asymmetry": ("skewness", 20),
    "jumps": ("skewness", 1),
    "fat_tails": ("kurtosis", 1),
    "thin_tails": ("kurtosis", 1),
}


def curves(ctx: Context, name: str, choice: Choice, own: HorizonCurves, without: Sequence[str] = ()) -> pd.DataFrame:
    """``recipe_curves`` under the names, in the units and at the horizons of the series' ``own`` curves."""
    horizons = own.table.index
    draws = _DRAWS // 2 if len(ctx.returns) > 4 * SIMULATED_LENGTH else _DRAWS
    options = {"without": list(without), "max_horizon": int(horizons[-1]), "draws": draws}
    found = ctx.run(name, ms.recipe_curves, compounded(ctx), choice.recipe, **options)
    frames = {}
    for curve in TITLES:
        source, power = _MOMENT_RATIOS.get(curve, (curve, None))
        frame = found.loc[source].loc[horizons, ["series", "recipe", "lower", "upper"]]
        if power:
            multiples = 10 ** (frame.sub(frame["series"], axis=0) / power)
            frame = multiples.mul(own.table[curve] * ctx.unit.scale, axis=0)
        frames[curve] = frame.assign(outside=found.loc[source]["outside"])
    return pd.concat(frames)


def compounded(ctx: Context) -> object:
    """The returns whose sums the four curves measure."""
    series = ctx.series
    is_simple = ctx.filter == "raw" and not (series.log or series.in_own_unit)
    return ctx.run("logs", series.to_log).returns if is_simple else ctx.returns


def what_is_lost(ctx: Context, choice: Choice, whole: pd.DataFrame, rest: pd.DataFrame) -> Conclusion:
    """How the curves of the ``whole`` recipe move to those of the ``rest``, where that shows best."""
    name, longest = _SHOWS_BEST[choice.left_out[0]]
    horizon = whole.loc[name].loc[:longest].index[-1]
    before, after = (found["recipe"][name, horizon] for found in (whole, rest))
    if name in _MOMENT_RATIOS:
        before, after = (ctx.unit.spelled(value / ctx.unit.scale) for value in (before, after))
    else:
        before, after = map(text.fixed, (before, after))
    lost = text.listed(choice.recipe.ingredients["label"][choice.left_out].str.lower())
    span = text.counted(horizon, ctx.period)
    headline = f"Without {lost}, the recipe's {name} at {span} goes from {before} to {after}."
    return Conclusion(headline, against_bands(rest))


def against_bands(found: pd.DataFrame) -> str:
    """A sentence on which of the series' curves the recipe does not give."""
    outside = [title.lower() for name, title in TITLES.items() if found.loc[name]["outside"].any()]
    if not outside:
        return ALL_INSIDE
    return f"The series leaves the recipe's band in {text.listed(outside)}."


def switches(ctx: Context, choice: Choice) -> list[Tiles]:
    tiles = []
    labels = choice.recipe.ingredients["label"]
    for name, words in choice.recipe.words(ctx.period).items():
        is_in = name in choice.drawn
        settings = {LEFT_OUT[name].key: is_in}
        caption = words
        if name == "asymmetry" and "clustering" in choice.left_out:
            settings[LEFT_OUT["clustering"].key] = False
            caption = "Left out, because it acts through clustering."
        tiles.append(Tile(labels[name], caption, ingredients.pictures(labels[name]), settings, is_in))
    return [Tiles(tiles, KEY_TO_PICTURES)] if tiles else []


def traces(found: pd.DataFrame, whole: pd.DataFrame | None) -> Traces:
    """``whole`` has the curves of the whole recipe, if ``found`` lacks some of it."""
    label = "The recipe" if whole is None else "What is left of the recipe"
    drawn = {}
    for name in TITLES:
        curve = found.loc[name]
        drawn[name] = plots.band(curve.index, curve["lower"], curve["upper"], "95% of its samples", PURPLE, "", 0.13)
        drawn[name].append(plots.line(curve.index, curve["recipe"], label, PURPLE, "dash"))
        if whole is not None:
            drawn[name].append(plots.line(curve.index, whole.loc[name]["recipe"], "The whole recipe", GREY, "dashdot"))
    return drawn


def table(ctx: Context, choice: Choice) -> list[Table]:
    """The switches' sizes again, for exports, which have no switches."""
    frame = choice.recipe.ingredients.assign(words=list(choice.recipe.words(ctx.period).values()))
    columns = [Column("label", "Ingredient", str), Column("words", "Size", str)]
    return [Table("The recipe", frame, columns, wraps=True, folded=True)] if len(frame) else []
