"""A Parquet file's cells. Its declared size is that of the encoded data, which bounds nothing."""

import io
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from analytics.data.reading.bytes.frames import frame_grid
from analytics.data.reading.grid import LONGEST_REPEATED, Grid, check_shape, check_size, check_text, shortened

_PREFIX_BATCH = 64


def _is_text(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind)


def _can_matter(kind: pa.DataType) -> bool:
    """Lists, records and binary blobs are neither dates, names nor numbers."""
    if isinstance(kind, pa.BaseExtensionType):
        return _can_matter(kind.storage_type)
    tests = (pa.types.is_primitive, pa.types.is_decimal, pa.types.is_dictionary, _is_text)
    return any(test(kind) for test in tests)


def _short(texts: pa.Array) -> pa.Array:
    long = pc.greater(pc.binary_length(texts), LONGEST_REPEATED).fill_null(False)
    if not long.true_count:
        return texts.cast(pa.string())
    replacements = pa.array([shortened(text.as_py()) for text in texts.filter(long)], texts.type)
    return pc.replace_with_mask(texts, long, replacements).cast(pa.string())


def _text_pieces(data: bytes, meta: Any, name: str) -> Iterator[pa.Array]:
    """A column of text with its long entries cut short, before they are repeated for every row."""
    import pyarrow.parquet as pq

    chunks = (meta.row_group(i).column(j) for i in range(meta.num_row_groups) for j in range(meta.num_columns))
    if any("DELTA" in encoding for chunk in chunks if chunk.path_in_schema == name for encoding in chunk.encodings):
        # These encodings have no dictionary, and can share a long prefix between all rows.
        for batch in pq.ParquetFile(io.BytesIO(data)).iter_batches(_PREFIX_BATCH, columns=[name], use_threads=False):
            yield _short(batch.column(0).cast(pa.large_string()))
        return
    table = pq.ParquetFile(io.BytesIO(data), read_dictionary=[name]).read([name], use_threads=False)
    for chunk in table.column(0).chunks:
        coded = chunk if pa.types.is_dictionary(chunk.type) else chunk.dictionary_encode()
        yield _short(coded.dictionary.cast(pa.large_string())).take(coded.indices)


def parquet_grid(data: bytes) -> Grid:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(data))
    meta = file.metadata
    schema = file.schema_arrow
    check_shape(meta.num_rows, meta.num_columns, meta.num_rows * meta.num_columns)
    check_size(sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups)), "Unpacked, the file")
    columns = {}
    size = 0
    for field in schema:
        if _is_text(field.type):
            columns[field.name] = pa.chunked_array(list(_text_pieces(data, meta, field.name)), pa.string())
        elif _can_matter(field.type):
            columns[field.name] = file.read([field.name], use_threads=False).column(0)
        else:
            continue
        size += columns[field.name].nbytes
        check_text(size)
    return frame_grid(pa.table(columns, metadata=schema.metadata).to_pandas(use_threads=False), "Parquet")


def is_small(data: bytes, limit: int) -> bool:
    import pyarrow.parquet as pq

    meta = pq.ParquetFile(io.BytesIO(data)).metadata
    encoded = sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups))
    return bool(encoded + 20 * meta.num_rows * meta.num_columns <= limit)
