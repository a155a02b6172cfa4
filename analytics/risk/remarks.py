"""What a forecast has to tell its reader: what was done to the data, and what limits the figures."""

import numpy as np
import pandas as pd

from analytics.core.wording import counted
from analytics.risk.calibration import DEEPEST, Calibration
from analytics.risk.support import why_unsupported

_RUNAWAY_SHORTFALL = 3  # the multiple of the VaR from which a few paths decide a short position's ES


def on_data(calibration: Calibration, mean: str) -> tuple[list[str], list[str]]:
    """Notes, and cautions with the gravest first. ``mean`` is the one that was asked for."""
    notes = []
    cautions = []
    if calibration.volatility.surges.notable:
        cautions.append("The latest moves are far larger than the history foresaw, so today's volatility is unsure.")
    if not calibration.count[-1]:
        cautions.append("The series ends in a run of unchanged values, so the forecast starts from its last moves.")
    if stale := int(np.count_nonzero(~calibration.count)):
        notes.append(f"{counted(stale, 'period')} within long runs of unchanged values did not count.")
    if calibration.mean != mean:
        notes.append("Each return is nearly the last one again, so the forecast starts from that, by an AR(1).")
    if calibration.pull:
        notes.append("The series has come back to its average before, so the forecast leans towards that.")
    return notes, cautions


def on_reach(table: pd.DataFrame, observations: int, period: str, side: str) -> list[str]:
    """Cautions about figures that lie beyond what any history of this length can show."""
    level, _ = table.index[-1]
    cautions = []
    if unsupported := why_unsupported(table.index.unique("horizon"), observations, period):
        cautions.append(unsupported)
    if 1 - level < DEEPEST:
        cautions.append("Beyond 99.9% the tail is extrapolated by a power law.")
    if side == "short" and "es_share" in table:
        runaway = table["es_share"] > np.maximum(_RUNAWAY_SHORTFALL * table["var_share"], 1)
        if runaway.any():
            cautions.append("A short position's loss has no limit, and its ES here rests on a few extreme rises.")
    return cautions
