"""What every view calls the ratio that rests on the risk-free rate, and says about that rate."""

from collections.abc import Iterable

import pandas as pd

from analytics.horizons import Rate
from analytics.universe import RATE_COLUMNS
from components import text
from components.blocks import Column

SHARPE = "Sharpe ratio"
WITHOUT_RATE = "Return over volatility"


def ratio_name(rate: Rate) -> str:
    return WITHOUT_RATE if rate.source == "none" else SHARPE


def rates_in(table: pd.DataFrame) -> list[Rate]:
    """Of the rows of a screen or a comparison."""
    return [Rate(*row) for row in table[list(RATE_COLUMNS)].dropna().itertuples(index=False)]


def with_ratios(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Column]]:
    """Rows with a rate and rows without one cannot be compared, so each kind has its own column."""
    has_rate = frame["risk_free_source"].fillna("none") != "none"
    frame = frame.assign(sharpe=frame["sharpe"].where(has_rate), without_rate=frame["sharpe"].mask(has_rate))
    columns = [Column("sharpe", SHARPE, text.fixed), Column("without_rate", WITHOUT_RATE, text.fixed)]
    return frame, [column for column in columns if frame[column.key].notna().any()]


def _subtracted(rates: list[Rate]) -> str:
    averages = [text.percent(pick(rate.value for rate in rates), 2) for pick in (min, max)]
    yearly = f"{' to '.join(dict.fromkeys(averages))} a year"
    if rates[0].source == "given":
        return f"The Sharpe ratio subtracts {yearly}."
    names = text.listed(dict.fromkeys(f"“{rate.column}”" for rate in rates))
    return f"The Sharpe ratio subtracts the file's {names}, which averaged {yearly}."


def explanation(rates: Iterable[Rate], *, is_typed: bool) -> str:
    """Which rate was taken, or why none was."""
    rates = list(rates)
    sources = {rate.source for rate in rates}
    sentences = []
    if subtracted := [rate for rate in rates if rate.source in ("given", "column")]:
        sentences.append(_subtracted(subtracted))
    if "excess" in sources:
        sentences.append("No rate is taken off excess or long-short returns, which are net of it already.")
    if "none" in sources and is_typed:
        sentences.append("The typed rate does not apply to levels, to profit and loss, or to a series without dates.")
    elif "none" in sources:
        sentences.append("With no risk-free rate there is no Sharpe ratio, only the arithmetic mean over volatility.")
    return " ".join(sentences)
