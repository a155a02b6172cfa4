"""The screen's due-diligence table, which a benchmark brings."""

from typing import Any

import pandas as pd

from analytics import Screen
from analytics.universe import YEARS
from components import text
from components.blocks import Block, Column, Note, Table
from components.panels import risk_free


def _in_own_units(frame: pd.DataFrame, name: str) -> list[str]:
    values = zip(frame[name].astype(float), frame["compounds"], strict=True)
    return [text.percent(value) if compounds else text.number(value) for value, compounds in values]


def _common_dates(table: pd.DataFrame) -> list[Note]:
    """The side bar's date range does the cutting."""
    if (table["frequency"] == "undated").any():
        return []
    start, end = table["first"].max(), table["last"].min()
    if start >= end or (table["first"].min(), table["last"].max()) == (start, end):
        return []
    dates = {"start": text.day(start), "end": text.day(end)}
    words = f"Each series is on its own dates. All have {dates['start']} to {dates['end']}."
    return [Note(words, choices={"Use the common dates": dates})]


def _corrected(name: str, label: str, **form: Any) -> list[Column]:
    """With its interval. ``form`` is that of a column of plain numbers."""
    labels = {name: f"Corrected {label}", f"{name}_lower": "90% lower", f"{name}_upper": "90% upper"}
    return [Column(key, words, **(form or {"shown": f"{key}_shown"})) for key, words in labels.items()]


def blocks(result: Screen, benchmark: str, horizon: str) -> list[Block]:
    frame = result.table.reset_index()
    has_rates = all(rate.source != "none" for rate in risk_free.rates_in(result.table))
    ratio = risk_free.SHARPE if has_rates else risk_free.WITHOUT_RATE.lower()
    returns = {f"return_{years}y": f"Return, {text.counted(years, 'year')}" for years in YEARS}
    amounts = [*returns, "normal_volatility", "volatility", "volatility_lower", "volatility_upper"]
    frame = frame.assign(**{f"{name}_shown": _in_own_units(frame, name) for name in amounts})
    risks = [
        Column("name", "Series", str),
        Column("normal_volatility", "Reported volatility", shown="normal_volatility_shown"),
        *_corrected("volatility", "volatility"),
        Column("reported_beta", "Reported beta", text.fixed),
        *_corrected("beta", "beta", format=text.fixed),
        Column("beta_down", "Beta in falls", text.fixed),
    ]
    rewards = [
        Column("name", "Series", str),
        *(Column(key, label, shown=f"{key}_shown") for key, label in returns.items()),
        Column("normal_sharpe", f"Reported {ratio}", text.fixed),
        *_corrected("sharpe", ratio, format=text.fixed),
    ]
    corrected = f"Reported figures are from one period, and corrected ones are measured over {horizon}."
    return [
        *_common_dates(result.table),
        Table(
            f"Risk against {benchmark}", frame, risks, f"{corrected} A beta is on the dates that both have.", wraps=True
        ),
        Table("Return", frame, rewards, "Each return is a year's, up to the series' last date.", wraps=True),
    ]
