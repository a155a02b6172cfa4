"""The two moment ratio curves, their bands and what they say."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import analytics as ms
from analytics import InputError, MomentRatio, Statement
from analytics.moment_ratio import SHORT_HORIZON
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figure, Figures, Note, Reading, Stats, Table
from components.panels import benchmark, four_curves, headlines
from components.panels.assumptions import level_setting
from components.panels.base import FILTER, SEED, Context, View, few_draws
from components.panels.headlines import Sighting
from components.panels.moment_ratios import axes, overlays, patterns
from components.runtime.lists import LIST
from components.runtime.settings import IN_PERIODS, Setting
from components.theme import BLUE, GREY, ORANGE, TEAL

_SETTINGS = [
    axes.HORIZON,
    Setting("mr_block", "Block length", "int", low=1, high=100_000, when=("mr_auto", (False,)), of_data=IN_PERIODS),
    Setting("mr_draws", "Draws", "int", 1000, low=100, high=20_000, step=100, advanced=True),
    level_setting("mr_level", (0.9, 0.95, 0.99)),
    axes.SCALE,
    benchmark.COMPARE,
    Setting("mr_model", "GJR model's band", "flag", False),
    Setting("mr_pattern", "The recipe's curve", "flag", False, advanced=True),
    Setting("mr_power", "Power ζ of the second plot", "float", 1, low=0.05, high=2, step=0.1, advanced=True),
    Setting("mr_alpha", "Stability index α", "float", 2, low=0.5, high=2, step=0.1, advanced=True),
    Setting("mr_auto", "Automatic block length", "flag", False, advanced=True),
]
_LETTERS = {"linear_dependence": "A", "tails": "B", "volatility_clustering": "C"}
# What a statement's pointer says, for a positive direction and for a negative one.
_CAUSES = {
    "linear_dependence": ("moves persisted", "moves reversed"),
    "tails": ("fat tails", "thin tails"),
    "volatility_clustering": ("clustering", "clustering"),
}
_NORMAL_LINE = {
    "log": "Zero is a normal random walk.",
    "multiple": "The line at 1× is a normal random walk. The legend and the notes call it by its logarithm, zero.",
}
_FEWEST_TO_FILTER = 40  # returns: an autoregression must leave enough for a curve


@dataclass(frozen=True)
class _Plot:
    title: str
    result: MomentRatio
    statements: list[str]


def _traces(result: MomentRatio, keys: list[str]) -> list[plots.Trace]:
    """The curve and its band, tagged with those of the statements ``keys`` that rest on each part."""

    def tagged(traces: list[plots.Trace], used_by: list[str]) -> list[plots.Trace]:
        return [trace | {"meta": [str(list(_LETTERS).index(key)) for key in used_by]} for trace in traces]

    n = result.horizons
    lower = result.lower
    upper = result.upper
    on_curve = [key for key in keys if key == "volatility_clustering"]
    on_zero = [key for key in keys if key not in on_curve]
    zero_outside = plots.excess(n, 0, lower, upper, "Zero outside band", TEAL) if on_zero else []
    # Where the curve is no statement's evidence, its shading would only muddy that of zero.
    curve_outside = plots.excess(n, result.curve, lower, upper, "Curve outside band", ORANGE) if on_curve else []
    return [
        *tagged(plots.band(n, lower, upper, f"{text.level(result.level)} uniform band"), keys),
        *tagged([plots.level_line(n, 0), *zero_outside], on_zero),
        *tagged(curve_outside, on_curve),
        plots.line(n, result.mean, "Bootstrap average", BLUE, "dot", 1.2),
        *tagged([plots.line(n, result.curve, "Curve")], on_curve),
    ]


def _marks(reading: Mapping[str, Statement], keys: list[str], result: MomentRatio) -> list[dict[str, Any]]:
    """A lettered pointer into the shaded stretch that supports each statement, where that is widest."""
    marks = []
    for key in (key for key in keys if key in reading and reading[key].present):
        at = reading[key].horizons - 1
        tested = result.curve[at] if key == "volatility_clustering" else np.zeros(at.size)
        gaps = np.clip(tested, result.lower[at], result.upper[at]) - tested
        widest = np.abs(gaps).argmax()
        marks.append(
            {
                "x": float(np.log10(at[widest] + 1)),
                "y": float(tested[widest] + gaps[widest] / 2),
                "text": f"<b>{_LETTERS[key]}</b> {_CAUSES[key][reading[key].direction < 0]}",
                "ax": -40 if at[widest] ** 2 > result.curve.size else 40,
                "ay": 30 if gaps[widest] > 0 else -30,
                "arrowcolor": GREY,
                "arrowwidth": 1.2,
                "bgcolor": "#245fbd",
                "borderpad": 3,
                "font": {"color": "#fff", "size": 11},
            }
        )
    return marks


def _read(ctx: Context, reading: Mapping[str, Statement], draws: int) -> tuple[Conclusion, Note, Reading]:
    tails = reading["tails"]
    linear = reading["linear_dependence"]
    seen = {
        "fat_tails": Sighting(clear=tails.direction > 0),
        "volatility_clustering": Sighting(clear=reading["volatility_clustering"].present),
        "linear_dependence": Sighting(clear=linear.present, direction=linear.direction, robust=True),
    }
    items = []
    for key, letter in _LETTERS.items():
        statement = reading[key]
        ctx.prints_p(f"p, {key.replace('_', ' ')}", f"reading[{key!r}].p")
        evidence = f"{statement.evidence} Over all horizons, {text.p_phrase(statement.p, 2 / draws)}."
        items.append((letter if statement.present else "", statement.headline, evidence))
    detail = text.paragraph(
        "These are the Overview's first two curves, as ratios to their first point, raised to the power ζ.",
        _NORMAL_LINE[ctx[axes.SCALE.key]],
    )
    conclusion = Conclusion(headlines.own_result(ctx, "The curves show", seen), detail)
    return conclusion, headlines.verdicts(ctx, seen), Reading(items)


def _classical(ctx: Context) -> list[Block]:
    horizons = sorted({2, *(h for h in ctx.series.frequency.horizons if h <= len(ctx.returns) // 4)})
    tests = ctx.run("classical", ms.variance_ratios, ctx.returns, horizons=horizons)
    z, p = tests.joint.loc["plain"]
    z_robust, p_robust = tests.joint.loc["robust"]
    joint = {
        "horizon": "Chow-Denning, all horizons",
        "ratio": np.nan,
        "z": z,
        "p": p,
        "z_robust": z_robust,
        "p_robust": p_robust,
    }
    frame = pd.concat([tests.table.reset_index(), pd.DataFrame([joint])])
    columns = [
        Column("horizon", ctx.horizon_title, str),
        Column("ratio", "Variance ratio", text.correlation),
        Column("z", "z, plain", text.fixed),
        Column("p", "p, plain", text.starred),
        Column("z_robust", "z, robust", text.fixed),
        Column("p_robust", "p, robust", text.starred),
    ]
    caption = (
        f"A ratio of 1 means no linear dependence. Only the robust test allows for volatility clustering. {text.STARS}"
    )
    return [Table("Lo-MacKinlay variance ratio tests", frame, columns, caption, folded=True)]


def _beyond_the_blocks(ctx: Context, squared: MomentRatio) -> list[Note]:
    """The ζ = 2 band can leave zero only through dependence that fits within a block."""
    if squared.block == 1:
        words = (
            "A block length of 1 shuffles away all autocorrelation, so the ζ = 2 band stays around zero and its test "
            "can find nothing. Use a longer block."
        )
        return [Note(words, warning=True)]
    if squared.curve[-1] < squared.lower[-1] and ctx.finding("slow_reversion").found:
        words = (
            "The ζ = 2 curve falls below its band because of the slow reversion that the Overview finds. Blocks of "
            f"{text.counted(squared.block, ctx.period)} are too short to show it. “Random walk tests” has the evidence."
        )
        return [Note(words)]
    return []


def _in_overview_unit(ctx: Context, figure: Figure, power: float) -> Figure:
    returns = np.asarray(ctx.returns)
    size = np.mean(np.abs(returns - returns.mean()) ** power) ** (1 / power)
    first = size * np.sqrt(ctx.series.frequency.per_year or 1) * ctx.unit.scale
    return axes.with_overview_axis(figure, first, power, four_curves.size_title(ctx))


def _render(ctx: Context) -> Content:
    horizon = axes.longest_horizon(ctx)
    level = float(ctx["mr_level"])
    alpha = ctx["mr_alpha"]
    shapes = [{"power": power, "max_horizon": horizon, "alpha": alpha} for power in (ctx["mr_power"], 2)]

    def band(name: str, returns: Any, shape: dict[str, Any], block: Any) -> MomentRatio:
        result = ctx.run(name, ms.moment_ratio, returns, **shape, block=block, draws=ctx["mr_draws"])
        return ctx.run(name, result.at_level, level)

    lesser = band("lesser", ctx.returns, shapes[0], 1)
    squared = band("squared", ctx.returns, shapes[1], "auto" if ctx["mr_auto"] else ctx["mr_block"])
    ctx.auto("mr_block", squared.block)
    reading: Mapping[str, Statement] = {}
    residual = None
    if alpha == 2 and lesser.power < 2:
        if squared.axis_outside.any() and len(ctx.returns) >= _FEWEST_TO_FILTER:
            order = min(SHORT_HORIZON, len(ctx.returns) // 20)
            residual = band(
                "refiltered", ctx.run("ar_residuals", ms.ar_residuals, ctx.returns, order=order), shapes[0], 1
            )
        reading = ctx.run("reading", ms.read_curves, lesser, squared, residual)

    shown = [
        _Plot(axes.plot_title(2), squared, ["linear_dependence"]),
        _Plot(axes.plot_title(lesser.power), lesser, ["tails"] if residual else ["tails", "volatility_clustering"]),
    ]
    if residual:
        shown.append(_Plot(f"ζ = {lesser.power:g}, net of autocorrelation", residual, ["volatility_clustering"]))
    traces = [_traces(plot.result, plot.statements) for plot in shown]
    notes = overlays.add(ctx, [traces[1], traces[0]], shapes, level)
    figures = []
    for plot, own in zip(shown, traces, strict=True):
        figures.append(axes.curve_figure(ctx, plot.title, own, horizon, small=bool(residual)))
        figures[-1].layout["annotations"] = _marks(reading, plot.statements, plot.result)
    if ctx[axes.SCALE.key] == "multiple":
        figures = [axes.as_multiple(figure) for figure in figures]
    elif alpha == 2:
        figures[:2] = [_in_overview_unit(ctx, figures[i], shown[i].result.power) for i in (0, 1)]
    benchmark.offer(ctx, ctx.spec)
    pictures = Figures(figures, columns=len(figures), height=280)
    lead: list[Block]
    if reading:
        conclusion, verdicts, statements = _read(ctx, reading, len(lesser.draws))
        lead = [conclusion, verdicts, pictures, statements]
    else:
        needs = "It needs α = 2 and a second plot with ζ below 2."
        lead = [Conclusion("No reading is given for these settings.", needs), pictures]
    if (asked := ctx[axes.HORIZON.key]) and asked > horizon:
        notes.append(Note(f"The longest horizon was cut to {horizon}, a quarter of the sample."))
    notes += few_draws(len(lesser.draws), level)
    notes += _beyond_the_blocks(ctx, squared)
    ctx.prints(f"Scaling slope, ζ = {lesser.power:g}", "lesser.slope", text.correlation(lesser.slope))
    stats = {
        f"Scaling slope, ζ = {lesser.power:g} (normal: {lesser.power / 2:g})": text.correlation(lesser.slope),
        "Scaling slope, ζ = 2 (normal: 1)": text.correlation(squared.slope),
        "Block length, ζ = 2": text.counted(squared.block, ctx.period),
    }
    flags = ctx.moment_flags(
        {f"the ζ = {lesser.power:g} band": 2 * lesser.power, "the ζ = 2 band and variance ratio tests": 4},
        "The Autocorrelation tab has tests that allow for such tails.",
    )
    try:
        classical = _classical(ctx)
    except InputError as error:
        classical = [Note(str(error), warning=True)]
    return Content([*lead, *notes], [*flags, Stats(stats), *classical])


VIEW = View(
    "curves",
    "Curves",
    _render,
    [*_SETTINGS, FILTER, SEED],
    (
        "The curve is log₁₀ of E|r(n)|^ζ ÷ (n^(ζ/α) E|r(1)|^ζ), where r(n) is the demeaned n-period return over "
        "overlapping windows. For independent normal returns it is zero at every horizon. The scaling slope is that of "
        "log E|r(n)|^ζ on log n.",
        "The axis on the right gives the curve in the Overview's unit. The Overview's sums run on round the end of "
        "the sample, so the two part a little at long horizons. Its grey band is that of shuffled returns. The paper's "
        "band is that of resampled ones, so at ζ = 2 it follows the curve, and the question is whether it holds zero.",
        "The band is uniform: a resampled curve stays inside it at all horizons at once with the chosen probability. "
        "The ζ = 1 plot resamples single returns, which keeps the tails and destroys all dependence. The ζ = 2 plot "
        "resamples blocks, which keeps short-run dependence and clustering.",
        "Zero outside the ζ = 2 band means linear dependence. Zero below (above) the ζ = 1 band means fat (thin) "
        "tails. The ζ = 1 curve below its band within ten periods means clustering; linear dependence moves that "
        "curve too, so then it is read again on the residuals of an autoregression, in a plot of their own.",
        "The GJR band comes from 500 samples of the fitted model, and ignores estimation error. To compare date "
        "ranges, press “Keep for comparison”, then change the range or the series. “Compare with” also offers every "
        "series of the Screen tab's list.",
    ),
    actions={"keep": "Keep for comparison"},
    borrowed=[benchmark.BENCHMARK, *patterns.CONTROLS, *patterns.LEFT_OUT.values(), LIST],
)
