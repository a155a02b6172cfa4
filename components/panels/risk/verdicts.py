"""One set of forecasts against what happened, in words, a picture and a table."""

import pandas as pd

from analytics import DeskTest, Evaluation
from analytics.risk import BASEL_DAYS, TESTS, TrafficLight
from components import plots, text
from components.blocks import Column, Figure, Table
from components.panels.base import Context
from components.theme import BLUE, GREY, ORANGE

_ASKS = {
    "kupiec": "Is the number of exceptions right?",
    "independence": "Does one make the next more likely?",
    "christoffersen": "Both of those",
    "dq": "Could exceptions have been foreseen?",
    "duration": "Do they come in clusters?",
    "acerbi_szekely_1": "Were they larger than the ES said?",
    "acerbi_szekely_2": "Was the ES too low overall?",
    "du_escanciano": "Was the whole tail right?",
    "du_escanciano_conditional": "Do deep losses follow each other?",
}
_TIMING = ["independence", "dq", "duration"]
_SHORTFALL = ["acerbi_szekely_1", "acerbi_szekely_2"]
METHOD = (
    "Forecasts that overlap share returns, so even right ones are exceeded in runs, and textbook p-values reject far "
    "too often. Every p-value here is simulated with that overlap, and the tests of timing look only at forecasts "
    "that share no return.",
    "Kupiec's (1995) test counts the exceptions. Christoffersen's (1998), Engle and Manganelli's (2004) dynamic "
    "quantile test and Christoffersen and Pelletier's (2004) duration test look at their timing. Acerbi and Szekely's "
    "(2014) and Du and Escanciano's (2017) tests judge the expected shortfall. The summary allows for the number of "
    "tests that it consults.",
)


def _fault(found: Evaluation, tests: list[str]) -> bool | None:
    """True if the tests reject, allowing for their number; None if only one taken alone does."""
    lowest = min(found.table["p_sim"].get(test, 1.0) for test in tests)
    if lowest <= text.STAR_LEVEL / len(tests):
        return True
    if lowest <= text.STAR_LEVEL:
        return None
    return False


def rejected(found: Evaluation) -> bool:
    return any(_fault(found, tests) for tests in (["kupiec"], _TIMING, _SHORTFALL))


def count_sentence(subject: str, found: Evaluation) -> str:
    if _fault(found, ["kupiec"]):
        verdict = "too many" if found.exceptions > found.expected else "too few"
    elif _fault(found, _SHORTFALL):
        verdict = "not too often, but by too much"
    elif _fault(found, _TIMING):
        verdict = "not too often, but at foreseeable times"
    else:
        verdict = "consistent with chance"
    return (
        f"{subject} was exceeded in {found.exceptions:,} of {found.periods:,} periods, against "
        f"{found.expected:,.1f} expected: {verdict}."
    )


def other_findings(found: Evaluation) -> str:
    words = [f"A right forecast would usually have {found.usual[0]:,} to {found.usual[1]:,} exceptions."]
    if found.exceptions > 1:
        timing = {True: "could have been foreseen", None: "hints at a pattern", False: "shows no pattern"}
        words.append(f"The exceptions' timing {timing[_fault(found, _TIMING)]}.")
    if _SHORTFALL[0] in found.table.index and found.exceptions:
        shortfall = {True: "was too low", None: "may have been too low", False: "is not rejected"}
        words.append(f"The expected shortfall {shortfall[_fault(found, _SHORTFALL)]}.")
    if found.usual[0] == 0 and not rejected(found):
        words.append("With so few expected, only a very poor forecast would fail.")
    return " ".join(words)


def reservations(found: Evaluation) -> str:
    """What the tests other than the count hold against a forecast."""
    faults = []
    if _fault(found, _TIMING):
        faults.append("came at foreseeable times")
    if _fault(found, _SHORTFALL[:1]):
        faults.append("were larger than its expected shortfall said")
    return f"The exceptions {text.listed(faults)}." if faults else ""


def light(found: TrafficLight, period: str) -> str:
    span = f"last {found.periods}" if found.periods == BASEL_DAYS else found.periods
    return f"{found.zone.capitalize()}: {found.exceptions} in the {span} {period}s"


def desk_verdict(test: DeskTest) -> str:
    verdict = {True: "Passes", False: "Fails", None: "Too few days"}[test.passes]
    return f"{verdict}: {test.exceptions} in {test.days} days, {test.allowed} allowed"


def exceptions_figure(title: str, outcome: pd.Series, limit: pd.Series, y_title: str) -> Figure:
    """``outcome`` and ``limit`` are gains, in the unit of the plot, and NaN where they are missing."""
    missed = plots.thinned(outcome[outcome < limit])
    missing = plots.thinned(outcome.fillna(limit)[outcome.isna() | limit.isna()])
    outcomes = plots.thinned(outcome.dropna())
    shown = plots.thinned(limit.dropna())
    traces = [
        plots.line(outcomes.index, outcomes, "Outcome", GREY, width=0.7),
        plots.line(shown.index, shown, "VaR forecast", BLUE, width=1.4),
    ]
    if missed.size:
        traces.append(plots.dots(missed.index, missed, "Exception", ORANGE, "triangle-down", 7))
    if missing.size:
        traces.append(plots.dots(missing.index, missing, "No VaR or no outcome", ORANGE, "diamond-open", 7))
    return plots.figure(title, traces, plots.time_axis(outcome.index), plots.axis(y_title), hovermode="closest")


def tests_table(title: str, found: Evaluation) -> Table:
    frame = found.table.reset_index()
    frame["asks"] = frame["test"].map(_ASKS)
    frame["test"] = frame["test"].map(TESTS)
    columns = [
        Column("test", "Test", str),
        Column("asks", "What it asks", str),
        Column("statistic", "Statistic", text.fixed),
        Column("p_sim", "p", text.starred),
    ]
    return Table(title, frame, columns, f"A small p-value counts against the forecast. {text.STARS}")


def print_count(ctx: Context, name: str, found: Evaluation) -> None:
    """The figures of ``count_sentence``. ``name`` is the Python for ``found``."""
    ctx.prints("Exceptions", f"{name}.exceptions", text.count(found.exceptions))
    ctx.prints("Expected", f"{name}.expected", text.fixed(found.expected, 1))
