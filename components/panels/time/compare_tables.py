"""A comparison's tables, for the page and the command line."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analytics import Comparison
from analytics.diagnosis import QUESTIONS
from components import text
from components.blocks import Column, Table
from components.panels import risk_free

_MOST_SIDE_BY_SIDE = 6
_MOST_DIFFERENCES = 400
UNITS = {"return": text.PERCENT, "points": text.POINTS, "money": text.MONEY}
_DIRECTIONS = {"linear_dependence": {1: "persist", -1: "reverse"}, "leverage": {-1: "after falls", 1: "after rises"}}
_MEASURES = {
    "mean": "Mean",
    "volatility": "Volatility",
    "tail_index": "Tail index",
    "autocorrelation": "Autocorrelation",
    "scaling": "Multiple of the rule",
    "sharpe": "Sharpe ratio",
    "clustering": "Clustering",
}


def verdict(result: Comparison, key: tuple[str, str], question: str) -> str:
    finding = result.findings[key][question]
    said = QUESTIONS[question].verdict(finding.found)
    direction = _DIRECTIONS.get(question, {}).get(finding.direction)
    return f"{said}, {direction}" if direction else said


def namer(result: Comparison) -> Callable[[str, str], str]:
    """Names a series and period by whichever of the two tells it from the others."""
    many_series, many_periods = (result.table.index.unique(level).size > 1 for level in (0, 1))

    def name(series: str, period: str) -> str:
        if many_series and many_periods:
            return f"{series}, {period}"
        return period if many_periods else series

    return name


def _keys(result: Comparison) -> list[Column]:
    series = [Column("series", "Series", str)] if result.table.index.unique("series").size > 1 else []
    return [*series, Column("period", "Period", str)]


def _in_units(frame: pd.DataFrame, key: str) -> list[str]:
    pairs = zip(frame["unit"], frame[key], strict=True)
    return ["–" if pd.isna(value) else UNITS[unit].spelled(value) for unit, value in pairs]


def _fixed(value: float) -> str:
    return "–" if pd.isna(value) else text.fixed(value)


def _correlation(value: float) -> str:
    return "–" if pd.isna(value) else text.correlation(value)


def _by_period(title: str, frame: pd.DataFrame, columns: list[Column], caption: str, result: Comparison) -> Table:
    """A few series and periods stand side by side, which fits the page. More take a row each."""
    if len(frame) > _MOST_SIDE_BY_SIDE:
        return Table(title, frame, [*_keys(result), *columns], caption, wraps=True)
    wide = Table(title, frame, columns)
    name = namer(result)
    turned: dict[str, Any] = {"what": wide.head}
    heads = [Column("what", "Figure", str)]
    for place, (key, values, cells) in enumerate(zip(result.table.index, wide.values, wide.body, strict=True)):
        turned |= {f"value_{place}": pd.Series(values, dtype=object), f"shown_{place}": cells}
        heads.append(Column(f"value_{place}", name(*key), shown=f"shown_{place}"))
    return Table(title, pd.DataFrame(turned), heads, caption, wraps=True)


def findings_table(result: Comparison) -> Table:
    frame = result.table.reset_index()
    frame["start"] = frame["start"].map(text.day)
    frame["end"] = frame["end"].map(text.day)
    dated = frame["volatility_yearly"].notna()
    frame["level"] = frame["volatility_yearly"].where(dated, frame["volatility"])
    frame["level_shown"] = _in_units(frame, "level")
    columns = [
        Column("start", "From", str),
        Column("end", "To", str),
        Column("observations", "Observations", text.count),
    ]
    frame["return_shown"] = _in_units(frame, "compound_return")
    columns.append(Column("compound_return", "Return a year" if dated.all() else "Return", shown="return_shown"))
    columns += [Column("level", "Reported volatility", shown="level_shown"), Column("tail_index", "Tail index", _fixed)]
    for question in QUESTIONS:
        frame[question] = [verdict(result, key, question) for key in result.table.index]
        columns.append(Column(question, QUESTIONS[question].topic, str))
    span = "a year's, by the square-root rule" if dated.any() else "one period's"
    caption = (
        f"The findings are those of the Overview with that date range. The return is a {result.side} position's "
        f"compound growth, or a level's mean change. The reported volatility is {span}."
    )
    return _by_period("Findings by series and period", frame, columns, caption, result)


def papers_table(result: Comparison) -> Table:
    def interval(key: str, label: str, form: Callable[[float], str]) -> list[Column]:
        ends = [Column(f"{key}_{end}", f"{label}, {end}", form) for end in ("lower", "upper")]
        return [Column(key, label, form), *ends]

    columns = [Column("observations", "Observations", text.count)]
    for power in (1, 2):
        name = f"ζ\u00a0=\u00a0{power}"
        columns += [
            Column(f"slope_{power}", f"{name} slope", _correlation),
            Column(f"slope_{power}_p", f"{name} slope, p", text.starred),
            Column(f"band_{power}_p", f"{name} band, p", text.starred),
        ]
    columns += [
        Column("ratio_test", "Ratio test", text.number),
        Column("ratio_test_p", "Ratio test, p", text.starred),
        *interval("gamma", "GJR\u00a0γ", _correlation),
        Column("gamma_p", "GJR\u00a0γ, p", text.starred),
        Column("persistence", "GJR persistence", _correlation),
        *interval("group_t", "Group-t", _correlation),
        Column("group_t_p", "Group-t, p", text.starred),
        *interval("tail_index", "Tail index", _fixed),
        Column("score_test", "Score test", text.number),
        Column("score_test_p", "Score test, p", text.starred),
    ]
    caption = (
        "The slopes and bands are those of Groenendijk, Lucas and de Vries (1998). A normal random walk has slopes of "
        "0.5 and 1; the first is tested against independent returns, and the second against uncorrelated ones. The "
        "ratio test is Wong's (2020) joint one of skewness and kurtosis. The GJR model is that of Alexander, Lazar and "
        "Stanescu (2021). Group-t is the signed correlation at lag 1 of Ibragimov, Pedersen and Skrobotov (2020), with "
        "an interval around the groups' mean. The score test is Fiorentini and Sentana's (2018) joint Student t one. "
        f"Lower and upper bound 95% intervals. {text.STARS}"
    )
    table = _by_period("Each paper's statistic", result.table.reset_index(), columns, caption, result)
    return replace(table, folded=True)


def horizon_title(result: Comparison) -> str:
    steps = result.table["step"].unique()
    return f"Horizon ({steps[0]}s)" if steps.size == 1 else "Horizon (own periods)"


def horizon_table(result: Comparison, rate_is_typed: bool) -> Table:
    """Each series' periods stand together at each horizon, since those are what the eye compares."""
    frame = result.by_horizon.join(result.table[["unit", "risk_free_source"]]).reset_index()
    frame["order"] = pd.factorize(frame["series"])[0]
    frame = frame.sort_values(["order", "horizon"], kind="stable", ignore_index=True)
    level = text.level(result.level)
    amounts = {"worst": "Worst", "var": f"{level} VaR", "es": f"{level} ES", "drawdown_95": "Bad drawdown"}
    for name in amounts:
        if f"{name}_share" in frame:
            frame[name] = frame[f"{name}_share"].fillna(frame[name])
        frame[f"{name}_shown"] = _in_units(frame, name)
    frame, ratios = risk_free.with_ratios(frame)
    columns = [
        *_keys(result),
        Column("horizon", horizon_title(result), text.count),
        Column("scaling", "Multiple of the rule", _fixed),
        Column("scaling_lower", "90% lower", _fixed),
        Column("scaling_upper", "90% upper", _fixed),
        *ratios,
        *(Column(name, label, shown=f"{name}_shown") for name, label in amounts.items()),
    ]
    caption = (
        f"These are for a {result.side} position. The figures up to the worst outcome are what was. VaR, ES and the "
        "bad drawdown, which is exceeded one time in twenty, are forecasts from the period's last date, so they follow "
        f"the volatility then. {risk_free.explanation(risk_free.rates_in(result.table), is_typed=rate_is_typed)}"
    )
    return Table("Figures by horizon", frame, columns, caption, wraps=True)


def _difference_cells(row: Any, unit: text.Unit) -> dict[str, str]:
    form: Callable[[float], str] = text.fixed if row.is_ratio or row.measure == "sharpe" else text.correlation
    if row.measure in ("mean", "volatility"):
        form = unit.spelled
    gap = (lambda value: f"×\u00a0{text.fixed(value)}") if row.is_ratio else form
    cells = {f"{name}_shown": form(getattr(row, name)) for name in ("first", "second")}
    return cells | {f"{name}_shown": gap(getattr(row, name)) for name in ("estimate", "lower", "upper")}


def differences_table(result: Comparison) -> Table:
    """The surest first."""
    name = namer(result)
    units = result.table["unit"].to_dict()
    count = len(result.differences)
    frame = result.differences.sort_values("p", kind="stable", ignore_index=True).head(_MOST_DIFFERENCES)
    rows = list(frame.itertuples())
    cells = [_difference_cells(row, UNITS[units[row.first_series, row.first_period]]) for row in rows]
    frame = frame.join(pd.DataFrame(cells)).assign(
        a=[name(row.first_series, row.first_period) for row in rows],
        b=[name(row.second_series, row.second_period) for row in rows],
        measure=frame["measure"].map(_MEASURES),
        real=np.select([frame["real"], frame["p"] <= 1 - result.confidence], ["Yes", "Unsure"], "No evidence"),
    )
    sure = text.level(result.confidence)
    labels = {
        "first": "In A",
        "second": "In B",
        "estimate": "B against A",
        "lower": f"{sure} lower",
        "upper": f"{sure} upper",
    }
    columns = [
        Column("a", "A", str),
        Column("b", "B", str),
        Column("measure", "Measure", str),
        *(Column(key, label, shown=f"{key}_shown") for key, label in labels.items()),
        Column("p_adjusted", "p, adjusted", text.p_value),
        Column("real", "Real", str),
    ]
    caption = (
        "× marks a ratio; the others are B less A. The mean and volatility are one period's. Each interval stands "
        f"alone, while the adjusted p-value allows for all {count:,} comparisons, and decides what is real. "
        "“Unsure” marks one that passes only on its own."
    )
    if count > len(frame):
        caption += f" These are the {len(frame)} surest; the Python gives them all."
    return Table("Differences", frame, columns, caption, wraps=True)


def tables(result: Comparison, *, rate_is_typed: bool) -> list[Table]:
    """One with nothing to show is left out."""
    found = [findings_table(result), papers_table(result)]
    if len(result.by_horizon):
        found.append(horizon_table(result, rate_is_typed))
    if len(result.differences):
        found.append(differences_table(result))
    return found
