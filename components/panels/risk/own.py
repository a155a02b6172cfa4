"""A backtest of the VaR and ES columns in the user's own file."""

import analytics as ms
from analytics import Evaluation, InputError, Paired, desk_test
from analytics.risk import DESK_LIMITS, forecast_columns, same_span, shortfall_columns, stated_level
from components import text
from components.blocks import Conclusion, Content, Figures, Note, Stats
from components.panels.base import SEED, Context, View
from components.panels.risk import verdicts
from components.runtime.settings import IN_PERIODS, OF_SERIES, Setting

_VAR = Setting("own_var", "VaR column", "column")
_ES = Setting("own_es", "ES column", "column")
_LEVEL = Setting("own_level", "Their level (%)", "float", low=51, high=99.99, step=0.5, of_data=OF_SERIES, percent=True)
_HORIZON = Setting("own_horizon", "Periods covered", "int", low=1, high=1000, of_data=IN_PERIODS)
_TIMING = Setting(
    "own_timing",
    "Each forecast is",
    "choice",
    "same",
    {"same": "On its outcome's row", "before": "On the row before"},
    of_data=OF_SERIES,
    advanced=True,
)
_TOTALS = Setting(
    "own_totals", "Each outcome already spans the horizon", "flag", False, of_data=OF_SERIES, advanced=True
)
_SIGN = Setting(
    "own_sign",
    "A positive outcome is",
    "choice",
    options={"gain": "A gain", "loss": "A loss"},
    of_data=OF_SERIES,
    advanced=True,
)
_NOTHING = Conclusion(
    "To test your own VaR, upload a file that holds it.",
    "The file needs a column of outcomes (profit and loss, returns or prices), a column of VaR forecasts and, if you "
    "have one, a column of ES: for example Date, P&L, VaR 99%, ES 99%. Choose the outcomes as the series in the side "
    "bar. Columns with other names can be chosen by hand.",
)


def _level(ctx: Context, var_name: str) -> tuple[float, list[Note]]:
    stated = stated_level(var_name)
    level = round(ctx.auto(_LEVEL.key, 100 * (stated or 0.99)) / 100, 6)
    if ctx[_LEVEL.key] is not None:
        return level, []
    if stated is None:
        words = "The header gives no level, so 99% is assumed. Set “Their level” if it is another."
        return level, [Note(words, warning=True)]
    return level, [Note(f"By its header, “{var_name}” is at {text.level(level)}.")]


def _check_shortfall(ctx: Context, es_name: str, var_name: str, level: float) -> None:
    es_level = stated_level(es_name)
    if es_level is not None and es_level != level:
        raise InputError(
            f"“{es_name}” is at {text.level(es_level)} and the VaR at {text.level(level)}. An ES can be tested "
            "only with the VaR at its own level. Clear the ES column, or choose that VaR."
        )
    if ctx[_HORIZON.key] is None and not same_span(es_name, var_name):
        raise InputError(
            f"By their headers, “{es_name}” and “{var_name}” cover different horizons. Clear the ES column, choose its "
            "VaR, or set the periods that both cover."
        )


def _paired(ctx: Context, var_name: str, es_name: str | None) -> Paired:
    """What the person has left blank is taken from the headers."""
    var = ctx.column("var", var_name)
    es = ctx.column("es", es_name) if es_name else None
    sign = ctx[_SIGN.key]
    paired = ctx.run(
        "paired",
        ms.pair_forecasts,
        ctx.series,
        var,
        es,
        horizon=ctx[_HORIZON.key],
        totals=ctx[_TOTALS.key],
        day_before=ctx[_TIMING.key] == "before",
        losses=None if sign is None else sign == "loss",
    )
    ctx.auto(_HORIZON.key, paired.horizon)
    return paired


def _stats(ctx: Context, found: Evaluation, horizon: int) -> Stats:
    period = ctx.period if horizon == 1 else "separate period"
    stats = {
        "Exception rate": f"{text.percent(found.rate, 2)}, against {text.level(1 - found.level)}",
        "Traffic light, indicative": verdicts.light(found.traffic_light, period),
    }
    if horizon == 1 and ctx.series.frequency.name == "daily" and found.level in DESK_LIMITS:
        stats[f"FRTB desk test at {text.level(found.level)}, indicative"] = verdicts.desk_verdict(desk_test(found))
    stats["Quantile loss"] = ctx.unit.spelled(found.quantile_loss)
    if found.fz0_loss is not None:
        stats["FZ0 loss"] = text.fixed(found.fz0_loss, 3)
    return Stats(stats)


def _finding(ctx: Context, found: Evaluation, horizon: int, read: str) -> Conclusion:
    subject = f"Your {horizon}-{ctx.period} {text.level(found.level)} VaR"
    others = verdicts.other_findings(found)
    if not found.missing:
        return Conclusion(verdicts.count_sentence(subject, found), f"{read} {others}")
    gaps = text.counted(found.missing, ctx.period)
    if horizon > 1:
        left_out = f"The tests leave out {gaps} with no VaR or no outcome."
        return Conclusion(verdicts.count_sentence(subject, found), f"{read} {left_out} {others}")
    # The days that are left may well look sound, so they do not make the headline.
    headline = (
        f"{subject} has {text.counted(found.exceptions + found.missing, 'exception')} as supervisors count them, "
        f"including {gaps} with no VaR or no outcome."
    )
    rest = verdicts.count_sentence("Where both exist, it", found)
    return Conclusion(headline, f"{read} A zero is taken for no VaR. {rest} {others}")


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
    level, notes = _level(ctx, var_name)
    if es_name:
        _check_shortfall(ctx, es_name, var_name, level)
    paired = _paired(ctx, var_name, es_name)
    h = paired.horizon
    found = ctx.run("evaluation", ms.evaluate_risk, paired.realised, paired.var, paired.es, level=level, horizon=h)

    verdicts.print_count(ctx, "evaluation", found)

    scale = ctx.unit.scale
    y_title = f"{h}-{ctx.period} gain ({ctx.unit.name})"
    figure = verdicts.exceptions_figure("Exceptions", scale * paired.realised, -scale * paired.var, y_title)
    read = f"“{var_name}” was tested against “{ctx.series.column}”" + (
        f", with “{es_name}” as its ES." if es_name else "."
    )
    notes += [Note(caution, warning=True) for caution in paired.cautions]
    if paired.notes:
        notes.append(Note(" ".join(paired.notes)))
    if not es_name and (unused := shortfall_columns(others)):
        words = f"“{unused[0]}” was not tested: an ES needs the VaR at its own level and horizon. Choose both columns."
        notes.append(Note(words))
    return Content(
        [
            _finding(ctx, found, h, read),
            Figures([figure], columns=1, height=230),
            _stats(ctx, found, h),
            *notes,
        ],
        [verdicts.tests_table("Every test", found)],
    )


VIEW = View(
    "own",
    "Your own VaR",
    _render,
    [_VAR, _ES, _LEVEL, _HORIZON, _SIGN, _TIMING, _TOTALS, SEED],
    (
        "An exception is a loss beyond the VaR on the same row. For a horizon above one, the outcomes from that row on "
        "are added up or compounded, unless each already spans the horizon. Forecasts may be positive losses or "
        "negative returns. Du and Escanciano's tests need each forecast's whole tail, so only the library offers them "
        "for your own forecasts.",
        "Once the forecasts have begun, a day with no outcome, or with a VaR that is blank or zero, is an exception in "
        "the traffic light and the desk test (MAR32.5 and 32.18). The statistical tests leave it out.",
        "The level, the horizon and the sign of the outcomes are read from headers such as “VaR 99% 10d” and “Loss”. "
        "Each has a control that overrides it.",
        *verdicts.METHOD,
    ),
)
