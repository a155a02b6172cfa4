"""Value at risk and expected shortfall by horizon, level and method."""

import math

import analytics as ms
from analytics.gjr.risk import RISK_METHODS, Risk
from components import plots, text
from components.blocks import Column, Content, Figure, Figures, Finding, Note, Table
from components.panels.base import SEED, Context, View, level_setting
from components.panels.gjr import scenario as shared
from components.panels.gjr.term_structure import WHAT_IF_METHOD
from components.theme import BLUE, GREY, SERIES

LEVEL = level_setting("var_level", shared.RISK_LEVELS, 0.99)
STYLES = dict(
    zip(
        (
            "simulation",
            "sqrt_time",
            "johnson_su",
            "cornish_fisher",
            "iid_bootstrap",
            "block_bootstrap",
            "normal",
        ),
        SERIES,
        strict=True,
    )
)


def _fan(ctx: Context, risk: Risk) -> Figure:
    fan = risk.fan.reindex([0, *risk.fan.index], fill_value=0.0) * ctx.unit.scale
    traces = [
        trace
        for low, high, opacity in ((0.01, 0.99, 0.12), (0.05, 0.95, 0.22), (0.25, 0.75, 0.34))
        for trace in plots.band(
            fan.index, fan[low], fan[high], f"{text.level(low)} to {text.level(high)}", opacity=opacity
        )
    ]
    traces.append(plots.line(fan.index, fan[0.5], "Median", BLUE, width=1.2, showlegend=False))
    return plots.figure(
        f"Simulated range of the {ctx.noun}",
        traces,
        plots.whole_axis(ctx.horizon_title, fan.index[-1]),
        plots.axis(f"{ctx.noun.capitalize()} ({ctx.unit.name})"),
    )


def _finding(ctx: Context, case: shared.Scenario, risk: Risk, h: int, level: float) -> Finding:
    rows, unit = risk.table.loc[(level, h)], ctx.unit.spelled
    var, es, rule = rows.loc["simulation", "var"], rows.loc["simulation", "es"], rows.loc["sqrt_time", "var"]
    headline = f"The {h}-{ctx.period} {text.level(level)} VaR is {unit(var)}, and the expected shortfall {unit(es)}."
    detail = case.description
    if h > 1 and min(var, rule) > 0:
        error = risk.sqrt_time_error(h, level)
        gap = "about the same" if abs(error) < 0.02 else f"{abs(error):.0%} too {'high' if error > 0 else 'low'}"
        detail = f"The square-root-of-time rule gives {unit(rule)}, which is {gap}. {detail}"
    if ctx.series.kind == "levels":
        detail += " A loss here means a fall in the level."
    elif ctx.series.log and var > 0 and (share := unit(-math.expm1(-var))) != unit(var):
        detail += f" These are log returns: the VaR is {share} of a position's value."
    return case.finding(headline, detail)


def _render(ctx: Context) -> Content:
    case, h, level, unit = shared.scenario(ctx), shared.horizon(ctx), float(ctx[LEVEL.key]), ctx.unit
    longest = max(h, ctx.series.frequency.horizons[-1])
    steps = sorted({1, 2, h, *ctx.series.frequency.horizons, *(math.ceil(longest * k / 8) for k in range(1, 9))})
    risk = ctx.run(
        "risk",
        ms.gjr_risk,
        case.model,
        case.variance,
        horizons=steps,
        levels=shared.RISK_LEVELS,
        residuals=case.fit.std_residuals,
        paths=ctx["paths"],
    )
    table = risk.table.loc[level]
    own = table[~table["note"].str.startswith("Simulation shown")]["var"].unstack() * unit.scale
    traces = [
        plots.line(own.index, own[key], RISK_METHODS[key], *style, 2.4 if key in ("simulation", "sqrt_time") else 1.4)
        for key, style in STYLES.items()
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
        plots.axis(f"Loss ({unit.name})"),
        shapes=[marker],
    )

    methods = table.loc[h].reset_index()
    methods["name"] = methods["method"].map(RISK_METHODS) + methods["note"].str.startswith("Simulation shown").map(
        {True: " (simulated)", False: ""}
    )
    methods["gap"] = methods["var"] / table.loc[(h, "simulation"), "var"] - 1
    methods[["var_se", "es_se"]] = methods[["var_se", "es_se"]].where(methods[["var_se", "es_se"]] > 0)
    columns = [
        Column("name", "Method", str),
        Column("var", "VaR", unit),
        Column("var_se", "± simulation error", unit),
        Column("es", "Expected shortfall", unit),
        Column("es_se", "± simulation error", unit),
        Column("gap", "VaR against simulation", text.percent),
    ]
    caption = (
        f"VaR is the loss that is exceeded with a chance of {text.level(1 - level)}, and expected shortfall (ES) the "
        "average loss beyond it. Errors are one standard error." + f" Losses are in {unit.name}." * (unit.name != "%")
    )
    notes = [Note(f"{RISK_METHODS[row['method']]}: {row['note']}") for _, row in methods.iterrows() if row["note"]]
    by_level = risk.table.xs("simulation", level="method")[["var", "es"]].unstack("level")
    by_level = by_level.loc[sorted({1, h, *ctx.series.frequency.horizons})]
    by_level.columns = [f"{kind} {lv}" for kind, lv in by_level.columns]
    wide = [
        Column(f"{kind} {lv}", f"{name} {text.level(lv)}", unit)
        for lv in shared.RISK_LEVELS
        for kind, name in (("var", "VaR"), ("es", "ES"))
    ]
    return Content(
        [_finding(ctx, case, risk, h, level), Figures([_fan(ctx, risk), curves]), *case.notes],
        [
            Table(f"{text.level(level)} risk over {text.counted(h, ctx.period)}", methods, columns, caption),
            *notes,
            *ctx.moment_flags(
                {"Cornish-Fisher and Johnson SU at long horizons": 4}, "Simulation needs no such moments."
            ),
            Table(
                "Simulated risk by horizon and level",
                by_level.reset_index(),
                [Column("horizon", ctx.horizon_title, str), *wide],
            ),
        ],
    )


VIEW = View(
    "risk",
    "VaR and ES",
    _render,
    [*shared.MODEL, shared.HORIZON, LEVEL, shared.PATHS, *shared.WHAT_IF, SEED],
    (
        "The square-root rule multiplies the model's one-period figures by √h. Normal uses the exact h-period "
        "variance; Cornish-Fisher and Johnson SU add the exact skewness and kurtosis. Simulation runs the model "
        "itself, and is the headline figure.",
        "The residual bootstrap runs the model on its own standardised residuals, rescaled to mean 0 and variance 1, "
        "in random order. The block bootstrap uses every run of h residuals as it occurred, which keeps any "
        "dependence that the model has missed.",
        "All of these trust the model and its estimates. The Backtest view shows how they would have fared. Periods "
        "are summed, which is exact for log returns and approximate for simple ones.",
        WHAT_IF_METHOD,
    ),
)
