"""The cells of a pandas table, and of a Stata file."""

import io
import re
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics.data.reading.grid import Grid, check_shape, check_text, shortened
from analytics.errors import InputError

STATA = re.compile(rb"<stata_dta>|[hilnoqrs][\x01\x02]\x01\x00")


def _as_text(values: pd.Series) -> pa.Array:
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        values = values.dt.tz_localize(None)
    elif isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.to_timestamp()
    plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiuM"
    text = pa.array(values.to_numpy() if plain else values.astype(str), from_pandas=True).cast(pa.string())
    return (text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text).fill_null("")


def frame_grid(frame: pd.DataFrame, kind: str) -> Grid:
    """An index that only numbers the rows is left out."""
    if frame.empty:
        raise InputError("The table is empty.")
    if not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index(allow_duplicates=True)
    check_shape(len(frame), frame.shape[1], frame.size)
    depth = frame.columns.nlevels
    columns = []
    size = 0
    for label, values in frame.items():
        columns += [pa.array(map(str, label if depth > 1 else [label]), pa.string()), _as_text(values)]
        size += columns[-1].nbytes
        check_text(size)
    rows = len(frame) + depth
    lengths = np.full(rows, frame.shape[1])
    return Grid(pa.concat_arrays(columns), np.arange(rows), lengths, {"file": kind}, rows, depth)


def stata_grid(data: bytes) -> Grid:
    # The file holds a long text once, however many rows show it, and so must the table until it is cut short.
    with warnings.catch_warnings(action="ignore"), pd.option_context("future.infer_string", False):
        frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
        for name in frame.columns[frame.dtypes == np.dtype(object)]:
            frame[name] = frame[name].map({text: shortened(str(text)) for text in set(frame[name])})
    # pandas stores its row numbers under this name.
    if "index" in frame and np.array_equal(frame["index"], np.arange(len(frame))):
        frame = frame.drop(columns="index")
    return frame_grid(frame, "Stata")
