"""What a source knows besides a series' values, which can settle a doubt about them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

_AROUND = 30  # periods on each side, which give the usual volume
_SURGE = 3  # times the usual volume; a split changes that for good, and draws no such crowd
_NEAR_A_SPLIT = pd.Timedelta(days=10)
_LARGEST_CRASH = np.log(3)  # a larger step is more often a split that the source does not know of


def _nothing() -> pd.Series:
    return pd.Series(dtype=float)


@dataclass(frozen=True)
class Witnesses:
    """``true_moves`` are log returns by date, which replace the prices' own. ``source`` says where they come from.

    ``flows`` are the sums paid into an account, from the columns ``flows_from``. ``splits`` are the dates of all
    splits, if the source lists them. ``zeros_from`` is the date from which the price is zero to the end.
    """

    true_moves: pd.Series = field(default_factory=_nothing)
    source: str = ""
    flows: pd.Series = field(default_factory=_nothing)
    flows_from: str = ""
    volume: Callable[[], pd.Series] = _nothing
    splits: pd.DatetimeIndex | None = None
    zeros_from: Any = None

    def saw_a_crowd(self, at: Any) -> bool:
        """Whether the volume shows that something really happened."""
        volume = self.volume()
        if at not in volume.index:
            return False
        i = volume.index.get_loc(at)
        before = volume.iloc[max(i - _AROUND, 0) : i].median()
        after = volume.iloc[i + 1 : i + _AROUND].median()
        return bool(volume.iloc[i] > _SURGE * max(before, after) > 0)

    def rule_out_a_split(self, at: Any, move: float) -> bool:
        if self.splits is None or abs(move) > _LARGEST_CRASH:
            return False
        return not (abs(self.splits - at) < _NEAR_A_SPLIT).any()


def final_zeros(prices: pd.Series) -> Any:
    """The label from which the prices are zero to the end, unless earlier runs as long show that it means no trade."""
    edges = np.flatnonzero(np.diff(np.r_[False, prices.to_numpy() == 0, False])).reshape(-1, 2)
    edges = edges[edges[:, 0] > 0]
    if not edges.size or edges[-1, 1] < prices.size:
        return None
    lengths = edges[:, 1] - edges[:, 0]
    return prices.index[edges[-1, 0]] if lengths[-1] > lengths[:-1].max(initial=0) else None
