"""Examine a series as it is loaded: mend its sure flaws, one kind after another, and then collect the doubts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from analytics.core.wording import when
from analytics.data.flaws import doubts, edits
from analytics.data.flaws.flaw import Flaw, dated, signed
from analytics.data.flaws.instruments import is_currency, names_losses
from analytics.data.flaws.jumps import NOTABLE, typical_move
from analytics.data.flaws.scale import find_switches
from analytics.data.flaws.spacing import long_gaps, regular_stretch
from analytics.data.flaws.stillness import frozen_runs, is_coarse
from analytics.data.flaws.suspects import Suspect, suspects_in
from analytics.data.flaws.witnesses import Witnesses
from analytics.data.frequency import SLOW
from analytics.data.reading.vocabulary import CUMULATIVE, plain
from analytics.data.series import ReturnSeries

Mended: TypeAlias = tuple[ReturnSeries, list[Flaw]]
_MOST_PASSES = 3  # a tick may hide another, or a switch of unit
_LARGEST_DECIMAL = 0.08  # no market's median return is larger, so such numbers are percent


def _losses(series: ReturnSeries, _: Witnesses) -> Mended:
    values = series.observations
    is_total = series.kind != "returns" and CUMULATIVE.search(plain(series.column))
    # Losses that are never positive have their minus sign already.
    if not (names_losses(series.column) and (series.kind == "returns" or is_total) and values.max() > 0):
        return series, []
    flaw = doubts.throughout(series, "losses", f"“{series.column}”")
    return replace(series, observations=-values, kind="levels" if is_total else "returns"), [flaw]


def _settled(series: ReturnSeries, witnesses: Witnesses) -> Mended:
    if series.kind != "prices" or witnesses.true_moves.empty:
        return series, []
    moves = pd.DataFrame({"own": series.changes, "true": witnesses.true_moves}).dropna()
    flaws = []
    for at, own, true in moves.itertuples():
        sizes = f"{signed(np.expm1(true), '.1%')} by {witnesses.source}, not {signed(np.expm1(own), '.1%')}"
        flaws.append(Flaw("settled", at, at, own, dated(at, sizes)))
    return edits.divide_before(series, np.exp(moves["true"] - moves["own"])), flaws


def _flows(series: ReturnSeries, witnesses: Witnesses) -> Mended:
    if series.kind != "prices" or not witnesses.flows.any():
        return series, []
    ratios = doubts.flow_ratios(series, witnesses.flows)
    with_flows = series.changes.reindex(ratios.index)
    without = with_flows + np.log(ratios)
    flaw = doubts.throughout(series, "flows", witnesses.flows_from)
    if without.abs().sum() < with_flows.abs().sum() / 2:
        return edits.divide_before(series, ratios), [flaw]
    # The flows are too small to be seen in the values, which may be net of them already.
    return series, [doubts.about_flows(flaw, ratios)]


def _frequency(series: ReturnSeries, _: Witnesses) -> Mended:
    if not series.dated:
        return series, []
    index = series.observations.index
    kept = regular_stretch(index)
    flaws = []
    for rows in (index[: kept.start], index[kept.stop :]):
        if rows.size:
            flaws.append(Flaw("frequency", rows[0], rows[-1], rows.size, f"from {when(rows[0])} to {when(rows[-1])}"))
            series = edits.drop(series, rows, "another frequency")
    return series, flaws


def _frozen(series: ReturnSeries, _: Witnesses) -> Mended:
    if series.units == "money" or is_currency(series.title):  # a book may be empty, and a currency pegged
        return series, []
    changes = series.changes
    flaws = []
    for start, stop in frozen_runs(changes.to_numpy(), series.kind, series.frequency):
        first, last = changes.index[[start, stop - 1]]
        flaws.append(Flaw("frozen", first, last, stop - start, f"from {when(first)} to {when(last)}"))
    if series.frequency.name in SLOW:  # a rate or a dividend may well be fixed for a year
        return series, [doubts.about_a_run(flaw) for flaw in flaws]
    return (edits.thaw(series, flaws) if flaws else series), flaws


def _scale(series: ReturnSeries, _: Witnesses) -> Mended:
    if series.kind != "returns" or series.units == "gross":
        return series, []
    values = series.observations
    switches = find_switches(values.to_numpy())
    if not switches:
        return series, []
    steps = np.zeros(values.size)
    for switch in switches:
        steps[switch.at] = np.sign(np.log(switch.ratio))
    rungs = steps.cumsum()
    is_large = rungs == rungs.max()
    if series.units != "money" and typical_move(values.to_numpy()[is_large]) < _LARGEST_DECIMAL:
        return series, []  # as when a peg ends
    # The large numbers are in percent and the small ones in decimals, whichever the series was read in.
    wrong = values.index[is_large if series.units == "decimal" else ~is_large]
    factors = pd.Series(0.01 if series.units == "decimal" else 100.0, wrong)
    is_sure = series.units != "money" and np.ptp(rungs) == 1 and all(switch.is_hundredfold for switch in switches)
    if not is_sure:
        return series, [doubts.about_scale(series, switches, factors)]
    changed = values.index[[switch.at for switch in switches]]
    flaws = [Flaw("unit", wrong[0], wrong[-1], values[at], when(at)) for at in changed]
    return edits.multiply(series, factors), flaws


def _mend(series: ReturnSeries, sure: Sequence[Suspect]) -> ReturnSeries:
    if units := {found.flaw.at: found.jump.ratio for found in sure if found.jump.kind == "unit"}:
        series = edits.divide_before(series, pd.Series(units))
    for log in (True, False):
        if rows := [row for found in sure if found.jump.kind == "tick" and found.log == log for row in found.rows]:
            series = edits.net(series, rows, "bad tick", log=log)
    return series


def _jumps(series: ReturnSeries, witnesses: Witnesses) -> Mended:
    flaws: list[Flaw] = []
    suspects = suspects_in(series)
    for _ in range(_MOST_PASSES):
        # A feed that has sure ticks has lost the benefit of the doubt.
        is_faulty = any(flaw.kind == "tick" for flaw in flaws)
        if not (sure := [one for one in suspects if one.jump.is_sure or (is_faulty and one.jump.kind == "tick")]):
            break
        flaws += [found.flaw for found in sure]
        series = _mend(series, sure)
        suspects = suspects_in(series)
    series, gaps = _gaps(series)
    within = [found for found in suspects if found.flaw.at not in series.skipped]
    return series, [*flaws, *gaps, *doubts.about_jumps(series, within, witnesses)]


def _gaps(series: ReturnSeries) -> Mended:
    if not series.dated:
        return series, []
    index = series.observations.index
    changes = series.changes
    flaws = []
    # A given return may be for its own period alone. Only its size can show that it spans the gap.
    least = NOTABLE * typical_move(changes.to_numpy()) if series.kind == "returns" else -1
    for after in long_gaps(index, series.frequency):
        at = index[after]
        if abs(changes[at]) > least:
            flaws.append(Flaw("gap", at, at, changes[at], f"{when(index[after - 1])} to {when(at)}"))
    return (replace(series, skipped=tuple(flaw.at for flaw in flaws)) if flaws else series), flaws


def _remaining(series: ReturnSeries, witnesses: Witnesses) -> Mended:
    flaws = doubts.about_lone_returns(series) if series.kind == "returns" else []
    if series.kind == "prices" and witnesses.zeros_from is not None:
        flaws.append(doubts.about_zeros(series, witnesses.zeros_from))
    if series.kind == "prices" and is_coarse(series.observations.to_numpy()):
        flaws.append(replace(doubts.throughout(series, "coarse", ""), state="warned"))
    return series, flaws


_STEPS: tuple[Callable[[ReturnSeries, Witnesses], Mended], ...] = (
    _losses,
    _settled,
    _flows,
    _frequency,
    _frozen,
    _scale,
    _jumps,
    _remaining,
)


def _warned(flaws: Sequence[Flaw], *states: str) -> tuple[Flaw, ...]:
    return tuple(replace(flaw, state="warned", cures={}) if flaw.state in states else flaw for flaw in flaws)


def examined(series: ReturnSeries, witnesses: Witnesses | None = None, *, repair: bool = True) -> ReturnSeries:
    """The series with its ``flaws``. Without ``repair`` its values stay as they are, and each flaw is a warning."""
    mended = series
    for step in _STEPS:
        mended, found = step(mended, witnesses or Witnesses())
        if found:
            mended = replace(mended, flaws=(*mended.flaws, *found))
    if not repair:
        return replace(series, flaws=_warned(mended.flaws, "mended", "open", "real"))
    if not any(flaw.state == "mended" for flaw in mended.flaws):
        return mended
    return replace(mended, as_read=replace(series, flaws=_warned(mended.flaws, "mended")))
