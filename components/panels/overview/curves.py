"""The four curves, in people's units."""

from dataclasses import replace

import analytics as ms
from components.blocks import Content, Place
from components.panels import four_curves
from components.panels.base import SEED, Context, View
from components.panels.bends import confirmed_causes

_MOMENT_RATIOS = Place("moments", "curves")
_SHAPE = Place("skew", "ratios")
_RECIPE = ("Switch its ingredients on and off", Place("moments", "gallery"))


def _render(ctx: Context) -> Content:
    result = ctx.run("curves", ms.horizon_curves, ctx.series)
    ctx.prints("", "curves")
    block = four_curves.figures(ctx, result, confirmed_causes(ctx))
    places = (_MOMENT_RATIOS, _MOMENT_RATIOS, _SHAPE, _SHAPE)
    linked = [figure.leading_to(place) for figure, place in zip(block.figures, places, strict=True)]
    caption = f"Each curve measures the {ctx.noun}s summed over the horizon."
    return Content([replace(block, figures=linked, caption=caption, onward=_RECIPE)])


VIEW = View("four_curves", "Four curves", _render, [SEED])
