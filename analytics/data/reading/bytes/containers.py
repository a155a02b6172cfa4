"""Open a file by what its bytes are, whatever it is called: text, JSON, workbook, Parquet, Stata, zip or gzip."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from analytics.data.reading.bytes import parquet, xlsx
from analytics.data.reading.bytes.encoding import decode
from analytics.data.reading.bytes.frames import STATA, stata_grid
from analytics.data.reading.bytes.json_tables import JSON, open_json
from analytics.data.reading.bytes.markup import MARKUP, markup_sheets, ods_sheets
from analytics.data.reading.bytes.text import split_text
from analytics.data.reading.bytes.workbook import Sheet, calamine_sheets, sheet_grid, xls_sheets
from analytics.data.reading.grid import MAX_BYTES, Grid, check_size
from analytics.errors import AmbiguousInputError, InputError

QUICK_BYTES = 3_000_000
_MOST_OFFERED = 12  # tables in one question
_PACKING = 10  # about how many times its size a packed table unpacks to
# The bytes that each format starts with.
_PARQUET = b"PAR1"
_XLS = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_EMPTY_ZIP = b"PK\x05\x06"
_GZIP = b"\x1f\x8b"
_PACKED = (_PARQUET, _XLS, _ZIP, _GZIP)
_TABLE_NAME = re.compile(r"\.(csv|tsv|tab|txt|dat|prn|xlsx|xlsm|xls|ods|parquet|pq|dta|json)$", re.I)


@contextmanager
def _opening(what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as error:  # a panic in the workbook library is not an Exception
        raise InputError(
            f"The file looks like {what} but cannot be opened: it may be damaged, cut short or protected by a "
            "password. Save it again as CSV."
        ) from error


def _only_table(archive: zipfile.ZipFile) -> bytes:
    names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", n)]
    tables = [n for n in names if _TABLE_NAME.search(n) and not re.search("readme|licen[cs]e", n, re.I)] or names
    # A text file that comes with a table of another type is its description.
    tables = [name for name in tables if not name.lower().endswith(".txt")] or tables
    if len(tables) != 1:
        found = f"{len(tables)} files ({', '.join(tables[:5])})" if tables else "no file"
        raise InputError(f"The zip holds {found}, and it must hold one table. Unpack it and choose one.")
    with archive.open(tables[0]) as member:
        return member.read(MAX_BYTES + 1)


@dataclass(frozen=True)
class Book:
    """A file with sheets, whose cells are read only when asked for. ``what`` names it in an error."""

    kind: str
    sheets: Mapping[str, Sheet]
    what: str

    def grid(self, sheet: str | None) -> tuple[Grid, tuple[str, ...]]:
        # A workbook puts its main sheet first, but the order of a document's keys means nothing.
        if sheet is None and self.kind == "JSON" and len(self.sheets) > 1:
            offered = {name: f"{self.sheets[name].height:,} rows" for name in list(self.sheets)[:_MOST_OFFERED]}
            raise AmbiguousInputError(f"This JSON holds {len(self.sheets):,} tables.", "sheet", offered)
        with _opening(self.what):
            return sheet_grid(self.sheets, sheet, self.kind)


def _written(data: bytes) -> Grid | Book:
    text, encoding = decode(data)
    if MARKUP.match(text[:200]):
        what = "a web page or XML"
        with _opening(what):
            return Book(*markup_sheets(text), what)
    how = {"file": "text", "encoding": encoding}
    if not JSON.match(text[:200]):
        return split_text(text, how)
    found = open_json(text, how)
    return found if isinstance(found, Grid) else Book("JSON", found, "JSON")


def _is_ods(archive: zipfile.ZipFile) -> bool:
    return "mimetype" in archive.namelist() and b"opendocument.spreadsheet" in archive.read("mimetype")


def open_file(data: bytes, *, packed: bool = False) -> Grid | Book:
    check_size(len(data))
    if data.startswith(_PARQUET):
        with _opening("Parquet"):
            return parquet.parquet_grid(data)
    if STATA.match(data):
        with _opening("a Stata file"):
            return stata_grid(data)
    if data.startswith(_XLS):
        what = "an Excel workbook"
        with _opening(what):
            return Book("workbook", xls_sheets(data), what)
    if data.startswith((_ZIP, _EMPTY_ZIP)):
        what = "a zip or a workbook"
        with _opening(what), zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), "Unpacked, the file")
            if "xl/workbook.xml" in archive.namelist():
                return Book("workbook", calamine_sheets(xlsx.bounded(data, archive)), what)
            if _is_ods(archive):
                return Book("OpenDocument spreadsheet", ods_sheets(archive), what)
            if "mimetype" in archive.namelist() or "[Content_Types].xml" in archive.namelist():
                raise InputError("This kind of office document is not supported. Save the table as xlsx or CSV.")
            inner = _only_table(archive)
    elif data.startswith(_GZIP):
        with _opening("gzip"), gzip.open(io.BytesIO(data)) as stream:
            inner = stream.read(MAX_BYTES + 1)
    else:
        return _written(data)
    if packed:
        raise InputError("The archive holds another archive. Unpack it and choose the table.")
    if len(inner) > MAX_BYTES:
        raise InputError(f"Unpacked, the file is over the limit of {MAX_BYTES / 1e6:.0f} MB. Keep fewer columns.")
    return open_file(inner, packed=True)


def is_quick(data: bytes) -> bool:
    """Whether the file, unpacked, is small enough to be read within a moment. A damaged one fails within one."""
    try:
        with _opening("a table"):
            if data.startswith(_PARQUET):
                return parquet.is_small(data, QUICK_BYTES)
            if data.startswith(_GZIP):
                with gzip.open(io.BytesIO(data)) as stream:
                    inner = stream.read(QUICK_BYTES + 1)
                return len(inner) <= QUICK_BYTES and not inner.startswith(_PACKED)
            if data.startswith(_ZIP):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    if sum(member.file_size for member in archive.infolist()) > QUICK_BYTES:
                        return False
                    if "xl/workbook.xml" in archive.namelist():
                        return xlsx.spanned_cells(archive) <= QUICK_BYTES // _PACKING
                    if _is_ods(archive):
                        return False  # a few bytes can repeat a row a million times
                    return not _only_table(archive).startswith(_PACKED)
    except InputError:
        return True
    limit = QUICK_BYTES // _PACKING if data.startswith(_PACKED) else QUICK_BYTES
    return len(data) <= limit
