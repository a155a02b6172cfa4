"""Small frames made quickly. Making an index of names takes pandas longer than many of the statistics do."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from analytics._checks import Array


@lru_cache(maxsize=128)
def _index(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)


def labels(names: Iterable[str], title: str | None = None) -> pd.Index:
    """A view of a shared index, so that renaming one result's axis leaves the others alone."""
    view = _index(tuple(names)).view()
    view.name = title
    return view


def float_frame(columns: Mapping[str, Array], index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(np.array(list(columns.values()), float).T, index, labels(columns))
