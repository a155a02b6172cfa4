"""A backtest of the VaR and ES columns in the user's own file."""

import analytics as ms
from analytics import InputError
from analytics.data.reading.vocabulary import forecast_columns, shortfall_columns, stated_level
from components import text
from components.blocks import Content, Figures, Finding, Note, Stats
from components.panels.base import SEED, Context, View
from components.panels.risk import verdicts
from components.runtime.settings import Setting

_VAR = Setting("own_var", "VaR column", "column")
_ES = Setting("own_es", "ES column", "column")
_LEVEL = Setting("own_level", "Their level (%)", "float", low=51, high=99.99, step=0.5)
_HORIZON = Setting("own_horizon", "Periods covered", "int", 1, low=1, high=1000)
_TIMING = Setting(
    "own_timing", "Each forecast is", "choice", "same", {"same": "On its outcome's row", "before": "On the row before"}
)
_TOTALS = Setting("own_totals", "Each outcome already spans the horizon", "flag", False)
_NOTHING = Finding(
    "To test your own VaR, upload a file that holds it.",
    "The file needs a column of outcomes (profit and loss, returns or prices), a column of VaR forecasts and, if you "
    "have one, a column of ES: for example Date, P&L, VaR 99%, ES 99%. Choose the outcomes as the series in the side "
    "bar. Columns with other names can be picked below.",
)


def _render(ctx: Context) -> Content:
    others = [name for name in ctx.series.choices if name != ctx.series.column]
    named_var, named_es = forecast_columns(others)
    var_name = ctx.auto(_VAR.key, named_var or "none found")
    if not (ctx[_VAR.key] or named_var):
        return Content([_NOTHING], blank=True)
    # An ES that was found beside one VaR may not belong with another.
    es_name = ctx[_ES.key] or (named_es if var_name == named_var else None)
    ctx.auto(_ES.key, es_name or "none")
    if ctx.series.column in (var_name, es_name):
        raise InputError(
            f"“{ctx.series.column}” is also the series. Choose the outcomes as the series in the side bar."
        )
    if "freq" in ctx.spec:
        raise InputError("Forecasts cannot be resampled. Set the frequency in the side bar to “As read”.")
    level = round(ctx.auto(_LEVEL.key, 100 * (stated_level(var_name) or 0.99)) / 100, 6)
    if es_name and (es_level := stated_level(es_name)) not in (None, level):
        raise InputError(
            f"“{es_name}” is at {text.level(es_level or 0)} and the VaR at {text.level(level)}. An ES can be tested "
            "only with the VaR at its own level. Clear the ES column, or choose that VaR."
        )
    var, es = ctx.column("var", var_name), ctx.column("es", es_name) if es_name else None
    h, timing = ctx[_HORIZON.key], {"totals": ctx[_TOTALS.key], "day_before": ctx[_TIMING.key] == "before"}
    paired = ctx.run("paired", ms.pair_forecasts, ctx.series, var, es, horizon=h, **timing)
    found = ctx.run("evaluation", ms.evaluate_risk, paired.realised, paired.var, paired.es, level=level, horizon=h)

    scale, y_title = ctx.unit.scale, f"{h}-{ctx.period} outcome ({ctx.unit.name})"
    figure = verdicts.exceptions_figure("Exceptions", scale * paired.realised, -scale * paired.var, y_title)
    read = f"“{var_name}” was tested against “{ctx.series.column}”" + (
        f", with “{es_name}” as its ES." if es_name else "."
    )
    stats = {
        "Exception rate": f"{text.percent(found.rate, 2)}, against {text.level(1 - level)}",
        "Traffic light, indicative": verdicts.light(found.traffic_light, ctx.period if h == 1 else "separate period"),
        "Quantile loss": ctx.unit.spelled(found.quantile_loss),
    }
    if found.fz0_loss is not None:
        stats["FZ0 loss"] = text.fixed(found.fz0_loss, 3)
    notes = [Note(note) for note in paired.notes]
    if ctx[_LEVEL.key] is None and stated_level(var_name) is None:
        notes.append(Note("The header gives no level, so 99% is assumed. Set it below if it is another.", warning=True))
    if not es_name and (unused := shortfall_columns(others)):
        notes.append(Note(f"“{unused[0]}” was not tested: an ES needs the VaR at its own level. Choose both below."))
    subject = f"Your {h}-{ctx.period} {text.level(level)} VaR"
    return Content(
        [
            Finding(verdicts.count_sentence(subject, found), f"{read} {verdicts.other_findings(found)}"),
            Figures([figure], columns=1, height=230),
            Stats(stats),
            *notes,
        ],
        [verdicts.tests_table("Every test", found)],
    )


VIEW = View(
    "own",
    "Your own VaR",
    _render,
    [_VAR, _ES, _LEVEL, _HORIZON, _TIMING, _TOTALS, SEED],
    (
        "An exception is a loss beyond the VaR on the same row. For a horizon above one, the outcomes from that row on "
        "are added up or compounded, unless each already spans the horizon. Forecasts may be positive losses or "
        "negative returns. Du and Escanciano's tests need each forecast's whole tail, so only the library offers them "
        "for your own forecasts.",
        *verdicts.METHOD,
    ),
)
