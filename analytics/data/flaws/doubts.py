"""The question about each flaw that could be real, and what each answer does."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.wording import when
from analytics.data.flaws import edits
from analytics.data.flaws.flaw import KEEP, MEND, Cure, Flaw, dated, signed
from analytics.data.flaws.jumps import UNUSUAL, is_calm, is_round, split_name, typical_move
from analytics.data.flaws.scale import Switch
from analytics.data.flaws.suspects import Suspect, as_logs
from analytics.data.flaws.witnesses import Witnesses
from analytics.data.series import ReturnSeries

_REAL = Cure("real")
# More ticks than both of these are the series' habit of rebounding.
_MOST_TICKS = 10
_MOST_TICKED = 0.005  # of the returns
# A lone return is so many times the largest ordinary one. A few in each thousand are not taken for ordinary.
_LONE = 5
_FEW = 3
_SMALLEST_LONE = np.log(1.2)
_FEWEST_TO_JUDGE = 24  # returns
_MOST_ASKED = 20


def _open(flaw: Flaw, question: str, cures: dict[str, Cure]) -> Flaw:
    return replace(flaw, state="open", question=question, cures=cures)


def throughout(series: ReturnSeries, kind: str, where: str) -> Flaw:
    """A flaw of the whole series, which is known by the first value that is not zero."""
    values = series.observations
    return Flaw(kind, values.index[0], values.index[-1], values.iloc[(values != 0).argmax()], where)


def _about_a_tick(found: Suspect) -> Flaw:
    question = f"The move on {found.flaw.where} is undone straight away. Is it bad data, or real?"
    netting = partial(edits.net, labels=found.rows, reason="bad tick", log=found.log)
    return _open(found.flaw, question, {MEND: Cure("bad data", netting), KEEP: _REAL})


def _about_a_step(found: Suspect) -> Flaw:
    ratio = found.jump.ratio
    cause = "a split" if is_round(ratio) else "a break in the data"
    question = f"The price jumps on {found.flaw.where} and stays there. Is that {cause}, or a real move?"
    answer = f"a {split_name(ratio)} split" if is_round(ratio) else cause
    adjusting = partial(edits.divide_before, ratios=pd.Series({found.flaw.at: ratio}))
    return _open(found.flaw, question, {MEND: Cure(answer, adjusting), KEEP: _REAL})


def _written(series: ReturnSeries, value: float) -> str:
    return signed(value, ",.7g") if series.units == "money" else f"{signed(100 * value, ',.5g')}%"


def _about_a_return(series: ReturnSeries, at: Any) -> Flaw:
    value = series.changes[at]
    flaw = Flaw("lone", at, at, value, dated(at, _written(series, value)))
    cures = {}
    leaving_out = Cure("bad data", partial(edits.drop, labels=[at], reason="bad value"))
    if abs(value) / 100 < UNUSUAL * typical_move(series.changes.to_numpy()):
        meant = _written(series, value / 100)
        cures[MEND] = Cure(f"a slip for {meant}", partial(edits.multiply, factors=pd.Series({at: 0.01})))
        cures["omit"] = leaving_out
    else:
        cures[MEND] = leaving_out
    if value <= -1 and series.compounds:
        cures[KEEP] = Cure("a total loss, which ends the series", partial(edits.ruin, at=at))
        return _open(flaw, f"The return on {flaw.where} leaves nothing to invest. What is it?", cures)
    return _open(flaw, f"The return on {flaw.where} is far beyond all others. What is it?", cures | {KEEP: _REAL})


def about_jumps(series: ReturnSeries, suspects: Sequence[Suspect], witnesses: Witnesses) -> list[Flaw]:
    ticks = sum(found.jump.kind == "tick" for found in suspects)
    rebounds = ticks > max(_MOST_TICKS, _MOST_TICKED * series.observations.size)
    flaws = []
    for found in suspects:
        flaw = found.flaw
        if flaw.kind == "tick" and rebounds and not found.jump.is_sure:
            continue
        is_no_split = flaw.kind == "step" and witnesses.rule_out_a_split(flaw.at, flaw.size)
        if flaw.kind == "move" or is_no_split or witnesses.saw_a_crowd(flaw.at):
            flaws.append(replace(flaw, kind="move", state="real"))
        elif flaw.kind == "tick":
            flaws.append(_about_a_tick(found))
        elif series.kind == "returns":
            flaws.append(_about_a_return(series, flaw.at))
        else:
            flaws.append(_about_a_step(found))
    return flaws


def about_lone_returns(series: ReturnSeries) -> list[Flaw]:
    """Given returns that dwarf all others, or lose more than everything. Those in question already do not count."""
    asked = [label for flaw in series.flaws if flaw.state == "open" for label in (flaw.at, flaw.until)]
    returns = series.changes.drop([*asked, *series.skipped], errors="ignore")
    moves = as_logs(returns.to_numpy(), not series.compounds)
    sizes = np.abs(moves)
    is_doubtful = np.zeros(sizes.size, bool)
    if np.count_nonzero(sizes) >= _FEWEST_TO_JUDGE:
        rank = _FEW + sizes.size // 1000
        least = _LONE * np.partition(sizes, -rank)[-rank]
        is_doubtful = sizes > (least if series.units == "money" else max(least, _SMALLEST_LONE))
        for at in np.flatnonzero(is_doubtful).tolist():
            is_doubtful[at] = series.units == "money" or is_calm(moves, at)
    if series.compounds:
        # A last return of exactly -100% is a bankruptcy, even if zeros follow it.
        goes_on = np.cumsum((~returns.isin([0, -1])).to_numpy()[::-1])[::-1] > 0
        is_doubtful |= (returns < -1) | ((returns == -1) & goes_on)
    return [_about_a_return(series, at) for at in returns.index[np.asarray(is_doubtful)][:_MOST_ASKED]]


def about_a_run(flaw: Flaw) -> Flaw:
    question = f"The series stands still {flaw.where}. Was its feed frozen, or is that real?"
    thawing = partial(edits.thaw, runs=[flaw], skip=True)
    return _open(flaw, question, {MEND: Cure("a frozen feed", thawing), KEEP: _REAL})


def about_zeros(series: ReturnSeries, at: Any) -> Flaw:
    last = series.observations.iloc[-1]
    question = f"The price falls from {last:,.6g} to zero on {when(at)}, and stays there. What became of it?"
    cures = {
        MEND: Cure("no longer quoted"),
        KEEP: Cure("worthless, a total loss", partial(edits.ruin, at=at)),
    }
    return _open(Flaw("zeros", at, at, last, when(at)), question, cures)


def about_scale(series: ReturnSeries, switches: Sequence[Switch], factors: pd.Series) -> Flaw:
    """``factors`` would put percent and decimals in one unit. Sums of money are put in their latest unit."""
    index = series.observations.index
    first = switches[0]
    at = index[first.at]
    mending = partial(edits.multiply, factors=factors)
    if series.units == "money":
        powers = {index[switch.at]: max(2, round(abs(np.log10(switch.ratio)))) for switch in switches}
        signs = [-np.sign(np.log(switch.ratio)) for switch in switches]
        mending = partial(edits.divide_before, ratios=10.0 ** (pd.Series(powers) * signs))
    times = f"{max(first.ratio, 1 / first.ratio):,.0f} times {'larger' if first.ratio > 1 else 'smaller'}"
    question = f"From {when(at)} the values are about {times} than before. Is that another unit, or real?"
    flaw = Flaw("unit", index[0], index[-1], first.ratio, when(at))
    return _open(flaw, question, {MEND: Cure("another unit", mending), KEEP: _REAL})


def flow_ratios(series: ReturnSeries, flows: pd.Series) -> pd.Series:
    """For each date with a flow, the share of that date's value that was there without it."""
    values = series.observations
    # A flow on a date without a value shows in the next one.
    paid = flows.fillna(0).cumsum().reindex(values.index, method="ffill").diff().iloc[1:]
    ratios = 1 - paid / values.iloc[1:]
    return ratios[(paid != 0) & (ratios > 0)]


def about_flows(flaw: Flaw, ratios: pd.Series) -> Flaw:
    question = f"Do these values include the deposits and withdrawals in {flaw.where}?"
    cures = {
        MEND: Cure("included, so take them out", partial(edits.divide_before, ratios=ratios)),
        KEEP: Cure("not included"),
    }
    return _open(flaw, question, cures)


_MEANINGS = {
    "prices": "prices",
    "returns": "returns",
    "levels": "levels, such as an interest rate or a spread",
    "decimal": "decimals, in which 0.01 means 1%",
    "percent": "percent, in which 1 means 1%",
    "bps": "basis points",
    "gross": "gross returns, in which 1.01 means 1%",
    "money": "amounts of money",
}


def about_reading(series: ReturnSeries, rival: ReturnSeries, option: str) -> Flaw:
    """``rival`` is the same column, read with another value of the ``option`` "kind" or "units"."""
    values = {MEND: getattr(rival, option), KEEP: getattr(series, option)}
    words = {verb: _MEANINGS[value] for verb, value in values.items()}
    usual = typical_move(series.observations.to_numpy())
    question = f"The numbers are typically {usual:,.3g} in size. Are they {words[KEEP]}, or {words[MEND]}?"
    cures = {KEEP: Cure(words[KEEP]), MEND: Cure(words[MEND], partial(edits.take_values, other=rival))}
    warning = f"The numbers were taken for {words[KEEP]}, but could be {words[MEND]}."
    return replace(_open(throughout(series, "reading", warning), question, cures), option=option, values=values)
