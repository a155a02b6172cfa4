"""What the columns beside a price know about it: its true returns, its volume, and the flows into an account."""

import re
from functools import cache

import numpy as np
import pandas as pd

from analytics.core.checks import Array
from analytics.core.wording import listed
from analytics.data.flaws.jumps import NOTABLE, typical_move
from analytics.data.flaws.witnesses import Witnesses, final_zeros
from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.numbers import rough_values
from analytics.data.reading.grid import Rows
from analytics.data.reading.meaning.evidence import Evidence
from analytics.data.reading.vocabulary import Role

_WIDEST_TABLE = 40  # columns; a wider table has many series, and no fields of one
_SMALLEST_STEP = np.log(1.09)  # just under a bonus issue of one for ten
_AGREEING = 0.8  # the share of the rows on which a column of returns must match the price
_PAID_OUT = re.compile(r"\b(withdraw|redemption|outflow|(cash|paid) out|auszahlung|entnahme|retrait|retiro)|出金")
_BOTH_WAYS = re.compile(r"\b(net|deposits?|contributions?|subscriptions?|in)\b")


class _Beside:
    """``kept`` are the positions of the column's observations among the evidence's rows."""

    def __init__(self, e: Evidence, kept: Rows) -> None:
        self._e = e
        self._kept = kept
        header = e.table.header
        others = [j for j in e.roles if j != e.column] if len(e.roles) <= _WIDEST_TABLE else []
        self._fields = {j: words.plain(header.fields[j]) for j in others if header.series[j] == header.series[e.column]}

    def _column(self, j: int) -> pd.Series:
        e = self._e
        return pd.Series(rough_values(e.table.grid.column(j, e.rows[self._kept])), e.series.index)

    def volume(self) -> pd.Series:
        found = [
            j for j, field in self._fields.items() if words.VOLUME.search(field) and self._e.roles[j] == Role.NEVER
        ]
        return self._column(found[0]) if found else pd.Series(dtype=float)

    def _readings(self, j: int) -> list[pd.Series]:
        """The log returns that a column may stand for."""
        values = self._column(j)
        if self._e.roles[j] == Role.ADJUSTED:
            return [np.log(values).diff()]
        return [np.log1p(values), np.log1p(values / 100)]

    def true_moves(self) -> tuple[pd.Series, str]:
        """The returns of a column that agrees with the price but for some steps, on the dates of those steps."""
        e = self._e
        columns = [j for j in self._fields if e.roles[j] in (Role.ADJUSTED, Role.RETURN, Role.CHANGE)]
        if columns:
            own = np.log(e.series.where(e.series > 0)).diff()
            typical = typical_move(own.dropna().to_numpy())
            # A return beside a missing row is for its own period, and the price's is for both.
            is_next_row = np.r_[False, np.abs(np.diff(self._kept)) == 1]
            is_step = is_next_row & (own.abs() > max(_SMALLEST_STEP, NOTABLE * typical))
            for j in columns if is_step.any() else []:
                for true in self._readings(j):
                    is_false = is_step & (true.abs() < own.abs() / 2)
                    if is_false.any() and ((true - own).abs() < typical / 4).mean() > _AGREEING:
                        return true[is_false], f"“{e.table.header.names[j]}”"
        return pd.Series(dtype=float), ""

    def flows(self) -> tuple[pd.Series, str]:
        """The sum paid in on each date, and the columns that say so."""
        total = pd.Series(0.0, self._e.series.index)
        names = []
        for j, field in self._fields.items():
            if not words.is_flow(field):
                continue
            paid = self._column(j).fillna(0)
            if words.CUMULATIVE.search(field) or _is_running_total(paid.to_numpy()):
                paid = paid.diff().fillna(0)
            total += -paid.abs() if _PAID_OUT.search(field) and not _BOTH_WAYS.search(field) else paid
            names.append(f"“{self._e.table.header.names[j]}”")
        return total, listed(names)


def _is_running_total(sums: Array) -> bool:
    """Such a total is never zero once it has begun, and either only grows or seldom changes."""
    begun = sums[(sums != 0).argmax() :]
    steps = np.diff(begun)
    return bool(begun.all() and steps.any() and (steps.min() >= 0 or np.mean(steps == 0) > 0.5))


def witnesses_of(e: Evidence, kept: Rows, kind: str) -> Witnesses:
    beside = _Beside(e, kept)
    if kind != "prices":
        return Witnesses(volume=cache(beside.volume))
    with np.errstate(divide="ignore", invalid="ignore"):
        true_moves, source = beside.true_moves()
    flows, flows_from = beside.flows()
    return Witnesses(true_moves, source, flows, flows_from, cache(beside.volume), zeros_from=final_zeros(e.series))
