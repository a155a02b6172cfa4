"""How each method's VaR would have fared out of sample."""

import analytics as ms
from analytics.gjr.backtest import MIN_WINDOW, Backtest
from analytics.gjr.risk import RISK_METHODS
from components import plots, text
from components.blocks import Column, Content, Figures, Finding, Note, Table
from components.panels.base import SEED, Context, View
from components.panels.gjr import scenario as shared
from components.panels.gjr.risk import LEVEL
from components.runtime.settings import Setting
from components.theme import BLUE, GREY, ORANGE

_SETTINGS = [
    Setting("bt_method", "Method to plot", "choice", "simulation", RISK_METHODS),
    Setting("bt_window", "Estimation window", "int", low=MIN_WINDOW, high=100_000, step=50, advanced=True),
    Setting("bt_refit", "Periods between fits", "int", low=1, high=100_000, step=10, advanced=True),
]


def _finding(ctx: Context, result: Backtest, method: str) -> Finding:
    table, count = result.table, len(result.forecasts)
    expected, row = count * (1 - result.level), table.loc[method]
    verdict = (
        "consistent with chance"
        if row["kupiec_p"] > text.STAR_LEVEL
        else "too many"
        if row["exceptions"] > expected
        else "too few"
    )
    misses = (table["exceptions"] - expected).abs()
    closest = [RISK_METHODS[name] for name in table.index[misses == misses.min()]]
    detail = f"Each period is {text.counted(shared.horizon(ctx), ctx.period)}, and its VaR uses earlier data only. " + (
        "All methods have the same count."
        if len(closest) == len(table)
        else f"Closest to the expected count: {text.listed(closest)}."
    )
    if row["independence_p"] <= text.STAR_LEVEL and row["repeats"] > row["exceptions"] * row["rate"]:
        detail += " The exceptions come in runs, which a sound forecast would avoid."
    if expected < 10 and row["kupiec_p"] > text.STAR_LEVEL:
        detail += " So few exceptions are expected that the tests can hardly tell the methods apart."
    return Finding(
        f"{RISK_METHODS[method]}: the {text.level(result.level)} VaR was exceeded in {row['exceptions']:,.0f} of "
        f"{count:,} periods, against {expected:,.1f} expected: {verdict}.",
        detail,
    )


def _render(ctx: Context) -> Content:
    size, h, method, unit = len(ctx.returns), shared.horizon(ctx), ctx["bt_method"], ctx.unit
    window = ctx.auto("bt_window", max(MIN_WINDOW, min(1000, size // 2)))
    result = ctx.run(
        "backtest",
        ms.backtest_var,
        ctx.returns,
        horizon=h,
        level=float(ctx[LEVEL.key]),
        window=window,
        refit=ctx.auto("bt_refit", max(6 * h, size // 200)),
        dist=ctx["dist"],
        asymmetric=ctx["model"] == "gjr",
    )
    forecasts = result.forecasts.set_axis(ctx.dates[result.forecasts.index]) * unit.scale
    realised, limit = forecasts["realised"], -forecasts[method]
    missed, calm, shown = (
        realised[realised < limit],
        plots.thinned(realised[realised >= limit]),
        plots.thinned(limit),
    )
    traces = [
        plots.dots(calm.index, calm, f"Realised {ctx.noun}", GREY, size=2.5),
        plots.line(shown.index, shown, "VaR forecast", BLUE, width=1.5),
        *[plots.dots(missed.index, missed, "Exception", ORANGE, "triangle-down", 9)] * bool(missed.size),
    ]
    y = plots.axis(f"{h}-{ctx.period} {ctx.noun} ({unit.name})")
    path = plots.figure(
        f"Exceptions: {RISK_METHODS[method]}",
        traces,
        plots.time_axis(forecasts.index),
        y,
        hovermode="closest",
    )
    frame = result.table.reset_index()
    frame["method"] = frame["method"].map(RISK_METHODS)
    target = 100 * (1 - result.level)
    rates = plots.figure(
        "Exception rate by method",
        [
            plots.line(
                [target] * 2,
                frame["method"].iloc[[0, -1]],
                "Target rate",
                GREY,
                "dash",
                1.3,
                hoverinfo="skip",
            ),
            plots.dots(100 * frame["rate"], frame["method"], "Rate", size=9, showlegend=False),
        ],
        plots.axis("Periods with an exception (%)", rangemode="tozero"),
        plots.axis("Method", type="category", categoryarray=list(frame["method"]), autorange="reversed"),
        hovermode="closest",
    )
    columns = [
        Column("method", "Method", str),
        Column("exceptions", "Exceptions", text.count),
        Column("rate", "Rate", lambda rate: text.percent(rate, 2)),
        Column("kupiec_p", "p, rate (Kupiec)", text.starred),
        Column("independence_p", "p, independence", text.starred),
        Column("christoffersen_p", "p, both (Christoffersen)", text.starred),
        Column("fallbacks", "Fell back on simulation", text.count),
    ]
    caption = (
        f"{shared.model_name(ctx)}, refitted every {text.counted(result.refit, ctx.period)} on the last "
        f"{result.window:,} returns. A small p-value counts against the method. {text.STARS}"
    )
    notes = [
        Note(
            f"{text.counted(result.failed_fits, 'window')} could not be fitted and kept the previous model.",
            warning=True,
        )
    ] * bool(result.failed_fits)
    return Content(
        [_finding(ctx, result, method), Figures([path, rates]), *notes],
        [Table("Backtest by method", frame, columns, caption)],
    )


VIEW = View(
    "backtest",
    "Backtest",
    _render,
    [*shared.MODEL, shared.HORIZON, LEVEL, *_SETTINGS, SEED],
    (
        "The sample after the first estimation window is cut into periods that do not overlap. Each period's VaR "
        "uses earlier returns only: the model is refitted on a rolling window, and between fits only its variance is "
        "updated.",
        "Kupiec's (1995) likelihood ratio tests the rate of exceptions. Christoffersen's (1998) tests whether one "
        "exception changes the chance of the next, and both together. Their χ² p-values are rough when few "
        "exceptions are expected.",
    ),
)
