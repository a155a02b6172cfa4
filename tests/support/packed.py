"""Small files that expand to far more."""

import gzip
import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
import xlwt

NOTE = "The same disclaimer on every row. " * 900


def prices(rows):
    values = 100 * np.exp(np.random.default_rng(0).standard_normal(rows).cumsum() / 500)
    return pd.Series(values.round(2), pd.date_range("2000-01-01", periods=rows, freq="h", name="Date"), name="Close")


def parquet(rows, **options):
    series, out = prices(rows), io.BytesIO()
    note = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), [NOTE])
    note = note.cast(pa.string()) if options else note
    table = pa.table({"Date": series.index, "Note": note, "Tags": [[1, 2]] * rows, "Close": series.to_numpy()})
    pq.write_table(table, out, store_schema=False, **options)
    return out.getvalue()


def _fill(sheet, rows):
    for column, name in enumerate(["Date", "Note", "Close"]):
        sheet.write(0, column, name)
    for row, (date, price) in enumerate(prices(rows).items(), start=1):
        for column, value in enumerate([str(date), NOTE, price]):
            sheet.write(row, column, value)


def xlsx(rows):
    with xlsxwriter.Workbook(out := io.BytesIO(), {"strings_to_urls": False}) as book:
        _fill(book.add_worksheet(), rows)
    return out.getvalue()


def xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    _fill(book.add_sheet("Prices"), rows)
    book.save(out)
    return out.getvalue()


def spaced_numbers(rows, columns):
    """Gzipped text of digits one space apart, in which 97 lines repeat."""
    digits = np.random.default_rng(0).integers(1, 10, (min(rows, 97), columns))
    lines = "".join(" ".join(map(str, row)) + "\n" for row in digits)
    return gzip.compress(lines.encode() * max(rows // 97, 1), 6)
