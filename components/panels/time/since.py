"""What changed since a date: the findings and the risk as they stood then, and as they stand."""

from typing import Any

import numpy as np
import pandas as pd

import analytics as ms
from analytics import Comparison
from analytics.diagnosis import QUESTIONS
from analytics.universe import NOW, THEN, changed_findings
from components import plots, text
from components.blocks import Column, Conclusion, Figure, Figures, Table
from components.panels.base import Context
from components.panels.time.compare_tables import UNITS, horizon_title, verdict
from components.runtime.settings import Setting
from components.theme import BLUE, GREY, ORANGE, TEAL

SINCE = Setting("since", "What changed since", "date", blank="A date", is_end=True)
_FIGURES = {"var": "VaR", "es": "ES"}
_METHOD = (
    "The volatility part is how the earlier forecast would have moved, had it learnt nothing from the later returns "
    "but the current volatility. New evidence is the rest: what estimating the tails, the dynamics and the drift "
    "afresh adds."
)


def _signed(value: float, unit: text.Unit, beside: float) -> str:
    """A step, rounded like the figure ``beside`` which it stands, so that the eye can add them up."""
    if unit == text.MONEY:
        shown = text.money(value)
    else:
        shown = text.fixed(value * unit.scale, text.places(beside * unit.scale))
    return shown if shown.startswith("−") or not shown.strip("0.") else f"+{shown}"


def _steps(change: pd.Series, unit: text.Unit) -> list[str]:
    beside = max(abs(change["then"]), abs(change["now"]))
    return [_signed(change[name], unit, beside) for name in ("volatility", "evidence")]


def _changed(result: Comparison, name: str) -> list[str]:
    return changed_findings(result.findings[name, THEN], result.findings[name, NOW])


def conclusion(result: Comparison, name: str) -> Conclusion:
    then = result.table.loc[name, THEN]
    period = then["step"]
    added = result.table.loc[name, NOW]["observations"] - then["observations"]
    unit = UNITS[then["unit"]]
    change = result.changes.loc[name, "var"]
    before = unit.spelled(change["then"])
    after = unit.spelled(change["now"])
    moved = f"has {'risen' if change['now'] > change['then'] else 'fallen'} from {before} to {after}"
    volatility, evidence = _steps(change, unit)
    points = {text.PERCENT: " percentage points", text.POINTS: " points"}.get(unit, "")
    whose = " of a short position" if result.side == "short" else ""
    changed = _changed(result, name)
    headline = (
        f"Since {text.day(then['end'])} the {then['horizon']}-{period} {text.level(result.level)} VaR{whose} "
        f"{f'has stayed at {after}' if before == after else moved}: {volatility}{points} from volatility, and "
        f"{evidence} from new evidence. "
        f"{text.counted(len(changed), 'finding has', 'findings have') if changed else 'No finding has'} changed."
    )
    sentences = [
        f"{QUESTIONS[question].topic}: from “{verdict(result, (name, THEN), question)}” to "
        f"“{verdict(result, (name, NOW), question)}”."
        for question in changed
    ]
    if changed:
        sentences.append("A finding near the edge of its test can come and go with a few returns.")
    sentences.append(
        f"Then and now are both worked out from today's series, and lie {text.counted(added, period)} apart."
    )
    return Conclusion(headline, " ".join(sentences))


def table(result: Comparison, name: str) -> Table:
    then = result.table.loc[name, THEN]
    now = result.table.loc[name, NOW]
    unit = UNITS[then["unit"]]
    span = f"{then['horizon']}-{then['step']} {text.level(result.level)}"
    rows: list[dict[str, Any]] = []
    for key, label in _FIGURES.items():
        change = result.changes.loc[name, key]
        shown = [unit.spelled(change["then"]), *_steps(change, unit), unit.spelled(change["now"])]
        cells = {f"{column}_shown": cell for column, cell in zip(change.index, shown, strict=True)}
        rows.append({"what": f"{span} {label}", **change, **cells})
    for key, label in (
        (f"scaling_{then['horizon']}", "Multiple of the rule at that horizon"),
        ("tail_index", "Tail index"),
    ):
        if np.isfinite([then.get(key, np.nan), now.get(key, np.nan)]).all():
            cells = {"then_shown": text.fixed(then[key]), "now_shown": text.fixed(now[key])}
            rows.append({"what": label, "then": then[key], "now": now[key], **cells})
    for question in QUESTIONS:
        was = verdict(result, (name, THEN), question)
        stands = verdict(result, (name, NOW), question)
        label = QUESTIONS[question].topic + (" (changed)" if was != stands else "")
        rows.append({"what": label, "then": was, "now": stands, "then_shown": was, "now_shown": stands})
    frame = pd.DataFrame(rows).fillna({"volatility_shown": "", "evidence_shown": ""})
    columns = [
        Column("what", "Figure or finding", str),
        Column("then", f"Then ({text.day(then['end'])})", shown="then_shown"),
        Column("volatility", "Volatility", shown="volatility_shown"),
        Column("evidence", "New evidence", shown="evidence_shown"),
        Column("now", f"Now ({text.day(now['end'])})", shown="now_shown"),
    ]
    return Table("What changed", frame, columns, f"VaR and ES are forecasts for a {result.side} position. {_METHOD}")


def list_table(result: Comparison) -> Table:
    """One row for each series."""
    rows = []
    for name, change in result.changes.xs("var", level="figure").iterrows():
        then = result.table.loc[name, THEN]
        unit = UNITS[then["unit"]]
        shown = [unit.spelled(change["then"]), *_steps(change, unit), unit.spelled(change["now"])]
        cells = {f"{column}_shown": cell for column, cell in zip(change.index, shown, strict=True)}
        changed = "; ".join(QUESTIONS[question].topic for question in _changed(result, name)) or "None"
        rows.append({"series": name, "horizon": then["horizon"], **change, **cells, "changed": changed})
    level = text.level(result.level)
    labels = {"then": f"{level} VaR then", "volatility": "Volatility", "evidence": "New evidence", "now": "VaR now"}
    columns = [
        Column("series", "Series", str),
        Column("horizon", horizon_title(result), text.count),
        *(Column(key, label, shown=f"{key}_shown") for key, label in labels.items()),
        Column("changed", "Findings that changed", str),
    ]
    return Table(
        "What changed", pd.DataFrame(rows), columns, f"The VaR is a {result.side} position's. {_METHOD}", wraps=True
    )


def _bridge(result: Comparison, name: str) -> Figure:
    unit = UNITS[result.table.loc[name, THEN]["unit"]]
    change = result.changes.loc[name, "var"]
    names = ["Then", "Volatility", "New evidence", "Now"]
    labels = [unit(change["then"]), *_steps(change, unit), unit(change["now"])]
    lengths = change.to_numpy() * unit.scale
    bases = np.array([0, lengths[0], lengths[0] + lengths[1], 0])
    ends = np.maximum(np.maximum(bases, bases + lengths), 0)
    colours = [GREY, *(ORANGE if step > 0 else TEAL for step in lengths[1:3]), BLUE]
    traces = [plots.bars(names, lengths, bases, colours, labels), plots.labels(ends, names, labels)]
    low = min(0, (bases + lengths).min())
    x = plots.axis(f"Loss ({unit.name})", range=[low, ends.max() + 0.17 * (ends.max() - low)])  # room for a label
    y = plots.category_axis("Step", names) | {"showgrid": False}
    return plots.figure("From the VaR then to the VaR now", traces, x, y, hovermode="closest")


def risk_options(ctx: Context) -> dict[str, Any]:
    """``compare``'s arguments for the Risk tab's settings."""
    record = ctx.record
    assumed = record.assumed
    return {
        "horizon": record.horizon,
        "level": assumed.level,
        "side": assumed.side,
        "mean": assumed.mean,
        "risk_free": assumed.risk_free,
    }


def blocks(ctx: Context) -> tuple[Conclusion, Figures, Table]:
    """For a view that takes ``SINCE``, the seed and ``ASSUMED``, once that date is set."""
    result = ctx.run("changed", ms.compare, ctx.record.past, since=ctx[SINCE.key], **risk_options(ctx))
    name = result.table.index[0][0]
    for column in ("then", "now"):
        value = result.changes[column].iloc[0]
        ctx.prints(f"VaR {column}", f"changed.changes[{column!r}].iloc[0]", ctx.unit(value))
    return conclusion(result, name), Figures([_bridge(result, name)], columns=1, height=170), table(result, name)
