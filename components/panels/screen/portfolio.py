"""A portfolio of the list's series, and each holding's part in its expected shortfall."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

import analytics as ms
from analytics import Contributions
from analytics.core import Cost
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figure, Figures, Note, Table
from components.panels.base import View
from components.panels.list_context import ListContext
from components.panels.screen import shared
from components.runtime import data_settings, lists, sources, uploads
from components.runtime.lists import LIST
from components.runtime.settings import OF_LIST
from components.theme import BLUE, GREY, ORANGE

WEIGHTS = replace(data_settings.WEIGHTS, key="pf_weights", control=False, of_data=OF_LIST)
WEIGHTS_ARE = replace(data_settings.WEIGHTS_ARE, key="pf_weights_are", of_data=OF_LIST)
CAPITAL = replace(data_settings.CAPITAL, key="pf_capital", control=False, of_data=OF_LIST)
CURRENCY = replace(data_settings.CURRENCY, key="pf_currency", of_data=OF_LIST)
YIELD_UNITS = replace(data_settings.YIELD_UNITS, key="pf_yield_units", of_data=OF_LIST)
REBALANCE = replace(data_settings.REBALANCE, key="pf_rebalance", default="period", control=True)
# The view's settings, by their names where the portfolio is the series on screen.
AS_DATA = {
    own.key.removeprefix("pf_"): own for own in (WEIGHTS, WEIGHTS_ARE, CAPITAL, CURRENCY, YIELD_UNITS, REBALANCE)
}
_SECONDS_A_HOLDING = 0.005  # to forecast its volatility
_MOST_BARS = 12


def spec_for(listed: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The data settings of the portfolio that this view shows for a list, under these settings."""
    own = {key: settings.get(setting.key, setting.default) for key, setting in AS_DATA.items()}
    return {"src": f"portfolio:{listed}", **own}


def weights_text(ctx: ListContext) -> str | None:
    return uploads.spelled_out(ctx.bench, ctx[WEIGHTS.key] or "") or None


def contributions(ctx: ListContext) -> Contributions:
    options = {
        "weights": weights_text(ctx),
        "weights_are": ctx[WEIGHTS_ARE.key],
        "capital": ctx[CAPITAL.key],
        "yield_units": ctx[YIELD_UNITS.key],
        "rebalance": ctx[REBALANCE.key],
        "horizon": ctx[shared.HORIZON.key],
        "level": float(ctx[shared.LEVEL.key]),
    }
    ctx.write_code("parts", "es_contributions", options)
    key = lists.digest("contributions", ctx.catalogue.key, options, ctx.period)

    def compute() -> Contributions:
        ctx.bench.spend(Cost("Splitting the ES", _SECONDS_A_HOLDING * len(ctx.catalogue.members)))
        return ms.es_contributions(
            sources.in_period(lists.every_series(ctx.bench, ctx.catalogue), ctx.period), **options
        )

    return ctx.bench.cached(ctx.catalogue.owner, key, compute)


def _bars(table: pd.DataFrame) -> Figure:
    shown = table.loc[table["share"].abs().sort_values(ascending=False).index[:_MOST_BARS]]
    shown = shown.sort_values("share", ascending=False)
    names = [plots.literal(text.cut(name, 24)) for name in shown.index]
    places = list(range(len(shown)))
    hover = [f"{plots.literal(name)}: {text.percent(share)} of the ES" for name, share in shown["share"].items()]
    bars = plots.bars(places, 100 * shown["share"], [0] * len(shown), [BLUE] * len(shown), hover) | {
        "hoverinfo": "text"
    }
    weights = plots.dots(100 * shown["weight_now"], places, "Weight today", ORANGE, "diamond", 8, hoverinfo="x")
    y = plots.axis("Holding", tickvals=places, ticktext=names, range=[len(shown) - 0.5, -0.5])
    title = "Share of the ES" + (f": the {len(shown)} largest" if len(shown) < len(table) else "")
    return plots.figure(
        title, [bars, weights], plots.axis("%", zeroline=True, zerolinecolor=GREY), y, hovermode="closest"
    )


def _finding(found: Contributions) -> Conclusion:
    series = found.series
    table = found.table
    name = table["share"].idxmax()
    top = table.loc[table["share"].idxmax()]
    period = series.frequency.period
    index = series.returns.index
    span = f", from {index[0].date()} to {index[-1].date()}" if series.dated else ""
    hedges = (table["share"] < 0).sum()
    return Conclusion(
        f"The {found.horizon}-{period} {text.level(found.level)} ES is {text.PERCENT(found.es)}. {name} gives "
        f"{text.percent(top['share'], 0)} of it, on a weight of {text.percent(top['weight_now'], 0)}.",
        f"The portfolio has {text.counted(len(table), 'holding')} and {index.size:,} {series.frequency.name} "
        f"returns{span}." + (f" {text.counted(hedges, 'holding lowers', 'holdings lower')} the ES." if hedges else ""),
    )


def _render(ctx: ListContext) -> Content:
    found = contributions(ctx)
    series = found.series
    table = found.table
    ctx.auto(shared.HORIZON.key, found.horizon)
    as_held = "\n".join(f"{name}\t{100 * weight:.6g}%" for name, weight in table["weight"].items())
    ctx.given["weights"] = weights_text(ctx) or as_held
    spec = spec_for(ctx.spec[LIST.key], ctx.settings)
    ctx.given["buttons"] = {"load-portfolio": {"spec": spec}}
    ctx.prints("ES", "parts.es", text.PERCENT(found.es))
    warnings = [*series.cautions, *found.cautions[:1]]
    notes: list[Block] = [Note(words, warning=True) for words in warnings]
    answered = {own.key: "" for own in (CURRENCY, YIELD_UNITS) if ctx[own.key]}
    if series.remarks or answered:
        remarks = " ".join(series.remarks) or "Your answers about the holdings are applied."
        notes.append(Note(remarks, choices={"Ask again": answered} if answered else {}))
    if (table["weight_now"] - table["weight"]).abs().sum() > 0.2:
        notes.append(
            Note(
                "The weights have drifted far. The shares use today's, but the ES is that of the portfolio's own past."
            )
        )
    columns = [
        Column("name", "Holding", str),
        Column("weight", "Weight", text.percent),
        Column("weight_now", "Weight today", text.percent),
        Column("contribution", "Contribution to ES", lambda value: text.percent(value, 2)),
        Column("share", "Share of ES", text.percent),
    ]
    frame = table.sort_values("share", ascending=False).reset_index()
    caption = f"The contributions add up to the ES. They rest on the {found.losses} worst overlapping sums."
    parts = Table("Contributions", frame, columns, caption, folded=True)
    return Content(
        [_finding(found), Figures([_bars(table)], columns=1), *notes, *shared.reading_notes(ctx)],
        [
            parts,
            *shared.failure_table(dict(ctx.catalogue.failures)),
        ],
    )


VIEW = View(
    "portfolio",
    "Portfolio",
    _render,
    [REBALANCE, shared.HORIZON, shared.LEVEL],
    (
        "The holdings' simple returns are combined on the dates that all share, and a move on any other date is "
        "compounded into the next shared one. Weights are shares of the capital; any rest is cash, at no interest. "
        "There are no trading costs. Tickers in several currencies are converted to one, and files are not.",
        "Monthly, quarterly and yearly rebalancing restore the weights as a calendar month, quarter or year begins. A "
        "yield with a duration is held as a bond: its log return is the interest earned since the last date, less the "
        "duration times the rise in the yield. That leaves out any gain from rolling down the curve, and defaults.",
        "The ES is the Risk tab's forecast for the portfolio. It is split by each holding's mean loss in the "
        "portfolio's worst past periods, at today's weights, with each holding's returns rescaled to its "
        "volatility today.",
    ),
    borrowed=[LIST, WEIGHTS, WEIGHTS_ARE, CAPITAL, CURRENCY, YIELD_UNITS],
    actions={**shared.ACTIONS, "ask-weights": "Weights…", "load-portfolio": "Analyse this portfolio"},
    of_list=True,
)
