"""When autocorrelation, volatility and tails changed, as a view and as the Overview's card."""

import numpy as np
import pandas as pd

import analytics as ms
from analytics.diagnosis import SHORT_SAMPLE
from analytics.stability.breaks import Breaks
from analytics.stability.changes import MIN_RETURNS, THINNEST
from components import plots, text
from components.blocks import Card, Column, Conclusion, Content, Figure, Figures, Table
from components.panels.base import SEED, Context, View
from components.panels.evidence import SIZE
from components.sketches import sketch
from components.theme import GREY, ORANGE

QUESTION = "Has it changed through time?"
_NAMES = {"autocorrelation": "Autocorrelation", "volatility": "Volatility", "tails": "Tails"}


def _found(ctx: Context) -> Breaks:
    """Once for each view."""
    if "breaks" not in ctx.bench.results:
        _print_regimes(ctx, ctx.run("breaks", ms.find_breaks, ctx.returns))
    return ctx.bench.results["breaks"]


def _changed(found: Breaks) -> list[str]:
    return [name for name in _NAMES if len(found.of(name)) > 1]


def _level(ctx: Context, name: str, value: float) -> str:
    if name == "autocorrelation":
        return f"{value:+.2f}".replace("-", "−")
    if name == "tails":
        return "near normal" if value > THINNEST / 2 else f"like t({value:.1f})"
    per_year = ctx.series.frequency.per_year
    return ctx.unit.spelled(value * (per_year or 1) ** 0.5) + (" a year" if per_year else "")


def _latest(ctx: Context, found: Breaks, name: str) -> str:
    before, now = (row for _, row in found.of(name).iloc[-2:].iterrows())
    levels = f"from {_level(ctx, name, before['value'])} to {_level(ctx, name, now['value'])}"
    if name == "tails":
        return f"tails got {'fatter' if now['value'] < before['value'] else 'thinner'} around {text.day(now['first'])}"
    return f"{name} went {levels} around {text.day(now['first'])}"


def _sentence(parts: list[str]) -> str:
    joined = "; ".join(parts)
    return f"{joined[:1].upper()}{joined[1:]}."


def _print_regimes(ctx: Context, found: Breaks) -> None:
    for name in _changed(found):
        start = f"breaks.of({name!r})['first'].iloc[-1]"
        ctx.prints(f"{_NAMES[name]}, last changed at", f"{start}.date()" if ctx.series.dated else start)
    if not _changed(found):
        ctx.prints("Any change", f"len(breaks.regimes) > {len(_NAMES)}")


def headline(ctx: Context) -> str:
    if len(ctx.returns) >= MIN_RETURNS and (changed := _changed(found := _found(ctx))):
        return _sentence([_latest(ctx, found, name) for name in changed])
    if len(ctx.returns) < SHORT_SAMPLE:
        return f"Too few {ctx.noun}s to tell whether the series has changed."
    return "No evidence of a lasting change in lag-1 autocorrelation, volatility or tails."


def _picture(found: Breaks, name: str) -> str:
    """A property's level through time, above a faint zero."""
    regimes = found.of(name)
    edges = regimes[["start", "stop"]].to_numpy().ravel()
    levels = np.repeat(regimes["value"], 2)
    levels = 1 / levels if name == "tails" else levels  # so that fatter is higher
    reach = max(1.3 * np.abs(levels).max(), 0.2 if name == "autocorrelation" else 0)
    traces = [plots.line(edges[[0, -1]], [0, 0], "", GREY, width=0.6), plots.line(edges, levels, "", width=1.8)]
    traces.append(plots.dots(edges[2::2], levels[2::2], "", ORANGE, size=5))
    return sketch(traces, *SIZE, y_range=(-reach if name == "autocorrelation" else 0, reach))


def card(ctx: Context) -> Content:
    link = ("Through time", "time", "breaks")
    found = _found(ctx) if len(ctx.returns) >= MIN_RETURNS else None
    if found and (changed := _changed(found)):
        evidence = f"The whole sample's {text.listed(changed)} may no longer describe recent {ctx.noun}s."
        if "tails" in changed:
            before, now = (_level(ctx, "tails", value) for value in found.of("tails")["value"].iloc[-2:])
            evidence += f" Net of clustering, the tails were {before} and are now {now}."
        return Content([Card(QUESTION, "Yes", "yes", headline(ctx), evidence, *link, _picture(found, changed[0]))])
    if not found or len(ctx.returns) < SHORT_SAMPLE:
        return Content([Card(QUESTION, "Cannot tell", "unknown", headline(ctx), "", *link)])
    evidence = "Swings in volatility that clustering explains do not count."
    return Content([Card(QUESTION, "No evidence", "no", headline(ctx), evidence, *link, _picture(found, "volatility"))])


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
        traces.append(plots.dots(pd.Index(starts["first"]), starts["value"] * scale, "Change", ORANGE, "diamond", 8))
    titles = {
        "autocorrelation": "At lag 1",
        "volatility": f"{ctx.unit.name} a {'year' if per_year else 'period'}",
        "tails": "Degrees of freedom, in short runs",
    }
    y = plots.axis(titles[name], rangemode="tozero", zeroline=name == "autocorrelation", zerolinecolor=GREY)
    title = f"{_NAMES[name]} ({text.p_phrase(row['p'], 1 / 500 if name == 'volatility' else 0)})"
    return plots.figure(title, traces, plots.time_axis(ctx.dates), y, hovermode="closest")


def _render(ctx: Context) -> Content:
    found = _found(ctx)
    figures = [_regime_figure(ctx, found, name) for name in _NAMES]
    frame = found.regimes.assign(
        name=found.regimes["property"].map(_NAMES | {"tails": "Tails, within short runs"}),
        first=[text.day(label) for label in found.regimes["first"]],
        last=[text.day(label) for label in found.regimes["last"]],
        shown=[_level(ctx, name, value) for name, value in found.regimes[["property", "value"]].to_numpy()],
    )
    columns = [
        Column("name", "Property", str),
        Column("first", "From", str),
        Column("last", "To", str),
        Column("value", "Level", shown="shown"),
        Column("p", "p of the change", lambda p: "–" if np.isnan(p) else text.p_value(p)),
    ]
    detail = (
        f"A change counts at the {text.level(found.level)} level, allowing for the search over dates and for "
        "clustering. A gradual change shows as one or more steps, so read the dates as approximate. Tails are those "
        "within short runs, whatever a run's volatility, and so look thinner than on the other tabs."
    )
    if (still := np.mean(np.asarray(ctx.returns) == 0)) > 0.1:
        detail += f" They also leave out the {still:.0%} of {ctx.period}s with no change, which thins them further."
    return Content(
        [Conclusion(headline(ctx), detail), Figures(figures, columns=3, height=260)], [Table("Regimes", frame, columns)]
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
    ),
)
