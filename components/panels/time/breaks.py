"""When autocorrelation, volatility and tails changed, as a view and as the Overview's card."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

import analytics as ms
from analytics import Breaks
from analytics.diagnosis import SHORT_SAMPLE
from analytics.stability import CONFIDENCE, MIN_RETURNS, THINNEST, date_format, in_words
from components import plots, text
from components.blocks import Card, Column, Conclusion, Content, Figure, Figures, Table
from components.panels.base import SEED, Context, View
from components.theme import GREY, ORANGE

QUESTION = "Has it changed through time?"
_NAMES = {"autocorrelation": "Autocorrelation", "volatility": "Volatility", "tails": "Tails", "mean": "Mean level"}


def _found(ctx: Context) -> Breaks:
    """Once for each view."""
    if "breaks" not in ctx.bench.results:
        _print_regimes(ctx, ctx.run("breaks", ms.find_breaks, ctx.series))
    return ctx.bench.results["breaks"]


def _changed(found: Breaks) -> list[str]:
    return [name for name in _NAMES if len(found.of(name)) > 1]


def _level(ctx: Context, name: str, value: float) -> str:
    if name == "autocorrelation":
        return f"{value:+.2f}".replace("-", "−")
    if name == "mean":
        return text.number(value)
    if name == "tails":
        return "near normal" if value > THINNEST / 2 else f"like t({value:.1f})"
    per_year = ctx.series.frequency.per_year
    return ctx.unit.spelled(value * (per_year or 1) ** 0.5)


def _yearly(ctx: Context, name: str) -> str:
    return " a year (by the square-root rule)" if name == "volatility" and ctx.series.frequency.per_year else ""


def _when(regime: pd.Series) -> str:
    return in_words(regime["first_lower"], regime["first_upper"])


def _latest(ctx: Context, found: Breaks, name: str, *, brief: bool = False) -> str:
    before = found.of(name).iloc[-2]
    now = found.of(name).iloc[-1]
    fell = now["value"] < before["value"]
    if name == "tails":
        return f"tails got {'fatter' if fell else 'thinner'} {_when(now)}"
    subject = _NAMES[name].lower()
    if brief:
        return f"{subject} {'fell' if fell else 'rose'} {_when(now)}"
    return f"{subject} went {_levels(ctx, found, name)} {_when(now)}"


def _levels(ctx: Context, found: Breaks, name: str) -> str:
    before, now = (_level(ctx, name, value) for value in found.of(name)["value"].iloc[-2:])
    return f"from {before} to {now}{_yearly(ctx, name)}"


def _sentence(parts: list[str]) -> str:
    joined = "; ".join(parts)
    return f"{joined[:1].upper()}{joined[1:]}."


def _print_regimes(ctx: Context, found: Breaks) -> None:
    for name in _changed(found):
        now = found.of(name).iloc[-1]
        for end, word in (("first_lower", "earliest"), ("first_upper", "latest")):
            label = f"breaks.of({name!r})[{end!r}].iloc[-1]"
            if ctx.series.dated:
                label += f".strftime({date_format(now['first_lower'], now['first_upper'])!r})"
            ctx.prints(f"{_NAMES[name]}, last changed at the {word}", label)
        if name == "tails":
            continue
        per_year = ctx.series.frequency.per_year
        scale = f" * {per_year:.10g} ** 0.5" if name == "volatility" and per_year else ""
        for place, word in ((-2, "before"), (-1, "since")):
            shown = _level(ctx, name, found.of(name)["value"].iloc[place])
            ctx.prints(f"{_NAMES[name]} {word}", f"breaks.of({name!r})['value'].iloc[{place}]{scale}", shown)
    if not _changed(found):
        ctx.prints("Any change", f"len(breaks.regimes) > {len(_NAMES)}")


def headline(ctx: Context) -> str:
    if len(ctx.returns) >= MIN_RETURNS and (changed := _changed(found := _found(ctx))):
        return _sentence([_latest(ctx, found, name) for name in changed])
    if len(ctx.returns) < SHORT_SAMPLE:
        return f"Too few {ctx.noun}s to tell whether the series has changed."
    return "No evidence of a lasting change in lag-1 autocorrelation, volatility or tails."


def card(ctx: Context) -> Content:
    link = ("Through time", "time", "breaks")
    found = _found(ctx) if len(ctx.returns) >= MIN_RETURNS else None
    if found and (changed := _changed(found)):
        newest = max(changed, key=lambda name: found.of(name)["start"].iloc[-1])
        answer = _sentence([_latest(ctx, found, newest, brief=True)])
        evidence = f"It went {_levels(ctx, found, newest)}."
        if newest == "tails":
            before, now = (_level(ctx, "tails", value) for value in found.of("tails")["value"].iloc[-2:])
            evidence = f"Net of clustering, the tails were {before} and are now {now}."
        if earlier := [_latest(ctx, found, name) for name in changed if name != newest]:
            evidence += f" {_sentence(earlier)}"
        return Content([Card("Change", "Yes", "yes", answer, evidence, *link)])
    if not found or len(ctx.returns) < SHORT_SAMPLE:
        return Content([Card("Change", "Cannot tell", "unknown", headline(ctx), "", *link)])
    evidence = "Swings in volatility that clustering explains do not count."
    return Content([Card("Change", "No evidence", "no", headline(ctx), evidence, *link)])


def _intervals(regimes: pd.DataFrame, scale: float) -> list[plots.Trace]:
    """For each change, a box as wide as the interval of its date and as high as its step."""
    boxes = []
    for (_, before), (_, after) in pairwise(regimes.iterrows()):
        dates = pd.Index([after["first_lower"], after["first_upper"]])
        levels = [[regime["value"] * scale] * 2 for regime in (before, after)]
        box = plots.band(
            dates, levels[0], levels[1], f"{text.level(CONFIDENCE)} interval of the date", ORANGE, opacity=0.22
        )
        boxes += [trace | {"hoverinfo": "skip"} for trace in box]
    return boxes


def _regime_figure(ctx: Context, found: Breaks, name: str) -> Figure:
    regimes = found.of(name)
    row = found.table.loc[name]
    per_year = ctx.series.frequency.per_year
    scale = ctx.unit.scale * (per_year or 1) ** 0.5 if name == "volatility" else 1
    edges = pd.Index(regimes[["first", "last"]].to_numpy().ravel())
    traces = [plots.line(edges, np.repeat(regimes["value"] * scale, 2), "Level between changes", width=2.6)]
    if len(regimes) == 1:
        dates = ctx.dates[[0, row["at"], row["at"], -1]]
        levels = np.repeat([row["before"] * scale, row["after"] * scale], 2)
        traces.insert(0, plots.line(dates, levels, "Likeliest step, within chance", GREY, "dot", 1.4))
    else:
        starts = regimes.iloc[1:]
        traces[:0] = _intervals(regimes, scale)
        likeliest = pd.Index(starts["first"])
        words = [f"Changed {_when(regime)}" for _, regime in starts.iterrows()]
        hover: dict[str, Any] = {"hovertext": words, "hoverinfo": "text"}
        traces.append(plots.dots(likeliest, starts["value"] * scale, "Likeliest date", ORANGE, "diamond", 8, **hover))
    titles = {
        "autocorrelation": "At lag 1",
        "volatility": f"{ctx.unit.name} a {'year, by the square-root rule' if per_year else 'period'}",
        "tails": "Degrees of freedom, in short runs",
        "mean": "Mean of the level",
    }
    y = plots.axis(titles[name], rangemode="tozero", zeroline=name == "autocorrelation", zerolinecolor=GREY)
    title = f"{_NAMES[name]} ({text.p_phrase(row['p'], 1 / 500 if name in ('volatility', 'mean') else 0)})"
    return plots.figure(title, traces, plots.time_axis(ctx.dates), y, hovermode="closest")


def _render(ctx: Context) -> Content:
    found = _found(ctx)
    # Only a level that comes back has a mean.
    shown = [name for name in _NAMES if name != "mean" or name in _changed(found)]
    found = replace(found, regimes=found.regimes[found.regimes["property"].isin(shown)])
    figures = [_regime_figure(ctx, found, name) for name in shown]
    frame = found.regimes.assign(
        name=found.regimes["property"].map(_NAMES | {"tails": "Tails, within short runs"}),
        first=[text.day(label) for label in found.regimes["first"]],
        last=[text.day(label) for label in found.regimes["last"]],
        shown=[
            _level(ctx, name, value) + _yearly(ctx, name)
            for name, value in found.regimes[["property", "value"]].to_numpy()
        ],
        began=[_when(regime) if regime["start"] else "–" for _, regime in found.regimes.iterrows()],
    )
    columns = [
        Column("name", "Property", str),
        Column("first", "From", str),
        Column("last", "To", str),
        Column("value", "Level", shown="shown"),
        Column("p", "p of the change", lambda p: "–" if np.isnan(p) else text.p_value(p)),
        Column("began", f"It began ({text.level(CONFIDENCE)} interval)", str),
    ]
    detail = (
        f"A change counts at the {text.level(found.level)} level, allowing for the search over dates and for "
        f"clustering. Each date is a {text.level(CONFIDENCE)} interval for an abrupt change; a gradual one shows as "
        "one or more steps. Tails are those within short runs, whatever a run's volatility, and so look thinner than "
        "on the other tabs."
    )
    if (still := np.mean(np.asarray(ctx.returns) == 0)) > 0.1:
        detail += f" They also leave out the {still:.0%} of {ctx.period}s with no change, which thins them further."
    regimes = Table("Regimes", frame, columns, "“From” and “To” are the likeliest dates.")
    return Content(
        [Conclusion(headline(ctx), detail), Figures(figures, columns=3 if len(figures) == 3 else 2, height=260)],
        [regimes],
    )


VIEW = View(
    "breaks",
    "Breaks",
    _render,
    [SEED],
    (
        "For each property the likeliest step is sought in the middle 80% of the series. If it holds, each side is "
        "searched again at half the level.",
        "Autocorrelation is that of returns over their local volatility, so that every period counts alike. Tails are "
        "judged within runs of twenty returns, whatever the run's volatility, and given as the degrees of freedom of a "
        "Student t: fewer means fatter. They are thinner than the tail index suggests, which clustering adds to.",
        "Clustering makes steps in volatility of its own, so that step is compared with those of 499 samples from a "
        "fitted GJR model.",
        "A random walk always seems to shift its mean. So a shift counts only if the level comes back on its longer "
        "side, by more than 499 random walks do beside their own best step.",
        "A date's interval holds every date at which the step fits nearly as well, by a likelihood ratio whose "
        "variance allows for clustering. It uses the returns between the neighbouring changes.",
    ),
    within="heat",
)
