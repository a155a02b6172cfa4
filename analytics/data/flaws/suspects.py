"""The jumps in a series of any kind, with their dates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.data.flaws.flaw import Flaw, dated, signed
from analytics.data.flaws.instruments import can_split
from analytics.data.flaws.jumps import NOTABLE, Jump, find_jumps, is_round, split_name, typical_move
from analytics.data.series import ReturnSeries

_TYPICAL_RETURN = 0.01  # amounts of money are scaled to this, since the rules are set for returns
_STEADY = 0.03  # the largest typical log change of a level that keeps well away from zero
_SLIPPED_POINT = np.log(9)  # an overnight rate really does leap for a day, but not tenfold
_MOST_NEGATIVES = 3


@dataclass(frozen=True)
class Suspect:
    """``rows`` are the labels of a tick's wrong values. Among given returns, ``log`` says whether they add up."""

    jump: Jump
    flaw: Flaw
    rows: pd.Index
    log: bool = True


def _dated(jump: Jump, labels: pd.Index, size: str, log: bool = True) -> Suspect:
    at = labels[jump.at]
    if jump.kind == "step" and is_round(jump.ratio):
        size = f"{size}, like {split_name(jump.ratio)}"
    flaw = Flaw(jump.kind, at, labels[jump.at + jump.length], jump.move, dated(at, size))
    return Suspect(jump, flaw, labels[jump.at : jump.at + jump.length], log)


def _in_prices(prices: pd.Series, splittable: bool) -> list[Suspect]:
    jumps = find_jumps(np.diff(np.log(prices.to_numpy())), splittable=splittable)
    return [_dated(jump, prices.index[1:], signed(np.expm1(jump.move), ",.0%")) for jump in jumps]


def _stray_negatives(values: pd.Series) -> list[Suspect]:
    """A price that is the same before and after has hardly been below zero in between."""
    positive = values[values > 0]
    below = values[values <= 0]
    moves = np.log(positive).diff()
    typical = typical_move(moves.to_numpy()[1:])
    if below.size > _MOST_NEGATIVES or typical > _STEADY:
        return []
    found = []
    for at, value in below.items():
        across = moves[moves.index > at].dropna()
        if across.size and abs(across.iloc[0]) < NOTABLE * typical:
            flaw = Flaw("tick", at, across.index[0], value, dated(at, f"to a negative price, {signed(value, ',.6g')}"))
            found.append(Suspect(Jump("tick", 0, value), flaw, pd.Index([at])))
    return found


def _in_levels(levels: pd.Series) -> list[Suspect]:
    """Only a slipped decimal point can be told from a real move."""
    positive = levels[levels > 0]
    if positive.size < levels.size or typical_move(np.diff(np.log(positive.to_numpy()))) > _STEADY:
        return []
    slips = []
    for found in _in_prices(positive, splittable=False):
        at = positive.index.get_loc(found.flaw.at)
        around = np.log(positive.iloc[max(at - 10, 0) : at + 10]).diff().abs()
        # A rate near zero moves tenfold by the last of its digits.
        is_steady = around[around > 0].quantile(0.75) < _STEADY
        if found.jump.is_sure and abs(found.jump.move) > _SLIPPED_POINT and is_steady:
            slips.append(found)
    return slips


def _cancels_only_as(log: bool, pair: Array) -> bool:
    """A crash and its rebound can nearly cancel in one form by chance, so the fit must be close, and far the better."""
    as_log = abs(pair.sum())
    as_simple = abs((1 + pair).prod() - 1)
    left = as_log if log else as_simple
    return bool(left < max(as_log, as_simple) / 3 and left < abs(pair[0]) / 10)


def as_logs(returns: Array, log: bool) -> Array:
    """Nothing comes back from a total loss, so it takes no part."""
    return returns if log else np.log1p(np.where(returns > -1, returns, 0))


def _in_returns(series: ReturnSeries) -> list[Suspect]:
    """The jumps of the price that the returns imply."""
    returns = series.changes.to_numpy()
    labels = series.changes.index
    if series.units == "money":
        jumps = find_jumps(returns * _TYPICAL_RETURN / (typical_move(returns) or 1))
        # A book can really win and lose the same sum.
        ticks = [replace(jump, is_sure=False) for jump in jumps if jump.kind == "tick"]
        return [_dated(tick, labels, signed(returns[tick.at], ",.7g")) for tick in ticks]

    # Whether returns are simple or log is often a guess, and a large tick cancels only in the right form.
    found: list[Suspect] = []
    ticked: set[int] = set()
    for log in (series.log, not series.log):
        for jump in find_jumps(as_logs(returns, log), splittable=can_split(series.title)):
            last = jump.at + jump.length
            is_new = jump.kind == "tick" and ticked.isdisjoint((jump.at, last))
            if log == series.log or (is_new and _cancels_only_as(log, returns[[jump.at, last]])):
                jump = replace(jump, kind="step", is_sure=False) if jump.kind == "unit" else jump
                found.append(_dated(jump, labels, signed(returns[jump.at], ",.1%"), log))
                ticked |= {jump.at, last} if jump.kind == "tick" else set()
    return [one for one in found if one.jump.kind == "tick" or one.jump.at not in ticked]


def suspects_in(series: ReturnSeries) -> list[Suspect]:
    values = series.observations
    if series.kind == "returns":
        return _in_returns(series)
    if series.kind == "prices":
        return _in_prices(values, can_split(series.title))
    if series.negative_prices:
        return [*_stray_negatives(values), *_in_prices(values[values > 0], can_split(series.title))]
    return _in_levels(values)
