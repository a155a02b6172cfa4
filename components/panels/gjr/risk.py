"""The model's own value at risk and expected shortfall by horizon, level and method."""

import math

import pandas as pd

import analytics as ms
from analytics import Risk
from analytics.gjr import RISK_METHODS
from analytics.risk import check_supported
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figures, Note, Table
from components.panels.assumptions import HORIZON, LEVEL, MEAN
from components.panels.base import SEED, Context, View
from components.panels.gjr import scenario as shared
from components.panels.gjr.term_structure import WHAT_IF_METHOD
from components.panels.losses import Losses
from components.theme import GREY, SERIES

_PLOTTED = ("exact", "sqrt_time", "johnson_su", "cornish_fisher", "iid_bootstrap", "block_bootstrap", "normal")
_STYLES = dict(zip(_PLOTTED, SERIES, strict=True))


def _finding(ctx: Context, case: shared.Scenario, risk: Risk, h: int, level: float) -> Conclusion:
    rows = risk.table.loc[(level, h)]
    unit = ctx.unit.spelled
    shown = Losses.of(ctx)
    var, es, drift = rows.loc["exact", ["var", "es", "drift"]].astype(float)
    headline = (
        f"Under the model, the {h}-{ctx.period} {text.level(level)} VaR is {unit(shown.shown(var))}{shown.whose}, and "
        f"the expected shortfall {unit(shown.shown(es))}."
    )
    ctx.bench.lines.append(f"var, es = risk.table.loc[({level}, {h}, 'exact'), ['var', 'es']]")
    shared.print_return(ctx, "VaR", "var", var, is_loss=True)
    shared.print_return(ctx, "Expected shortfall", "es", es, is_loss=True)
    words = []
    if not case.edited:
        forecast = ctx.record.forecast().table.iloc[0]
        agrees = forecast["var_lower"] <= var <= forecast["var_upper"]
        words.append(
            "The Risk tab does not take this model on trust, and gives a VaR of "
            f"{unit(forecast[shown.column('var')])}"
            + ("; the two agree within its interval." if agrees else ": rely on that figure.")
        )
    words.append(f"Without drift the model's VaR would be {unit(shown.shown(var - drift))}.")
    words.append(case.description)
    if ctx.series.kind == "levels":
        words.append("A loss here means a fall in the level.")
    return case.finding(headline, " ".join(words))


def _as_shown(ctx: Context, table: pd.DataFrame) -> pd.DataFrame:
    shown = Losses.of(ctx).shown
    table = table.copy()
    for name in ("var", "es"):
        table[f"{name}_se"] = shown(table[name] + table[f"{name}_se"]) - shown(table[name])
        table[name] = shown(table[name])
    return table


def _render(ctx: Context) -> Content:
    case = shared.scenario(ctx)
    h = ctx.record.horizon
    check_supported(h, ctx.record.past.count, ctx.period)
    level = ctx.record.level
    unit = ctx.unit
    longest = max(h, ctx.series.frequency.horizons[-1])
    steps = sorted({1, 2, h, *ctx.series.frequency.horizons, *(math.ceil(longest * k / 8) for k in range(1, 9))})
    risk = ctx.run(
        "risk",
        ms.gjr_risk,
        case.model,
        case.variance,
        horizons=steps,
        levels=[level],
        residuals=case.fit.std_residuals,
        paths=ctx["paths"],
        **case.mean,
    )
    table = _as_shown(ctx, risk.table).loc[level]
    own = table.loc[~table["fallback"], "var"].unstack() * unit.scale
    traces = [
        plots.line(own.index, own[key], RISK_METHODS[key], *style, 2.4 if key in ("exact", "sqrt_time") else 1.4)
        for key, style in _STYLES.items()
        if key in own
    ]
    marker = {
        "type": "line",
        "x0": h,
        "x1": h,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": GREY, "width": 1, "dash": "dot"},
    }
    curves = plots.figure(
        f"{text.level(level)} VaR by method",
        traces,
        plots.whole_axis(ctx.horizon_title, longest),
        plots.axis(Losses.of(ctx).title),
        shapes=[marker],
    )

    methods = table.loc[h].reset_index()
    methods["name"] = methods["method"].map(RISK_METHODS) + methods["fallback"].map(
        {True: " (exact law shown)", False: ""}
    )
    methods["gap"] = methods["var"] / table.loc[(h, "exact"), "var"] - 1
    methods[["var_se", "es_se"]] = methods[["var_se", "es_se"]].where(methods[["var_se", "es_se"]] > 0)
    columns = [
        Column("name", "Method", str),
        Column("var", "VaR", unit),
        Column("var_se", "± simulation error", unit),
        Column("es", "Expected shortfall", unit),
        Column("es_se", "± simulation error", unit),
        Column("gap", "VaR against the exact law", text.percent),
    ]
    caption = (
        f"VaR is the loss that is exceeded with a chance of {text.level(1 - level)}, and expected shortfall (ES) the "
        "average loss beyond it. Errors are one standard error."
    )
    notes = [Note(f"{RISK_METHODS[row['method']]}: {row['note']}") for _, row in methods.iterrows() if row["note"]]
    return Content(
        [_finding(ctx, case, risk, h, level), *case.way_back, Figures([curves], columns=1), *case.notes],
        [
            Table(f"{text.level(level)} risk over {text.counted(h, ctx.period)}", methods, columns, caption),
            *notes,
            *ctx.moment_flags(
                {"Cornish-Fisher and Johnson SU at long horizons": 4}, "The exact law needs no such moments."
            ),
        ],
    )


VIEW = View(
    "risk",
    "Model VaR",
    _render,
    [*shared.MODEL, shared.MEAN, HORIZON, LEVEL, shared.PATHS, *shared.WHAT_IF, SEED],
    (
        "The square-root rule multiplies the model's one-period figures by √h. Normal uses the exact h-period "
        "variance; Cornish-Fisher and Johnson SU add the exact skewness and kurtosis. The exact law is the "
        "model's own distribution, which no seed moves, and simulation checks it.",
        "The residual bootstrap runs the model on its own standardised residuals, rescaled to mean 0 and variance 1, "
        "in random order. The block bootstrap uses every run of h residuals as it occurred, which keeps any "
        "dependence that the model has missed.",
        "All of these trust the model and its estimates. The Risk tab has the headline forecast, and a backtest of "
        "each method. Losses of log returns are turned into shares of the position, which here slightly overstates ES.",
        WHAT_IF_METHOD,
    ),
    borrowed=[MEAN],
    within="distribution",
)
