"""Settings and wording that the autocorrelation views share."""

from typing import Any

import pandas as pd

import analytics as ms
from analytics import TailIndex
from components.panels.assumptions import level_setting
from components.panels.base import Context
from components.panels.headlines import Sighting
from components.runtime.settings import IN_PERIODS, OF_SERIES, Setting

POWER = [
    Setting("ac_signed", "Signed power s", "float", low=0.01, high=4, step=0.05, of_data=OF_SERIES, advanced=True),
    Setting("ac_absolute", "Absolute power p", "float", low=0.01, high=4, step=0.05, of_data=OF_SERIES, advanced=True),
]
GROUPS = Setting("ac_groups", "Groups", "int", low=2, high=50)
LAGS = Setting("ac_lags", "Lags", "int", low=1, high=250, of_data=IN_PERIODS)
LEVEL = level_setting("ac_level", (0.92, 0.95, 0.99), advanced=True)
FRACTION = Setting("ac_fraction", "Tail fraction (%)", "float", low=0.1, high=50, step=0.5, percent=True)
SIDES = {"signed": "Direction", "absolute": "Clustering"}
_FILLS_EIGHT_GROUPS = 160  # returns, at 20 to a group


def tail(ctx: Context) -> TailIndex | None:
    if percent := ctx[FRACTION.key]:
        return ctx.run("tail", ms.tail_index, ctx.returns, fraction=percent / 100)
    return ctx.run("tail", ms.usual_tail, ctx.returns)


def groups(ctx: Context, most: int = 8) -> int:
    return ctx.auto(GROUPS.key, min(most, 8 if len(ctx.returns) >= _FILLS_EIGHT_GROUPS else 4))


def lags(ctx: Context) -> range | None:
    return range(1, ctx[LAGS.key] + 1) if ctx[LAGS.key] else None


def options(ctx: Context, side: str, index: TailIndex | None, most_groups: int = 8) -> dict[str, Any]:
    return {
        "signed": side == "signed",
        "groups": groups(ctx, most_groups),
        "level": float(ctx[LEVEL.key]),
        "tail": index,
    }


def evidence_p(side: str, table: pd.DataFrame) -> pd.Series:
    """Short groups bias correlations down, so a negative one is no evidence of clustering."""
    return table["p"] if side == "signed" else table["p"].where(table["group_mean"] > 0, 1.0)


def significance(ctx: Context) -> float:
    return 1 - float(ctx[LEVEL.key])


def by_lag(p: pd.Series, estimates: pd.Series, level: float) -> Sighting:
    """Lag 1 was planned. Any other has to survive Bonferroni's correction, and is then named if lag 1 does not."""
    corrected = level / len(p)
    lag = int(p.idxmin()) if p.min() <= corrected < p[1] else 1
    if not p[lag] <= level:
        return Sighting(clear=False)
    return Sighting(clear=True, direction=1 if estimates[lag] > 0 else -1, lag=lag, robust=True)


def plot_title(ctx: Context, side: str, power: float) -> str:
    ctx.auto(f"ac_{side}", power)
    if side == "signed":
        return f"Direction: {ctx.noun} on past signed power, s = {power:g}"
    return f"Clustering: absolute power, p = {power:g}"
