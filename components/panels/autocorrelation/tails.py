"""The tail index: the rank-size plot, and the estimate against the tail fraction."""

import numpy as np
import pandas as pd

import analytics as ms
from analytics import InputError, TailIndex
from analytics.dependence import default_fraction
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figures, Note, Table
from components.panels import evidence, headlines
from components.panels.autocorrelation import controls
from components.panels.base import FILTER, Context, View
from components.theme import BLUE, GREY, ORANGE, TEAL

_SIDES = {
    "both": ("Both tails", BLUE, "circle", "solid"),
    "losses": ("Losses", ORANGE, "triangle-down", "dash"),
    "gains": ("Gains", TEAL, "triangle-up", "dot"),
}
_MOMENTS = {1: "mean", 2: "variance", 3: "skewness", 4: "kurtosis"}
_EXISTENCE = ("The {} should exist.", "The {} may not exist.", "The index is too low for the {} to exist.")


def _finding(tail: TailIndex, is_fat: bool) -> Conclusion:
    trusted = [name for order, name in _MOMENTS.items() if tail.supports(order)]
    absent = [name for order, name in _MOMENTS.items() if tail.upper < order]
    doubtful = [name for name in _MOMENTS.values() if name not in trusted + absent]
    parts = [
        wording.format(text.listed(names))
        for wording, names in zip(_EXISTENCE, (trusted, doubtful, absent), strict=True)
        if names
    ]
    detail = f"The lower the index, the heavier the tails: moments exist only below it. {' '.join(parts)}"
    if not is_fat:
        detail = "Normal samples also give a finite estimate, so do not read it as a limit on moments."
    return Conclusion(
        f"The tail index is {tail.estimate:.2f}, with a 95% interval of {tail.lower:.2f} to {tail.upper:.2f}.",
        detail,
    )


def _render(ctx: Context) -> Content:
    fraction = ctx.auto(controls.FRACTION.key, 100 * default_fraction(len(ctx.returns))) / 100
    found = {}
    ranked = []
    profiles = []
    notes = []
    for side, (name, colour, symbol, dash) in _SIDES.items():
        try:
            tail = found[side] = ctx.run(side, ms.tail_index, ctx.returns, fraction=fraction, side=side)
            profile = ctx.run(f"{side}_profile", ms.tail_profile, ctx.returns, side=side)
        except InputError as error:
            if side == "both":
                raise
            notes.append(Note(f"{name} are left out. {error}", warning=True))
            continue
        shown = np.unique(np.geomspace(1, tail.sizes.size, 300).round().astype(int)) - 1
        ends = tail.sizes[[0, -1]]
        ranked += [
            plots.dots(tail.sizes[shown] * ctx.unit.scale, tail.ranks[shown], name, colour, symbol, 4),
            plots.line(
                ends * ctx.unit.scale,
                tail.fitted_ranks(ends),
                f"{name}, fitted",
                colour,
                dash,
                1.3,
                showlegend=False,
                hoverinfo="skip",
            ),
        ]
        x = profile.index * 100
        if side == "both":
            profiles += [
                *plots.band(x, profile["lower"], profile["upper"], "95% interval, both tails"),
                plots.level_line(x, 4, "Kurtosis exists above 4", "longdash", GREY),
            ]
        profiles.append(plots.line(x, profile["estimate"], f"{name}, index", colour, dash, 1.8))
    sizes = [tail.sizes * ctx.unit.scale for tail in found.values()]
    figures = [
        plots.figure(
            "Rank against size, with fitted lines",
            ranked,
            plots.log_axis(f"Size of the {ctx.noun} ({ctx.unit.name}), log scale", sizes),
            plots.log_axis("Rank − ½, log scale", [found["both"].ranks]),
            hovermode="closest",
        ),
        plots.figure(
            "Estimate against the tail fraction",
            profiles,
            plots.axis(f"Share of {ctx.noun}s used (%)"),
            plots.axis("Tail index"),
        ),
    ]
    frame = pd.DataFrame(
        [
            {
                "side": _SIDES[side][0],
                "count": t.sizes.size,
                "from": t.sizes[-1],
                "estimate": t.estimate,
                "lower": t.lower,
                "upper": t.upper,
            }
            for side, t in found.items()
        ]
    )
    columns = [
        Column("side", "Tail", str),
        Column("count", "Returns used", text.count),
        Column("from", "Smallest used", ctx.unit),
        *(
            Column(key, label, text.fixed)
            for key, label in (("estimate", "Index"), ("lower", "Lower"), ("upper", "Upper"))
        ),
    ]
    for part, label in (("estimate", "Tail index"), ("lower", "From"), ("upper", "To")):
        ctx.prints(label, f"both.{part}", text.fixed(getattr(found["both"], part)))
    fat = ctx.finding("fat_tails")
    if fat.rests_on:
        notes.append(Note(fat.caveat, warning=True))
    return Content(
        [_finding(found["both"], fat.found), headlines.verdicts(ctx, {"fat_tails": None}), Figures(figures), *notes],
        [
            Table("Tail index", frame, columns, "A lower index means a heavier tail.", folded=True),
            *evidence.in_full(ctx, "fat_tails"),
        ],
    )


VIEW = View(
    "tails",
    "Tail index",
    _render,
    [controls.FRACTION, FILTER],
    (
        "If the chance of a move larger than x falls as x^(−ζ), log rank is a straight line in log size with slope "
        "−ζ. The line is fitted to the k largest moves (5% by default, and at least ten), with ranks shifted by ½ to "
        "remove bias.",
        "The standard error is ζ√(2/k). It assumes independent returns, so it is too small when volatility clusters. "
        "An estimate that drifts with the tail fraction means the tail is not a clean power law; for Student t and "
        "mixtures of normals it runs low. The fraction set here also decides which powers the other views treat as "
        "valid.",
    ),
)
