"""Files that hold far more than their size suggests. benchmarks/packed_files.py has them at full size."""

import datetime
import gzip
import io

import openpyxl
import pytest
import xlwt
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.reading.bytes.containers import Book, is_quick, open_file
from analytics.data.reading.bytes.text import split_text
from tests.support import packed

DELTA = {"use_dictionary": False, "column_encoding": {"Note": "DELTA_BYTE_ARRAY"}}


@pytest.mark.parametrize(
    "make",
    [packed.xlsx, packed.xls, packed.parquet, lambda rows: packed.parquet(rows, **DELTA)],
    ids=["xlsx", "xls", "parquet", "delta parquet"],
)
def test_a_long_repeated_text_is_not_written_out_for_every_row(make):
    data = make(1000)
    opened = open_file(data)
    grid = opened.grid(None)[0] if isinstance(opened, Book) else opened
    assert grid.cells.nbytes < 200 * 1000 < len(packed.NOTE) * 10
    assert_allclose(ms.read_series(data).observations, packed.prices(1000))


def test_an_old_workbooks_dates_are_dates():
    book, out, style = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    sheet = book.add_sheet("Prices")
    for row, price in enumerate(packed.prices(40)):
        sheet.write(row, 0, datetime.date(2021, 3, 1) + datetime.timedelta(row), style)
        sheet.write(row, 1, price)
    book.save(out)
    assert str(ms.read_series(out.getvalue()).observations.index[-1].date()) == "2021-04-09"


def test_only_filled_cells_count_towards_a_sheets_extent():
    def saved(far_value):
        book, out = openpyxl.Workbook(), io.BytesIO()
        for row in [("Date", "Close"), *packed.prices(50).items()]:
            book.active.append(row)
        book.active.cell(1_000_000, 40, far_value).number_format = "0.00"
        book.save(out)
        return out.getvalue()

    assert ms.read_series(saved(None)).observations.size == 50
    assert not is_quick(saved(1))
    with pytest.raises(ms.InputError, match="stray cells"):
        ms.read_series(saved(1))


def test_quickness_goes_by_the_unpacked_size():
    text = packed.prices(500).to_csv().encode()
    assert all(map(is_quick, (text, gzip.compress(text), packed.parquet(500), b"PAR1 damaged")))
    assert not any(map(is_quick, (text * 300, gzip.compress(text * 300), packed.parquet(60_000))))


def test_runs_of_blanks_separate_cells():
    for text, cells in (("  1 2\t3 \n4   5 6\n", "123456"), ("a b  1\n  c d\t2  \n", ["a b", "1", "c d", "2"])):
        grid = split_text(text * 20, {})
        assert list(grid.block(grid.filled_rows()[:2]).ravel()) == list(cells)
