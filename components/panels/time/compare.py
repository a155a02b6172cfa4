"""Periods and series side by side: what really differs, their curves, and their tables."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

import analytics as ms
from analytics import Comparison, InputError, ReturnSeries
from analytics.data import free_name
from analytics.universe import (
    BAND_LEVEL,
    FEWEST_TO_HALVE,
    Options,
    Plan,
    check_periods,
    compare_one,
    make_plan,
    typed_plan,
)
from components import plots, text
from components.blocks import Block, Conclusion, Content, Figure, Figures, Note, Table
from components.panels import benchmark, question
from components.panels.assumptions import ASSUMED, RISK_FREE, rate_of
from components.panels.base import SEED, Context, Inputs, View
from components.panels.benchmark import COMPARE
from components.panels.list_context import EVERY_SERIES, ListContext, Work
from components.panels.screen import shared
from components.panels.time import compare_tables, since
from components.runtime import lists, sources, uploads
from components.runtime.cache import jointly
from components.runtime.settings import OF_SERIES, Setting

_MOST_CURVES = 8
_CURVES_A_ROW = 4
_MOST_WARNINGS = 4
_LONGEST_NAME = 40
_CAPTIONS = {
    1: "Zero below the band means fat tails, and a curve below its band at short horizons means clustering.",
    2: "Zero outside the band means that returns persist (band above) or reverse (band below).",
}


class _Ranges(Setting):
    """Text that is no list of periods is refused beside its field."""

    def parse(self, raw: Any) -> Any:
        typed = super().parse(raw)
        if typed:
            with suppress(InputError):
                typed_plan(typed, dated=False)
                return typed
            typed_plan(typed, dated=True)
        return typed


PERIODS = Setting(
    "cmp_periods",
    "Periods",
    "choice",
    "usual",
    {
        "usual": "Automatic",
        "halves": "Halves",
        "break": "Around a break",
        "stress": "Stressed year",
        "years": "Years",
        "5 years": "Five years",
        "decades": "Decades",
        "whole": "Whole series",
        "typed": "Typed",
    },
)
TYPED = _Ranges(
    "cmp_typed", "Ranges", "text", blank="to 2007; 2008 to 2009", when=(PERIODS.key, ("typed",)), of_data=OF_SERIES
)


def chosen_periods(periods: str | None) -> dict[str, str]:
    """The settings for what ``ms.compare`` takes as text."""
    if periods is None:
        return {}
    return {PERIODS.key: periods} if periods in PERIODS.options else {PERIODS.key: "typed", TYPED.key: periods}


def _periods(ctx: Inputs, usual: str) -> str:
    if ctx[PERIODS.key] == "typed":
        return ctx[TYPED.key] or usual
    return usual if ctx[PERIODS.key] == PERIODS.default else ctx[PERIODS.key]


def _curve_figure(title: str, curve: pd.DataFrame, period: str, span: list[float]) -> Figure:
    horizons = curve.index
    traces = [
        *plots.band(horizons, curve["lower"], curve["upper"], f"{text.level(BAND_LEVEL)} uniform band"),
        plots.level_line(horizons, 0),
        plots.line(horizons, curve["curve"], "Curve"),
    ]
    x = plots.log_axis(f"Horizon ({period}s), log scale", [horizons], small=True)
    return plots.figure(title, traces, x, plots.axis("log₁₀ ratio", range=span))


def curve_blocks(result: Comparison) -> list[Block]:
    """A row of figures for each power, all on one scale."""
    if result.curves.empty:
        return []
    name = compare_tables.namer(result)
    every = result.curves.index.droplevel(["power", "horizon"]).unique()
    keys = every[:_MOST_CURVES]
    shown = result.curves.sort_index()
    blocks: list[Block] = []
    for power in (1, 2):
        curves = {key: shown.loc[(*key, power)] for key in keys}
        together = pd.concat(curves.values()).to_numpy()
        margin = 0.05 * (together.max() - together.min())
        span = [float(together.min() - margin), float(together.max() + margin)]
        figures = [
            _curve_figure(f"{name(*key)}: ζ\u00a0=\u00a0{power}", curve, result.table.loc[key, "step"], span)
            for key, curve in curves.items()
        ]
        caption = _CAPTIONS[power]
        if power == 2 and len(every) > len(keys):
            caption += f" These are the first {len(keys)} of {len(every):,} curves; the tables have all."
        blocks.append(Figures(figures, caption, columns=min(len(figures), _CURVES_A_ROW), height=190))
    return blocks


def conclusion(result: Comparison) -> Conclusion:
    tested = (
        "A difference counts as real if chance and clustering cannot explain it, allowing for all "
        f"{len(result.differences):,} comparisons. A modest one can be missed."
    )
    return Conclusion(result.summary, " ".join([*result.notes, *([tested] if len(result.differences) else [])]))


def figure_notes(result: Comparison) -> list[Block]:
    """Why a figure is missing or in doubt."""
    name = compare_tables.namer(result)
    warned = [f"{name(*key)}: {words}" for key, words in result.table["warnings"].items() if words]
    if len(warned) > _MOST_WARNINGS:
        more = text.counted(len(warned) - _MOST_WARNINGS, "more row has", "more rows have")
        warned[_MOST_WARNINGS:] = [f"{more} such a warning."]
    return [Note(words, quiet=True) for words in warned]


def _name(series: ReturnSeries, spec: Mapping[str, Any], others: Sequence[ReturnSeries]) -> str:
    """Columns of one file go by their own names."""
    shares_a_file = any(other.name == series.name and other.column != series.column for other in others)
    name = text.cut(series.column if shares_a_file else sources.title(series), _LONGEST_NAME)
    if "start" in spec or "end" in spec:
        first, last = series.observations.index[[0, -1]]
        name += f" {first:%Y-%m} to {last:%Y-%m}"
    return name + (f" ({series.frequency.name})" if "freq" in spec else "")


def _subject(ctx: Context, notes: list[Block]) -> Any:
    """The series on screen or, with others to compare, a mapping of them all that the workbench knows."""
    loaded: dict[str, tuple[ReturnSeries, Mapping[str, Any]]] = {"series": (ctx.series, ctx.spec)}
    for number, (variable, other) in enumerate(benchmark.compared(ctx).items(), start=1):
        try:
            loaded[variable] = (sources.load(ctx.bench, other, name=variable), other)
        except InputError as error:
            notes.append(Note(f"Comparison {number} is left out. {question.cause(error)}", warning=True))
    if len(loaded) == 1:
        return ctx.series
    every = [series for series, _ in loaded.values()]
    variables: dict[str, str] = {}
    for variable, (series, spec) in loaded.items():
        variables[free_name(_name(series, spec, every), "", variables)] = variable
    call = ", ".join(f"{name!r}: {variable}" for name, variable in variables.items())
    key = lists.digest(call, [(spec, lists.numbers_hash(series)) for series, spec in loaded.values()])
    owners = uploads.needed_by(ctx.bench.services, {variable: spec["src"] for variable, (_, spec) in loaded.items()})
    together = {name: loaded[variable][0] for name, variable in variables.items()}
    return ctx.bench.record("together", f"{{{call}}}", together, key, jointly(*owners))


def _compared(ctx: Context, notes: list[Block]) -> Comparison:
    """Periods that do not suit the series are refused in a note, and the usual ones stay on screen."""
    subject = _subject(ctx, notes)
    options = since.risk_options(ctx)
    if subject is not ctx.series:
        options["workers"] = 1  # the server has its own engine
    usual = "halves" if subject is ctx.series and len(ctx.returns) >= FEWEST_TO_HALVE else "whole"
    periods = _periods(ctx, usual)
    if ctx[PERIODS.key] == "typed" and not ctx[TYPED.key]:
        notes.append(Note("Type the periods under “Ranges”, such as “calm: 2003 to 2006; crisis: 2008”."))
    try:
        return ctx.run("comparison", ms.compare, subject, periods=periods, **options)
    except InputError as error:
        if periods == usual:
            raise
        instead = "the halves" if usual == "halves" else "all the dates"
        notes.append(Note(f"These periods cannot be used. {error} This shows {instead} instead.", warning=True))
    return ctx.run("comparison", ms.compare, subject, periods=usual, **options)


def _tables(ctx: Inputs, result: Comparison) -> list[Table]:
    return compare_tables.tables(result, rate_is_typed=ctx[RISK_FREE.key] is not None)


def _of_series(ctx: Context) -> Content:
    benchmark.offer(ctx, ctx.spec)
    notes: list[Block] = []
    result = _compared(ctx, notes)
    ctx.prints("", "comparison.summary")
    notes += [Note(f"{name} is left out. {cause}", warning=True) for name, cause in result.failures.items()]
    tables = _tables(ctx, result)
    periods = [conclusion(result), *notes, *curve_blocks(result)]
    if not ctx[since.SINCE.key]:
        return Content(periods, [*tables, *figure_notes(result)])
    try:
        changed = since.blocks(ctx)
    except InputError as error:
        periods.insert(1, Note(f"What changed cannot be told. {error}", warning=True))
        return Content(periods, [*tables, *figure_notes(result)])
    return Content(changed, [*periods, *tables, *figure_notes(result)])


def _options(ctx: ListContext) -> Options:
    """The series may differ in frequency, so they take the list's horizon and level."""
    rate = rate_of(ctx[RISK_FREE.key])
    return Options(ctx[shared.HORIZON.key], float(ctx[shared.LEVEL.key]), risk_free=rate, seed=ctx[SEED.key])


def _request(ctx: ListContext) -> dict[str, Any]:
    date = ctx[since.SINCE.key]
    return {"since": date} if date else {"periods": _periods(ctx, "halves")}


def _plan(ctx: ListContext) -> Plan:
    """As in ``ms.compare``, the periods are found in the first series."""
    if not ctx.catalogue.members:
        raise InputError("The Screen tab's list has no series that can be read.")
    first = ctx.catalogue.members[0]
    request = _request(ctx)

    def find() -> Plan:
        series = sources.one_in_period(lists.Loaded(ctx.bench, [first])[first.name], ctx.period)
        return make_plan(replace(series, name=first.name), request.get("periods"), request.get("since"), _options(ctx))

    return ctx.bench.cached(first.owner, lists.digest("plan", first.key, ctx.period, request, _options(ctx)), find)


def _work(ctx: ListContext) -> Work:
    options = {"plan": _plan(ctx), "options": _options(ctx)}
    return Work(compare_one, options, ctx.catalogue.members[0].owner)


def _of_list(ctx: ListContext) -> Content:
    work = _work(ctx)
    found = ctx.gather(work)
    options = work.options["options"]
    arguments = {**_request(ctx), "horizon": options.horizon, "level": options.level, "rng": options.seed}
    ctx.write_code("comparison", "compare", arguments | {"risk_free": options.risk_free})
    ctx.prints("", "comparison.summary")
    notes = shared.progress_notes(ctx, found)
    if found.pending and not found.results:
        return Content([Conclusion("No series is done yet."), *notes])
    if not found.pending:
        check_periods(found.results, found.failures, work.options["plan"])
    result = Comparison.of(found.results, found.failures, work.options["plan"], options)
    scope = f"This is every series of the list “{ctx.title}”, at the Screen tab's horizon and level."
    rest = [*_tables(ctx, result), *shared.failure_table(dict(result.failures)), *figure_notes(result)]
    if "since" in arguments:
        return Content([Conclusion(result.summary, scope), *notes, since.list_table(result)], rest)
    scope += f" The periods are those of {ctx.catalogue.members[0].name}."
    if ctx[COMPARE.key]:
        scope += " The series under “Compare with” take no part."
    return Content([conclusion(result), Note(scope), *notes, *curve_blocks(result)], rest)


def _render(ctx: Context | ListContext) -> Content:
    return _of_list(ctx) if isinstance(ctx, ListContext) else _of_series(ctx)


VIEW = View(
    "compare",
    "Compare",
    _render,
    [PERIODS, TYPED, COMPARE, since.SINCE, RISK_FREE, EVERY_SERIES, SEED],
    (
        "Each series and period is analysed as its own tabs would with that date range. The automatic periods are the "
        "halves of one series, or the whole of several. Halves, a break, the stressed year and calendar periods are "
        "found in the first series, and applied to all. The horizon, level and position are those of the Risk tab.",
        "Six measures are tested: the mean, volatility, the tail index, the autocorrelation at lag 1, the scaling at "
        "that horizon, and clustering, which is the mean autocorrelation of the moves' sizes at lags 1 to 5. With a "
        "risk-free rate, so is a long position's Sharpe ratio.",
        "Each interval comes from a jackknife that leaves out one block of dates at a time: eight blocks for the "
        "measures of the moves' sizes, and up to 32 for the others. For two series the same dates are left out of "
        "both, which allows for their moving together. Volatility can outlast a block, so its interval and that of "
        "clustering are widened by what the fitted persistence implies. Holm's (1979) method aims to keep the chance "
        "of calling any difference real by mistake to 5%. A year of days shows too little of how long volatility "
        "lasts, so there its interval misses about one time in ten.",
        "“What changed since” cuts the same series at that date. If the data have been revised since, it shows what "
        "today's data say of that date, which can differ from a report made then.",
    ),
    borrowed=[*ASSUMED, benchmark.BENCHMARK, lists.LIST, shared.HORIZON, shared.LEVEL],
    actions={"keep": "Keep for comparison"},
    each=_work,
)
