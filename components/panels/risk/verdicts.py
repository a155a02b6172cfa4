"""One set of forecasts against what happened, in words, a picture and a table."""

import pandas as pd

from analytics.risk.evaluation import BASEL_DAYS, TESTS, Evaluation, TrafficLight
from components import plots, text
from components.blocks import Column, Figure, Table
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
_TIMING, _SHORTFALL = ["independence", "dq", "duration"], ["acerbi_szekely_1", "acerbi_szekely_2"]
METHOD = (
    "Forecasts that overlap share returns, so even right ones are exceeded in runs, and textbook p-values reject far "
    "too often. Every p-value here is simulated with that overlap, and the tests of timing look only at forecasts "
    "that share no return.",
    "Kupiec's (1995) test counts the exceptions. Christoffersen's (1998), Engle and Manganelli's (2004) dynamic "
    "quantile test and Christoffersen and Pelletier's (2004) duration test look at their timing. Acerbi and Szekely's "
    "(2014) and Du and Escanciano's (2017) tests judge the expected shortfall. The summary allows for the number of "
    "tests that it consults.",
)


def count_sentence(subject: str, found: Evaluation) -> str:
    verdict = "consistent with chance"
    if found.table.loc["kupiec", "p_sim"] <= text.STAR_LEVEL:
        verdict = "too many" if found.exceptions > found.expected else "too few"
    return (
        f"{subject} was exceeded in {found.exceptions:,} of {found.periods:,} periods, against "
        f"{found.expected:,.1f} expected: {verdict}."
    )


def other_findings(found: Evaluation) -> str:
    p, words = found.table["p_sim"], []
    words.append(f"A right forecast would usually have {found.usual[0]:,} to {found.usual[1]:,} exceptions.")
    if p[_TIMING].min() <= text.STAR_LEVEL / len(_TIMING):
        words.append("Their timing could have been foreseen, which a sound forecast would avoid.")
    elif found.exceptions > 1:
        words.append("Their timing shows no clear pattern.")
    if _SHORTFALL[0] in p and found.exceptions:
        too_low = p[_SHORTFALL].min() <= text.STAR_LEVEL / len(_SHORTFALL)
        words.append("The expected shortfall was too low." if too_low else "The expected shortfall is not rejected.")
    if found.usual[0] == 0:
        words.append("With so few expected, only a very poor forecast would fail.")
    return " ".join(words)


def rejected(found: Evaluation) -> bool:
    """Whether the count, the timing or the ES fails, allowing for that being three tests."""
    p = found.table["p_sim"]
    return bool(p[["kupiec", "dq", "acerbi_szekely_2"]].min() <= text.STAR_LEVEL / 3)


def light(found: TrafficLight, period: str) -> str:
    span = f"last {found.periods}" if found.periods == BASEL_DAYS else found.periods
    return f"{found.zone.capitalize()}: {found.exceptions} in the {span} {period}s"


def exceptions_figure(title: str, outcome: pd.Series, limit: pd.Series, y_title: str) -> Figure:
    """``outcome`` and ``limit`` are gains, in the unit of the plot."""
    missed = plots.thinned(outcome[outcome < limit])
    outcomes, shown = plots.thinned(outcome), plots.thinned(limit)
    traces = [
        plots.line(outcomes.index, outcomes, "Outcome", GREY, width=0.7),
        plots.line(shown.index, shown, "VaR forecast", BLUE, width=1.4),
    ]
    if missed.size:
        traces.append(plots.dots(missed.index, missed, "Exception", ORANGE, "triangle-down", 7))
    return plots.figure(title, traces, plots.time_axis(outcome.index), plots.axis(y_title), hovermode="closest")


def tests_table(title: str, found: Evaluation) -> Table:
    frame = found.table.reset_index()
    frame["asks"], frame["test"] = frame["test"].map(_ASKS), frame["test"].map(TESTS)
    columns = [
        Column("test", "Test", str),
        Column("asks", "What it asks", str),
        Column("statistic", "Statistic", text.fixed),
        Column("p_sim", "p", text.starred),
    ]
    return Table(title, frame, columns, f"A small p-value counts against the forecast. {text.STARS}")
