"""What a forecast has to tell its reader: what was done to the data, and what limits the figures."""

import numpy as np
import pandas as pd

from analytics.core.checks import Returns, analysed
from analytics.core.wording import counted, listed, when
from analytics.risk.calibration import DEEPEST, MAX_HISTORY, Calibration

_MOST_NAMED = 3  # dates in one remark
_RUNAWAY_SHORTFALL = 3  # the multiple of the VaR from which a few paths decide a short position's ES


def on_data(calibration: Calibration, returns: Returns, size: int) -> tuple[list[str], list[str]]:
    """Notes, and cautions with the gravest first."""
    cleaned = calibration.cleaned
    first = max(size - MAX_HISTORY, 0)
    source = analysed(returns)
    labels = source.index if isinstance(source, pd.Series) else pd.RangeIndex(1, size + 1)

    def dates(positions: np.ndarray) -> str:
        named = [when(labels[first + position]) for position in positions[:_MOST_NAMED]]
        if positions.size > _MOST_NAMED:
            named.append(f"{positions.size - _MOST_NAMED:,} more")
        return listed(named)

    notes = []
    cautions = []
    if calibration.volatility.surges.notable:
        cautions.append("The latest moves are far larger than the history foresaw, so today's volatility is unsure.")
    if cleaned.freaks.size:
        moves = counted(cleaned.freaks.size, "move far beyond all others was", "moves far beyond all others were")
        cautions.append(
            f"{moves} cut to the next largest: {dates(cleaned.freaks)}. If that can recur, the figures are too low."
        )
    if cleaned.positions[-1] < size - first - 1:
        cautions.append("The series ends in a run of unchanged values, so the forecast starts from its last moves.")
    if stale := size - first - cleaned.values.size:
        notes.append(f"{counted(stale, 'period')} within long runs of unchanged values did not count.")
    return notes, cautions


def too_long(horizon: int, observations: int) -> str:
    return f"A horizon of {horizon:,} is too long for {observations:,} returns to say much about."


def on_reach(table: pd.DataFrame, observations: int, side: str) -> list[str]:
    """Cautions about figures that lie beyond what any history of this length can show."""
    level, horizon = table.index[-1]
    cautions = []
    if horizon > observations / 2:
        cautions.append(too_long(horizon, observations))
    if 1 - level < DEEPEST:
        cautions.append("Beyond 99.9% the tail is extrapolated by a power law.")
    if side == "short" and "es_share" in table:
        runaway = table["es_share"] > np.maximum(_RUNAWAY_SHORTFALL * table["var_share"], 1)
        if runaway.any():
            cautions.append("A short position's loss has no limit, and its ES here rests on a few extreme rises.")
    return cautions
