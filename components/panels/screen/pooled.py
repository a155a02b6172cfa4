"""Every method's VaR, backtested on the whole list at once."""

import pandas as pd

import analytics as ms
from analytics import PooledBacktest
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figure, Figures, Table
from components.panels.base import SEED, View
from components.panels.list_context import ListContext, Work
from components.panels.risk.backtest import METHOD_NAMES
from components.panels.screen import shared
from components.runtime.lists import LIST
from components.theme import GREY, ORANGE

_WIDE_INTERVAL = 3  # an interval whose ends differ by this factor cannot confirm a rate


def _work(ctx: ListContext) -> Work:
    return Work(ms.backtest_tally, shared.options(ctx))


def _finding(result: PooledBacktest) -> Conclusion:
    table = result.table
    target = 1 - result.level
    own = table.loc["calibrated"]
    if own["p"] <= text.STAR_LEVEL:
        verdict = "too often" if own["rate"] > target else "too seldom"
    elif own["upper"] > _WIDE_INTERVAL * own["lower"]:
        verdict = "too few exceptions to tell if that is on target"
    else:
        verdict = "on target"
    span = f"{result.horizon}-period " if result.horizon else ""
    off = [f"“{METHOD_NAMES[name]}”" for name in table.index[table["p"] <= text.STAR_LEVEL] if name != "calibrated"]
    if not off:
        missed = "no other method misses the target"
    elif len(off) < 4:
        missed = f"{text.listed(off)} {'miss' if len(off) > 1 else 'misses'} the target"
    else:
        missed = f"{len(off)} other methods miss the target"
    place = list(table.index).index("calibrated") + 1
    return Conclusion(
        f"Over {text.counted(len(result.rates), 'series', 'series')}, the headline {span}{text.level(result.level)} "
        f"VaR was exceeded {text.percent(own['rate'], 2)} of the time: {verdict}.",
        f"By quantile loss it ranks {place} of {len(table)}, and {missed}. "
        f"Series fall together and horizons overlap, so the {result.forecasts:,} forecasts carry the evidence of about "
        f"{text.money(max(result.forecasts / max(result.inflation, 1), 100))} independent ones.",
    )


def _figures(result: PooledBacktest, frame: pd.DataFrame) -> list[Figure]:
    names = list(frame["name"])
    target = 100 * (1 - result.level)
    rate, lower, upper = (100 * frame[key] for key in ("rate", "lower", "upper"))
    dots = plots.intervals(names, rate, lower, upper, "Rate, with its 95% interval")
    dots |= {"x": dots["y"], "y": dots["x"], "error_x": dots.pop("error_y")}
    goal = plots.line([target] * 2, [names[0], names[-1]], "Target rate", GREY, "dash", 1.3, hoverinfo="skip")
    x = plots.axis("Exceptions (%)", rangemode="tozero")
    by_method = plots.figure(
        "Exceptions by method", [goal, dots], x, plots.category_axis("Method", names), hovermode="closest"
    )
    blocks = 100 * result.by_block
    traces = [
        plots.level_line(blocks.index, target, "Target rate", "dash"),
        plots.line(blocks.index, blocks["historical"], METHOD_NAMES["historical"], ORANGE, "dot", 1.5),
        plots.line(blocks.index, blocks["calibrated"], METHOD_NAMES["calibrated"]),
    ]
    return [
        by_method,
        plots.figure("Exceptions through time", traces, plots.time_axis(blocks.index), plots.axis("Exceptions (%)")),
    ]


def _render(ctx: ListContext) -> Content:
    work = _work(ctx)
    gathered = ctx.gather(work)
    ctx.write_code("pooled", "pooled_backtest", work.options)
    notes = shared.progress_notes(ctx, gathered)
    left_out = shared.failure_table(gathered.failures)
    if not gathered.results:
        return Content(
            [
                Conclusion("No series is backtested yet." if gathered.pending else "No series could be backtested."),
                *notes,
            ],
            left_out,
        )
    result = PooledBacktest.of(gathered.results, gathered.failures, work.options["level"], work.options["rng"])
    rate = text.percent(result.table.loc["calibrated", "rate"], 2)
    ctx.prints("Exception rate", "pooled.table.loc['calibrated', 'rate']", rate)
    if result.horizon:
        ctx.auto(shared.HORIZON.key, result.horizon)
    frame = result.table.assign(name=result.table.index.map(METHOD_NAMES), worst=result.rates.max())
    frame["loss"] = frame["loss"] / frame["loss"].min() - 1
    columns = [
        Column("name", "Method", str),
        Column("rate", "Rate", lambda value: text.percent(value, 2)),
        Column("p", "p, on target", text.starred),
        Column("worst", "Worst series", text.percent),
        Column("loss", "Loss over the best", text.percent),
        Column("loss_p", "p, as good", text.starred),
        Column("wins", "Series won", lambda value: text.percent(value, 0)),
    ]
    caption = (
        "“Worst series” is the highest rate of any one series. “p, as good” tests whether the method's loss is as low "
        f"as the best one's. The methods are those of the Risk tab's backtest. {text.STARS}"
    )
    return Content(
        [_finding(result), *notes, Figures(_figures(result, frame))],
        [Table("Methods, lowest quantile loss first", frame, columns, caption, folded=True), *left_out],
    )


VIEW = View(
    "pooled",
    "Pooled backtest",
    _render,
    [shared.HORIZON, shared.LEVEL, SEED],
    (
        "Each series is backtested as in the Risk tab, from every period, but with its models fitted again only about "
        "every 250. Exceptions and losses are added up over all series within each of up to 50 stretches of time, and "
        "only those stretches count as independent. Each series' loss is relative to its headline forecast's.",
    ),
    borrowed=[LIST],
    actions=shared.ACTIONS,
    of_list=True,
    each=_work,
    within="series_list",
)
