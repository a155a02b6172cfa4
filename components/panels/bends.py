"""The bends of the four curves, each with its cause. A cause is named only where the curve shows it."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import pandas as pd

from components.panels.base import Context

UNEXPLAINED = "no cause confirmed"
_EARLY = 16  # periods: autocorrelation has had its effect by then
_VISIBLE = 0.03  # the least relative change of a curve that a reader would call a bend
_LOPSIDED = 0.5  # the least skewness of one period that is worth a label
_AUTOCORRELATIONS = {
    "Smoothing": (1, "smoothing"),
    "Persistence": (1, "moves persisted"),
    "Reversal": (-1, "moves reversed"),
}
_LEVERAGES = {"Leverage": (-1, "falls raise volatility"), "Inverse leverage": (1, "rises raise volatility")}


class Bend(NamedTuple):
    horizon: int
    cause: str


def confirmed_causes(ctx: Context) -> set[str]:
    """The Overview's verdicts, by the labels of a recipe's ingredients."""
    linear = ctx.finding("linear_dependence")
    leverage = ctx.finding("leverage")
    present = {
        "Smoothing": linear.smoothed,
        "Persistence": linear.direction > 0,
        "Reversal": linear.direction < 0,
        "A reverting price": ctx.finding("slow_reversion").found,
        "Clustering": ctx.finding("volatility_clustering").found,
        "Leverage": leverage.direction < 0,
        "Inverse leverage": leverage.direction > 0,
        "Fat tails": ctx.finding("fat_tails").found,
    }
    return {label for label, is_present in present.items() if is_present}


def _middle(where: pd.Series) -> int:
    """The middle one of the horizons at which something holds."""
    horizons = where.index[where]
    return int(horizons[horizons.size // 2])


def _beyond_band(table: pd.DataFrame, name: str) -> pd.Series:
    """How far a curve is above the band of independent returns, or below it if negative."""
    curve = table[name]
    gap = curve - curve.clip(table[f"{name}_lower"], table[f"{name}_upper"])
    return gap.where(table.index > 1, 0)  # shuffling leaves one period as it is


def _change(curve: pd.Series) -> pd.Series:
    return curve / curve.iloc[0] - 1


def _volatility(table: pd.DataFrame, causes: Collection[str]) -> Iterator[Bend]:
    change = _change(table["volatility"])
    comes_back = "A reverting price" in causes and change.iloc[-1] < -_VISIBLE
    for label, (direction, cause) in _AUTOCORRELATIONS.items():
        moved = direction * change.loc[:_EARLY] > _VISIBLE
        # A price that comes back reverses too, and one fall needs one label.
        if label in causes and moved.any() and not (comes_back and direction < 0):
            yield Bend(_middle(moved), cause)
            break
    if comes_back:
        yield Bend(_middle(change < change.iloc[-1] / 2), "the price came back")


def _typical_move(table: pd.DataFrame, causes: Collection[str]) -> Iterator[Bend]:
    change = _change(table["typical_move"])
    beyond_volatility = _change(table["typical_move"] / table["volatility"])
    lifted = (change > _VISIBLE) & (beyond_volatility > _VISIBLE)
    held_down = _beyond_band(table, "typical_move") < 0
    if bends := list(_volatility(table, causes)):
        if abs(change[bends[-1].horizon]) > _VISIBLE:
            yield Bend(bends[-1].horizon, "follows volatility")
    elif "Clustering" in causes and held_down.any():
        yield Bend(_middle(held_down), "clustering holds it down")
    elif "Fat tails" in causes and lifted.any():
        yield Bend(_middle(lifted), "fat tails lift it")


def _skewness(table: pd.DataFrame, causes: Collection[str]) -> Iterator[Bend]:
    first = table["skewness"].iloc[0]
    if abs(first) > _LOPSIDED:
        yield Bend(1, "a few large rises" if first > 0 else "a few large falls")
    for label, (direction, cause) in _LEVERAGES.items():
        outside = direction * _beyond_band(table, "skewness") > 0
        if label in causes and outside.any():
            yield Bend(_middle(outside), cause)


def _kurtosis(table: pd.DataFrame, causes: Collection[str]) -> Iterator[Bend]:
    if "Fat tails" in causes and table["kurtosis"].iloc[0] > 3:
        yield Bend(1, "fat tails")
    above = _beyond_band(table, "kurtosis") > 0
    if "Clustering" in causes and above.any():
        yield Bend(_middle(above), "clustering holds it up")


_READERS = {"volatility": _volatility, "typical_move": _typical_move, "skewness": _skewness, "kurtosis": _kurtosis}


def bends_of(table: pd.DataFrame, name: str, causes: Collection[str]) -> list[Bend]:
    """Those of one curve in the table of ``horizon_curves``. ``causes`` are the labels of ingredients."""
    bends = list(_READERS[name](table, causes))
    height = 3 if name == "skewness" else table[name].iloc[0]  # skewness starts near zero
    outside = _beyond_band(table, name).abs() > _VISIBLE * height
    if outside.any() and all(bend.horizon == 1 for bend in bends):
        bends.append(Bend(_middle(outside), UNEXPLAINED))
    return bends
