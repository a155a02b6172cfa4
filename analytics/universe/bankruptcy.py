"""A holding that ends worthless. Its last return, -100%, has no logarithm, so it is set aside and then put back."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analytics.core.wording import when
from analytics.data.series import ReturnSeries
from analytics.errors import InputError


def split_off_ruin(name: str, one: ReturnSeries) -> tuple[ReturnSeries, Any]:
    """The series up to its fall to zero, with no move in place of that fall, and the date of the fall or None."""
    if one.kind == "prices":
        is_ruin = one.observations == 0
        moves = one.observations != 0
    elif one.log:
        return one, None
    else:
        is_ruin = one.changes == -1
        moves = ~one.changes.isin([0, -1])
    if not is_ruin.any():
        return one, None
    at = int(is_ruin.argmax())
    date = one.observations.index[at]
    if at == 0 or moves.iloc[at + 1 :].any():
        raise InputError(
            f"{name} is worth nothing on {when(date)}, yet its series goes on. Check the unit, or leave that row out."
        )
    kept = one.observations.iloc[: at + 1].copy()
    if one.kind == "prices":
        kept.iloc[-1] = kept.iloc[-2]
    else:
        kept.iloc[-1] = 1 if one.units == "gross" else 0
    return replace(one, observations=kept, log=one.kind == "prices"), date


def with_ruins(returns: pd.DataFrame, rows: dict[str, int]) -> pd.DataFrame:
    """Simple returns, with -100% in the given row of each holding. A row beyond the last changes nothing."""
    values = np.array(returns)
    for name, row in rows.items():
        values[row : row + 1, returns.columns.get_loc(name)] = -1
    return pd.DataFrame(values, returns.index, returns.columns)
