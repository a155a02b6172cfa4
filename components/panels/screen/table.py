"""Every series of the list in one row, with the atlas above."""

from typing import Any

import numpy as np
import pandas as pd

import analytics as ms
from analytics import Atlas, Screen
from analytics.data import FREQUENCIES
from analytics.diagnosis import QUESTIONS, SHORT_SAMPLE
from analytics.universe import FALSE_DISCOVERY_RATE
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figures, Note, Table
from components.panels import benchmark, risk_free
from components.panels.assumptions import RISK_FREE, rate_of
from components.panels.base import SEED, View
from components.panels.list_context import ListContext, Work
from components.panels.screen import atlas, funds, shared, summary
from components.runtime import sources
from components.runtime.lists import LIST

_NOTHING = "No evidence"
_DIRECTIONS = {1: "Persists", -1: "Reverses", 0: "Mixed"}
_SIDES = {1: "higher multiple", -1: "lower multiple", 0: ""}


def _work(ctx: ListContext) -> Work:
    rate = rate_of(ctx.settings.get(RISK_FREE.key))
    options = shared.options(ctx) | {"risk_free": rate}
    if (other := benchmark.load(ctx, ctx.spec)) is None:
        return Work(ms.screen_one, options)
    key, owner = ctx.bench.origin_of(other)
    return Work(ms.screen_one, options, owner, {benchmark.NAME: other}, key)


def _verdicts(result: Screen, question: str) -> np.ndarray:
    own = result.found[question]
    firm = result.directions.map(_DIRECTIONS) if question == "linear_dependence" else "Yes"
    return np.select([result.table[question], own.eq(True), own.isna()], [firm, "Maybe", "Unsure"], _NOTHING)


def _loss_columns(table: pd.DataFrame, name: str) -> dict[str, Any]:
    share = table[f"{name}_share"].astype(float)
    own = table[name].astype(float)
    shown = [
        text.number(amount) if np.isnan(part) else text.PERCENT(part) for part, amount in zip(share, own, strict=True)
    ]
    return {name: share.fillna(own), f"{name}_shown": shown}


def _record_columns(table: pd.DataFrame) -> dict[str, list[str]]:
    def shown(value: float, compounds: bool) -> str:
        return text.PERCENT(value) if compounds else text.number(value)

    names = ("compound_return", "normal_volatility", "volatility", "drawdown")
    return {f"{name}_shown": list(map(shown, table[name].astype(float), table["compounds"])) for name in names}


def _per(table: pd.DataFrame) -> str:
    """What the return and the volatility are for, if it is the same in every row."""
    undated = table["frequency"] == "undated"
    if undated.all():
        return " a period"
    return "" if undated.any() else " a year"


def _against_list(result: Screen, found: Atlas) -> list[str]:
    multiples = result.scaling_sides.map(_SIDES)
    ways = zip(multiples, found.places["differs"], strict=True)
    return [", ".join(filter(None, way)).capitalize() for way in ways]


def _table(result: Screen, found: Atlas, horizon: str) -> Table:
    table = result.table
    smoothed = np.select([~table["smoothed"], table["linear_dependence"]], [_NOTHING, "Yes"], "Maybe")
    frame = table.assign(
        **{question: _verdicts(result, question) for question in QUESTIONS},
        **_loss_columns(table, "var"),
        **_loss_columns(table, "es"),
        **_record_columns(table),
        recipe=table["recipe"].str.capitalize() + np.where(table["pattern"] == "none", " (poor fit)", ""),
        unit=np.where(table["var_share"].isna(), "The series' own", "Share of position"),
        name_shown=table.index + np.where(table["suspect"], " ⚠", ""),
        smoothed=smoothed,
        smoothed_shown=np.where(table["smoothed"], smoothed, "–"),
        differs=_against_list(result, found),
    ).reset_index()
    frame = frame.assign(**{f"{key}_shown": frame[key].replace(_NOTHING, "–") for key in QUESTIONS})
    frame, ratios = risk_free.with_ratios(frame)
    findings = {key: Column(key, one.flag, str, f"{key}_shown") for key, one in QUESTIONS.items()}
    tested = [key for key in QUESTIONS if key != "square_root_rule"]
    columns = [
        Column("name", "Series", str, "name_shown"),
        Column("compound_return", f"Return{_per(table)}", shown="compound_return_shown"),
        Column("normal_volatility", "Reported volatility", shown="normal_volatility_shown"),
        Column("volatility", f"Volatility{_per(table)}", shown="volatility_shown"),
        Column("scaling", "Multiple of rule", text.fixed),
        *ratios,
        Column("drawdown", "Drawdown", shown="drawdown_shown"),
        Column("var", "VaR", shown="var_shown"),
        Column("es", "ES", shown="es_shown"),
        findings["square_root_rule"],
        findings["linear_dependence"],
        Column("smoothed", "Looks smoothed", str, "smoothed_shown"),
        Column("tail_index", "Tail index", lambda value: text.fixed(value, 1)),
        *(findings[key] for key in ("volatility_clustering", "fat_tails", "leverage")),
        Column("leverage_ratio", "Fall ÷ rise", text.fixed),
        findings["slow_reversion"],
        Column("half_life", "Half-life", lambda value: text.number(value, 2)),
        Column("recipe", "Recipe", str),
        findings["horizon_dependence"],
        Column("rule_error", "√h rule's error", lambda value: text.percent(value, 0)),
        Column("variance_ratio", "Variance ratio", text.fixed),
        Column("persistence", "GJR persistence", text.correlation),
        Column("differs", "Against the list", str),
        *(Column(f"{key}_p", f"p, {QUESTIONS[key].flag.lower()}", text.p_value) for key in tested),
        Column("observations", "Returns", text.count),
        Column("frequency", "Frequency", str),
        Column("horizon", "Horizon", text.count),
        Column("unit", "Unit of VaR and ES", str),
        Column("warnings", "Warnings", str),
    ]
    caption = (
        f"Volatility and the long {text.level(result.level)} VaR and ES forecasts are over {horizon}. "
        "“Maybe” could be chance."
    )
    return Table("Series", frame, columns, caption, grid=True)


def _remarks(result: Screen) -> list[Block]:
    table = result.table
    notes = []
    if table["frequency"].nunique() > 1:
        notes.append("The frequencies differ, so horizons are in each series' own periods. The side bar can set one.")
    if suspect := table["suspect"].sum():
        notes.append(f"{text.counted(suspect, 'series seems', 'series seem')} to have bad ticks or splits, marked ⚠.")
    if warned := (table["warnings"] != "").sum():
        notes.append(f"The table's last column has a mend or a warning for {text.counted(warned, 'series', 'series')}.")
    if short := (table["observations"] < SHORT_SAMPLE).sum():
        notes.append(f"{text.counted(short, 'series has', 'series have')} too few returns to rule anything out.")
    return [Note(note) for note in notes]


def _render(ctx: ListContext) -> Content:
    work = _work(ctx)
    gathered = ctx.gather(work)
    ctx.write_code("screened", "screen", work.options, work.loaded)
    benchmark.offer(ctx, ctx.spec)
    notes = shared.progress_notes(ctx, gathered)
    left_out = shared.failure_table(gathered.failures)
    if not gathered.results:
        return Content(
            [Conclusion("No series is screened yet." if gathered.pending else "No series could be screened."), *notes],
            left_out,
        )
    result = Screen.of(gathered.results, gathered.failures, work.options["level"], FALSE_DISCOVERY_RATE)
    found = ms.atlas(result)
    table = result.table
    ctx.bench.lines.append("places = ms.atlas(screened).places")
    ctx.prints("Series with the usual recipe", "screened.table['recipe'].value_counts().iloc[0]")
    alike = table["frequency"].nunique() == 1 and table["frequency"].iloc[0] in FREQUENCIES
    period = FREQUENCIES[table["frequency"].iloc[0]].period if alike else "period"
    horizon = "each series' own horizon"
    if table["horizon"].nunique() == 1:
        horizon = text.counted(ctx.auto(shared.HORIZON.key, int(table["horizon"].iloc[0])), period)
    members = {member.name: {"spec": member.spec, "member": i} for i, member in enumerate(ctx.catalogue.members)}
    ctx.given["rows"] = [
        {**members[name], "curves": [plots.values(curve) for curve in curves], "place": place, "suspect": suspect}
        for name, suspect, curves, place in zip(
            table.index,
            table["suspect"].tolist(),
            result.curves.to_numpy().round(4).reshape(len(table), 2, -1),
            map(plots.values, found.places[["persistence", ctx[atlas.MAP.key]]].round(4).to_numpy()),
            strict=True,
        )
    ]
    on_the_rate = risk_free.explanation(risk_free.rates_in(table), is_typed=ctx[RISK_FREE.key] is not None)
    other = work.loaded.get(benchmark.NAME)
    against = funds.blocks(result, sources.title(other), horizon) if other else []
    return Content(
        [
            summary.conclusion(ctx, result, found, horizon),
            *notes,
            Figures(atlas.figures(result, found, period, ctx[atlas.MAP.key]), columns=3, height=250),
            _table(result, found, horizon),
        ],
        [*against, *_remarks(result), *([Note(on_the_rate, quiet=True)] if on_the_rate else []), *left_out],
    )


VIEW = View(
    "series_list",
    "Table and atlas",
    _render,
    [shared.HORIZON, shared.LEVEL, RISK_FREE, atlas.MAP, SEED],
    (
        "Each row has the numbers of that series' own tabs: the Overview's findings and forecast, the Risk tab's "
        "record at this horizon, the deepest drawdown, the tail index, the variance ratio, the GJR "
        "Student t persistence and the closest recipe. The return is compound growth, or for a level, such as "
        "a yield, the mean change. The Sharpe ratio and return over volatility take the arithmetic mean, which exceeds "
        "that growth by about half the variance.",
        "The figures up to the drawdown say what was. The reported volatility is measured over one period, and both "
        "volatilities go to a year (or a period, without dates) by the square-root rule. A figure with no percent sign "
        "is in the series' own unit. “Mixed” is predictable, in a direction that the variance ratio does not show: the "
        "test damps large moves and picks its own horizon.",
        "The square-root rule can be off for the VaR or for volatility; the error shown is the VaR's. “Fall ÷ rise” is "
        "the volatility after a large fall over that after an equal rise. The half-life is in the series' periods.",
        "Asking 500 series a question at the 2.5% level gives a dozen false answers. Each question's p-values are "
        "therefore adjusted across the list, by Benjamini and Hochberg's rule, so that at most "
        f"{text.level(FALSE_DISCOVERY_RATE)} of a column's firm findings should be false. “Maybe” is what the series' "
        "own Overview finds.",
        "The map has the mean of the ζ = 2 curve over horizons 2 to 10 across, and that of the ζ = 1 curve less half "
        "of it upwards. Fat tails move a series up, and clustering holds it down. A series differs if it is further "
        "from the list's median than the list's spread and its own noise explain, allowing for the list's length.",
        "By leverage, the map has upwards the volatility after a large fall over that after an equal rise. Shares "
        "tend to lie above 1 and volatility indices well below. Exchange rates lie nearer to 1, on a side that depends "
        "on which way round they are quoted.",
        "A multiple of the rule is higher or lower than the list's if its distance from the median is beyond its "
        "standard error at 5%, with Bonferroni's correction for the list's length. Return, volatility, Sharpe ratio "
        "and drawdown are as they were, each over its series' own dates, and are not tested.",
    ),
    borrowed=[LIST, benchmark.BENCHMARK],
    actions=shared.ACTIONS,
    of_list=True,
    each=_work,
)
