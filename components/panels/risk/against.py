"""The series against a benchmark: correlation and beta by horizon, and what a share of it does to the benchmark."""

import pandas as pd

import analytics as ms
from analytics import Comovement, InputError, ReturnSeries
from analytics.universe import SPREADS, curve_horizons
from components import plots, text
from components.blocks import Block, Card, Column, Conclusion, Content, Figure, Figures, Note, Table
from components.panels import benchmark
from components.panels.assumptions import ASSUMED, HORIZON, LEVEL, PRESET, RISK_FREE
from components.panels.base import SEED, Context, View
from components.panels.benchmark import BENCHMARK
from components.runtime import lists, sources
from components.runtime.data_settings import DATA_SETTINGS
from components.runtime.settings import Setting
from components.theme import GREY, ORANGE

SHARE = Setting("mix_share", "Share added, %", "float", 20, low=1, high=100, step=5, percent=True)
_SIGNIFICANT = 0.05
_ALIKE = 0.02  # as a share of either figure
_NO_BENCHMARK = Conclusion(
    "Choose a benchmark in the side bar.",
    "It may be a sample, a ticker, another column or another file. This view then shows how closely the two move "
    "together as the horizon grows, and whether adding this series lowers the benchmark's risk.",
)


def _horizon(ctx: Context, found: Comovement) -> int:
    """The assumed one, unless the benchmark is slower than the series, so that its periods are others."""
    return ctx.record.horizon if found.frequency.name == ctx.series.frequency.name else found.frequency.risk_horizon


def measured(ctx: Context, other: ReturnSeries, draws: int) -> tuple[Comovement, int]:
    one_period = ctx.run("comovement", ms.comovement, ctx.series, other, horizons=[1], draws=0)
    ctx.bench.lines.pop()
    horizon = _horizon(ctx, one_period)
    horizons = sorted({horizon, *curve_horizons(one_period.frequency, one_period.observations)})
    return ctx.run("comovement", ms.comovement, ctx.series, other, horizons=horizons, draws=draws), horizon


def _span(found: Comovement, periods: int) -> str:
    return text.span(periods, found.frequency.period, found.frequency.per_year)


def _headline(ctx: Context, found: Comovement, horizon: int) -> str:
    first, row = found.table.iloc[0], found.table.loc[horizon]
    for name in ("correlation", "beta"):
        ctx.prints(name.capitalize(), f"comovement.table.loc[{horizon}, {name!r}]", text.fixed(row[name]))
    words = f"Its correlation with {found.names[1]} was {text.fixed(first['correlation'])} over {_span(found, 1)}"
    return (
        f"{words}, and {text.fixed(row['correlation'])} over {_span(found, horizon)}." if horizon > 1 else f"{words}."
    )


def _betas(found: Comovement, horizon: int) -> str:
    first, row = found.table.iloc[0], found.table.loc[horizon]
    words = f"Its beta was {text.fixed(first['beta'])}"
    if horizon > 1:
        words += f" over the first and {text.fixed(row['beta'])} over the second"
    if pd.notna(row["beta_down"]):
        words += f", or {text.fixed(row['beta_down'])} when the benchmark fell"
    expected = (
        f"a correlation of {text.fixed(row['expected_correlation'])} and a beta of {text.fixed(row['expected_beta'])}"
    )
    return f"{words}. Expect {expected}."


def _who_follows(found: Comovement) -> str:
    if found.lead:
        follower, leader = found.names if found.lead.periods > 0 else found.names[::-1]
        return f"{follower} followed {leader} by {_span(found, abs(found.lead.periods))}."
    if found.p is not None and found.p <= _SIGNIFICANT:
        return f"The beta changed with the horizon by more than chance ({text.p_phrase(found.p)}), over several lags."
    return "There is no evidence that either follows the other."


def _curve(found: Comovement, name: str) -> Figure:
    table = found.table
    horizons = table.index
    chance = f"No leads or lags ({text.level(found.level)} band)"
    sure = f"{text.level(found.confidence)} interval"
    traces = [
        *plots.band(horizons, table[f"{name}_band_lower"], table[f"{name}_band_upper"], chance, GREY, opacity=0.22),
        *plots.band(horizons, table[f"{name}_lower"], table[f"{name}_upper"], sure),
        plots.line(horizons, table[f"expected_{name}"], "Expected", ORANGE, "dot", 2),
        plots.line(horizons, table[name], "Measured"),
    ]
    x = plots.log_axis(f"Horizon ({found.frequency.period}s)", [horizons], hoverformat=",d")
    return plots.figure(f"{name.capitalize()} by horizon", traces, x, plots.axis(name.capitalize()))


def _by_horizon(found: Comovement, horizon: int) -> Table:
    usual = {1, horizon, *found.frequency.horizons, int(found.table.index[-1])}
    frame = found.table[found.table.index.isin(usual)].reset_index()
    columns = [Column("horizon", f"Horizon ({found.frequency.period}s)", text.count)]
    for name in ("correlation", "beta"):
        label = name.capitalize()
        columns += [Column(name, label, text.fixed)]
        columns += [Column(f"{name}_{end}", f"{label}, {end}", text.fixed) for end in ("lower", "upper")]
    columns.append(Column("beta_down", "Beta in falls", text.fixed))
    columns += [Column(f"expected_{name}", f"Expected {name}", text.fixed) for name in ("correlation", "beta")]
    caption = f"Lower and upper bound the {text.level(found.confidence)} interval. {' '.join(found.notes)}"
    return Table("Correlation and beta by horizon", frame, columns, caption.strip(), wraps=True, folded=True)


def _verdict(table: pd.DataFrame) -> str:
    """The series against cash, in all that the table measures."""
    risks = table[["volatility", "worst_year", "es"]].abs().dropna(axis=1)
    ratios = risks.loc["series"] / risks.loc["cash"]
    if (ratios < 1 + _ALIKE).all():
        return (
            "lowers the risk as much as cash does"
            if (ratios > 1 - _ALIKE).all()
            else "lowers the risk more than cash does"
        )
    if (risks.loc["series"] > risks.loc["alone"]).all():
        return "raises the risk"
    if (ratios > 1 - _ALIKE).all():
        return "leaves more risk than cash does"
    return "beats cash on some measures of risk, and not on others"


def _mix(ctx: Context, other: ReturnSeries, found: Comovement, horizon: int) -> list[Block]:
    options = {"horizon": horizon, "level": ctx.record.level, "risk_free": ctx.record.assumed.risk_free}
    try:
        mixed = ctx.run("mixed", ms.mix, ctx.series, other, share=ctx[SHARE.key] / 100, **options)
    except InputError as error:
        return [Note(f"The two cannot be mixed. {error}", quiet=True)]
    own, benchmark_name = found.names
    share = text.percent(mixed.share, 0)
    holdings = {"alone": benchmark_name, "series": f"With {share} in {own}", "cash": f"With {share} in cash"}
    columns = [
        Column("holding", "Holding", str),
        Column("compound_return", "Return a year", text.percent),
        Column("volatility", "Volatility a year", text.percent),
        Column("worst_year", "Worst year", text.percent),
        Column("es", f"{horizon}-{found.frequency.period} {text.level(mixed.level)} ES", text.percent),
    ]
    interest = f"{text.percent(mixed.risk_free.value)} a year" if mixed.risk_free.value else "nothing"
    caption = (
        f"Volatility is measured over {_span(found, horizon)}, on the dates that the two share. The ES is a forecast, "
        f"and the rest is what was. The shares are restored every {found.frequency.period}, and cash earns {interest}."
    )
    frame = mixed.table.assign(holding=mixed.table.index.map(holdings))
    headline = f"Moving {share} of {benchmark_name} into {own} {_verdict(mixed.table)}."
    return [Conclusion(headline), Table("The benchmark with a share added", frame, columns, caption, wraps=True)]


def _spreads(ctx: Context, other: ReturnSeries) -> list[Note]:
    second = benchmark.spec_for(ctx, ctx.spec)
    if second is None or lists.GIVEN in (ctx.spec["src"], second["src"]) or ctx.path:
        return []  # only the page can open one
    has_prices = all(one.kind != "returns" or one.in_own_unit for one in (ctx.series, other))
    has_logs = all(one.growth.min() > 0 for one in (ctx.series, other))
    possible = {
        "ratio": has_logs,
        "difference": has_prices,
        "hedged": has_prices or not any(one.in_own_unit for one in (ctx.series, other)),
    }
    cleared = {setting.key: "" for setting in DATA_SETTINGS} | {"tab": "overview"}
    choices = {
        label: cleared | {"src": sources.spread_source(how, ctx.spec, second)}
        for how, label in SPREADS.items()
        if possible[how]
    }
    return [Note("Their spread can be opened as a series of its own.", choices=choices)] if choices else []


def _render(ctx: Context) -> Content:
    benchmark.offer(ctx, ctx.spec)
    other = benchmark.load(ctx, ctx.spec)
    if other is None:
        return Content([_NO_BENCHMARK], blank=True)
    found, horizon = measured(ctx, other, draws=999)
    lead: list[Block] = [
        Conclusion(_headline(ctx, found, horizon), f"{_betas(found, horizon)} {_who_follows(found)}"),
        Figures([_curve(found, "correlation"), _curve(found, "beta")], height=240),
        *(Note(caution, warning=True) for caution in found.cautions),
    ]
    return Content(lead, [*_mix(ctx, other, found, horizon), _by_horizon(found, horizon), *_spreads(ctx, other)])


def card(ctx: Context) -> Content:
    """The Overview's line, which is absent without a benchmark."""
    other = benchmark.load(ctx, ctx.spec)
    if other is None:
        return Content([], blank=True)
    found, horizon = measured(ctx, other, draws=0)
    beta = found.table.loc[horizon, "beta"]
    evidence = f"{_betas(found, horizon)} {_who_follows(found) if found.lead else ''}".strip()
    answer = _headline(ctx, found, horizon)
    return Content(
        [Card("Benchmark", f"Beta {text.fixed(beta)}", "yes", answer, evidence, "The evidence", "risk", "benchmark")]
    )


VIEW = View(
    "benchmark",
    "Benchmark",
    _render,
    [PRESET, HORIZON, LEVEL, SHARE, RISK_FREE, SEED],
    (
        "The correlation and the beta are those of the overlapping sums of log returns, on the dates that the two "
        "share. Their intervals allow for volatility that clusters. The beta in falls uses only the sums in which the "
        "benchmark fell.",
        "The grey band holds 95% of the whole curves that the pair gives when both returns of each period get the same "
        "random sign. That keeps their link within a period and their clustering, and removes leads and lags. Markets "
        "that close at different hours, and funds whose prices are stale, leave it.",
        "The figures to expect keep only two leads and lags, each shrunk towards zero by its own uncertainty.",
    ),
    borrowed=[*ASSUMED, BENCHMARK, lists.LIST],
)
CARD = View(
    "against", "Does it move with the benchmark?", card, [SEED], borrowed=[*ASSUMED, BENCHMARK], needs=BENCHMARK.key
)
