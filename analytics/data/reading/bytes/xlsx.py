"""Make an xlsx workbook safe to load. The library holds each sheet as a rectangle, with a copy of every text."""

import html
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator

from analytics.data.reading.grid import LONGEST_REPEATED, check_shape, shortened
from analytics.errors import InputError

_MOST_CELLS = 15_000_000  # of all sheets' rectangles; a file within the size limit fills a few million
_HARMLESS_TEXT = 20_000_000  # bytes, if every cell held the longest text
_TAGS = len("<si><t></t></si>")  # around each shared text
_FILLED_CELL = re.compile(rb"c [^<>]*?r=[\"']([A-Z]+)(\d{1,12})[\"'][^<>]*(?<!/)>(?!</)")
_WHOLE_VALUE = re.compile(rb"v>\s*(\d{1,9})\s*<")
_SHARED_TEXT = re.compile(rb"<((?:\w+:)?)si(?:\s*/>|[\s>].*?</\1si>)", re.S)


def _pieces(xml: bytes) -> Iterator[bytes]:
    """A few megabytes at a time, so that no list of matches grows large."""
    start = 0
    while start < len(xml):
        end = xml.find(b"row>", start + 4_000_000)
        end = len(xml) if end < 0 else end + 4
        yield xml[start:end]
        start = end


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _extent(xml: bytes) -> tuple[int, int]:
    rows = 0
    letters = {b""}
    for piece in _pieces(xml):
        if found := _FILLED_CELL.findall(piece):
            letters |= {column for column, _ in found}
            rows = max(rows, *(int(row) for _, row in found))
    return rows, max(map(_column_number, letters))


def _with_short_texts(xml: bytes, uses: Counter[bytes]) -> bytes:
    """The table of shared texts, with those cut short that are long and used more than a few times."""
    number = -1

    def replace(match: re.Match[bytes]) -> bytes:
        nonlocal number
        number += 1
        if uses[str(number).encode()] <= 3 or len(match[0]) <= LONGEST_REPEATED + _TAGS:
            return match[0]
        text = html.unescape(re.sub(rb"<[^>]*>", b"", match[0]).decode(errors="replace"))
        space = match[1].decode()
        return f"<{space}si><{space}t>{html.escape(shortened(text))}</{space}t></{space}si>".encode()

    return _SHARED_TEXT.sub(replace, xml)


def _parts(archive: zipfile.ZipFile) -> list[str]:
    return [name for name in archive.namelist() if name.startswith("xl/") and name.endswith(".xml")]


def spanned_cells(archive: zipfile.ZipFile) -> int:
    extents = [_extent(archive.read(name)) for name in _parts(archive)]
    for rows, columns in extents:
        check_shape(rows, columns, rows * columns)
    return sum(rows * columns for rows, columns in extents)


def bounded(data: bytes, archive: zipfile.ZipFile) -> bytes:
    """The workbook, rewritten if its repeated texts would be huge. Raises InputError if its sheets would be."""
    shared = [name for name in _parts(archive) if name.lower().endswith("sharedstrings.xml")]
    sheets = [name for name in _parts(archive) if name not in shared]
    if (cells := spanned_cells(archive)) > _MOST_CELLS:
        raise InputError(
            f"The workbook's sheets span {cells:,} cells, over the limit of {_MOST_CELLS:,}. Delete stray cells far "
            "from the table, or save it as CSV."
        )
    longest = max((len(text[0]) for name in shared for text in _SHARED_TEXT.finditer(archive.read(name))), default=0)
    values = sum(archive.read(name).count(b"v>") for name in sheets) // 2
    if longest <= LONGEST_REPEATED + _TAGS or longest * values <= _HARMLESS_TEXT:
        return data
    uses: Counter[bytes] = Counter()
    for name in sheets:
        for piece in _pieces(archive.read(name)):
            uses.update(value.lstrip(b"0") or b"0" for value in _WHOLE_VALUE.findall(piece))
    rewritten = io.BytesIO()
    with zipfile.ZipFile(rewritten, "w") as out:
        for name in archive.namelist():
            out.writestr(name, _with_short_texts(archive.read(name), uses) if name in shared else archive.read(name))
    return rewritten.getvalue()
