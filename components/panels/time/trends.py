"""Rolling volatility, tail index and autocorrelation, and when each of the Overview's findings held."""

from dataclasses import replace
from typing import Any

import pandas as pd

import analytics as ms
from analytics import Rolling
from analytics.diagnosis import QUESTIONS
from components import plots, text
from components.blocks import Conclusion, Content, Figure, Figures, Note
from components.panels.base import SEED, Context, View
from components.panels.time import windows
from components.theme import BLUE, GREY, ORANGE

_HIGHEST_INDEX = 12


def _over_time(ctx: Context, title: str, traces: list[plots.Trace], y: dict[str, Any]) -> Figure:
    """All share the whole series' dates and one margin, so that they line up."""
    x = plots.time_axis(ctx.dates) | {"range": plots.values(ctx.dates[[0, -1]])}
    margin = {"l": 116, "r": 12, "t": 6, "b": 40}
    figure = plots.figure(title, traces, x, y | {"fixedrange": True}, margin=margin)
    return replace(figure, selects_range=ctx.series.dated)


def _measures(ctx: Context, result: Rolling) -> list[Figure]:
    table = result.table
    per_year = ctx.series.frequency.per_year

    def chart(name: str, title: str, y: dict[str, Any], scale: float = 1, level: float | None = None) -> Figure:
        value, lower, upper = (table[name + end] * scale for end in ("", "_lower", "_upper"))
        traces = [*plots.band(table.index, lower, upper, "95% interval"), plots.line(table.index, value, "Estimate")]
        if level is not None:
            traces.append(plots.level_line(ctx.dates, level, dash="dot"))
        return _over_time(ctx, title, traces, y)

    unit = ctx.unit
    yearly = ctx.unit.scale * (per_year or 1) ** 0.5
    highest = min(table["tail_index_upper"].fillna(4).max(), _HIGHEST_INDEX)
    return [
        chart(
            "volatility",
            "Volatility, by the square-root rule" if per_year else "Volatility",
            plots.axis(f"{unit.name} a {'year' if per_year else 'period'}"),
            yearly,
        ),
        chart(
            "tail_index",
            "Tail index: kurtosis needs it above 4",
            plots.axis("Index", range=[0, max(highest, 5)]),
            level=4,
        ),
        chart(
            "autocorrelation",
            f"Autocorrelation at lag 1 (group-t, signed power {result.power:g})",
            plots.axis("Correlation"),
            level=0,
        ),
    ]


def _strip(ctx: Context, held: pd.DataFrame) -> Figure:
    rows = held.reset_index()
    flags = {name: question.flag for name, question in QUESTIONS.items()}
    traces = []
    found = rows["found"].eq(True)
    linear = rows["direction"].where(rows["question"] == "linear_dependence", 0)
    leverage = rows["direction"].where(rows["question"] == "leverage", 0)
    for chosen, name, colour, symbol, size in (
        (found & (rows["direction"] == 0), "Held", BLUE, "square", 9),
        (linear > 0, "Returns persist", ORANGE, "triangle-up", 10),
        (linear < 0, "Returns reverse", BLUE, "triangle-down", 10),
        (leverage < 0, "Falls raise volatility", BLUE, "diamond", 9),
        (leverage > 0, "Rises raise volatility", ORANGE, "diamond-open", 8),
        (rows["found"].eq(False), "No evidence", GREY, "circle", 2),
        (rows["found"].isna(), "Cannot tell", GREY, "circle-open", 6),
    ):
        if chosen.any():
            part = rows[chosen]
            hover: dict[str, Any] = {
                "hovertext": [plots.literal(words) for words in part["summary"]],
                "hoverinfo": "x+text",
            }
            hover["cliponaxis"] = False
            traces.append(plots.dots(part["end"], part["question"].map(flags), name, colour, symbol, size, **hover))
    y = plots.category_axis("Finding", list(flags.values()))
    figure = _over_time(ctx, "When each of the Overview's findings held", traces, y)
    figure.layout["hovermode"] = "closest"
    return figure


def _finding(ctx: Context, result: Rolling, held: pd.DataFrame) -> Conclusion:
    volatility = result.table["volatility"]
    per_year = ctx.series.frequency.per_year
    now, low, high = (
        ctx.unit.spelled(value * (per_year or 1) ** 0.5)
        for value in (volatility.iloc[-1], *volatility.agg(["min", "max"]))
    )
    yearly = f" * {per_year:.10g} ** 0.5" if per_year else ""
    ctx.prints("Volatility in the latest window", f"windows.table['volatility'].iloc[-1]{yearly}", now)
    shares = held["found"].eq(True).groupby("question").mean()
    names = ["linear_dependence", "volatility_clustering", "fat_tails", "leverage"]
    # Most windows are too short to show it, so its absence would say little.
    if shares["slow_reversion"]:
        names.append("slow_reversion")
    return Conclusion(
        f"Volatility in the latest window is {now}{' a year by the square-root rule' if per_year else ''}, "
        f"and has ranged from {low} to {high}.",
        f"Each point describes the {result.window:,} {ctx.period}s that end there. The Overview would find "
        + text.listed(f"{QUESTIONS[name].effect} in {shares[name]:.0%}" for name in names)
        + " of those windows; a window has less evidence than the whole series.",
    )


def _render(ctx: Context) -> Content:
    result = windows.rolled(ctx)
    options = {"window": result.window, "horizon": ctx.series.frequency.risk_horizon, "period": ctx.period}
    held = ctx.run("findings", ms.rolling_findings, ctx.series, **options)
    figures = [_strip(ctx, held), *_measures(ctx, result)]
    return Content([_finding(ctx, result, held), Figures(figures, columns=1, height=150)], [*map(Note, result.notes)])


VIEW = View(
    "trends",
    "Rolling statistics",
    _render,
    [windows.WINDOW, windows.STEP, SEED],
    (
        "The tail index and the autocorrelation are those of the Autocorrelation tab, in each window. One signed "
        "power, which the whole series permits, serves all windows. Volatility's interval is Student's for the "
        "variances of eight parts of the window, on a log scale.",
        "The strip asks the Overview's questions of about thirty windows. Slow reversion shows only in a window that "
        "spans some forty half-lives.",
    ),
    within="heat",
)
