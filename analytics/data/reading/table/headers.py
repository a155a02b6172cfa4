"""Name the columns from the rows above the data, however many there are."""

from dataclasses import dataclass

from analytics.data.reading import vocabulary as words
from analytics.data.reading.grid import Flags, Grid, Rows, positions
from analytics.data.reading.vocabulary import Role

_Row = list[str]


@dataclass(frozen=True)
class Header:
    """By column: a unique name, the label that says what it holds, the series it belongs to, and all labels.

    ``width`` is the number of cells in the header row (0 if there is none); ``preamble`` is the text above.
    """

    names: list[str]
    fields: list[str]
    series: list[str]
    labels: list[tuple[str, ...]]
    width: int
    preamble: str


def _merged(row: _Row, columns: list[int]) -> _Row:
    """Spread each label over the blanks to its right, as merged cells leave them."""
    row = list(row)
    label = ""
    for j in columns:
        label = row[j] = row[j] or label
    return row


def _align(rows: list[_Row], lengths: Rows, used: list[int], date_column: int | None) -> None:
    """R and pandas print no header over the row names, which leaves every name one column too far left."""
    if not rows or len(used) < 2 or used[0] != 0:
        return
    last = used[-1]
    index_name_below = len(rows) > 1 and lengths[-1] == 1 and words.names_dates(rows[-1][0])
    i = -2 if index_name_below else -1
    first = rows[i][0]
    one_short = lengths[i] == last and rows[i][last - 1]
    already_over_dates = words.names_dates(first) and date_column != 1
    is_title = last == 1 and (len(first.split()) > 2 or not first.isprintable())
    if one_short and not already_over_dates and not is_title:
        rows[i] = ["", *rows[i][:-1]]


def _header_rows(rows: list[_Row], lines: Rows, values: list[int], key: int) -> list[int]:
    """Walk up from the data, past any stray line, through adjoining rows that have labels over the values."""
    picked: list[int] = []
    for i in reversed(range(len(rows))):
        labelled = any(rows[i][j] for j in values)
        if picked:
            adjoins = lines[picked[-1]] - lines[i] == 1
            only_a_remark = len(picked) == 1 and rows[picked[0]][key].endswith(":")
            # Rows such as "Units" and "Source" describe the same columns even with a blank line between them.
            described = len(picked) > 1 and all(rows[k][j] for k in (i, *picked) for j in (key, *values))
            if not labelled or not (adjoins or only_a_remark or described):
                break
        if labelled:
            picked.append(i)
    return picked[::-1]


def _field_row(block: list[_Row], values: list[int], key: int) -> int:
    """The row that says what each column holds."""

    def score(i: int) -> tuple[bool, bool, bool, bool, int]:
        labels = [block[i][j] for j in values]
        corner = words.plain(block[i][key])
        holds_figures = any(label[:1].isdigit() and not label.isalnum() for label in labels)
        heads_dates = bool(words.DATE.search(corner)) and len(corner.split()) <= 2 and not holds_figures
        roles = {words.role(label) for label in labels if len(label) < 30 and len(values) > 1}
        known = bool(roles - {Role.UNKNOWN, Role.NEVER})
        # A row of tickers may hold LOW or OPEN, but not a close.
        has_close = bool(roles & {Role.ADJUSTED, Role.CLOSE})
        place = i if corner else -i  # the lowest row with a corner label, or the highest without one
        return heads_dates, known, has_close, not corner, place

    return max(range(len(block)), key=score)


def _fields_and_series(fields: _Row, others: list[_Row], title: _Row, values: list[int], key: int) -> tuple[_Row, _Row]:
    """Find the row that names each column's series. ``title`` is the row above the header."""
    width = len(fields)
    distinct = len({fields[j] for j in values})
    if distinct < len(values):
        # Tables side by side often have their names over their date columns.
        spread = [*(_merged(row, values) for row in others), _merged(title, list(range(width)))]
        named = [row for row in spread if len({(row[j], fields[j]) for j in values}) > distinct]
        fields = _merged(fields, values) if named else fields
    else:
        named = [
            row for row in others if words.IDENTIFIER.search(words.plain(row[key])) and all(row[j] for j in values)
        ]
    series = [""] * width
    if not named:
        return fields, series
    upside_down = sum(words.role(named[0][j]) < words.role(fields[j]) == Role.UNKNOWN for j in values) > len(values) / 2
    fields = list(fields)
    for j in values:
        if upside_down:
            series[j] = fields[j]
            fields[j] = named[0][j] or fields[j]
        else:
            series[j] = named[0][j]
    return fields, series


def _unique_names(fields: _Row, series: _Row) -> _Row:
    several = len(set(series) - {""}) > 1
    names = []
    seen = set()
    for j, field in enumerate(fields):
        name = (f"{series[j]} {field}".strip() if several else field) or f"Column {j + 1}"
        names.append(f"{name} (column {j + 1})" if name in seen else name)
        seen.add(name)
    return names


def find_header(grid: Grid, above: Rows, numbers: Flags, text: Flags, date_column: int | None) -> Header:
    """``above`` are the filled rows over the data; ``numbers`` and ``text`` classify a sample of the data."""
    width = grid.width
    key = date_column or 0
    values = [j for j in positions(numbers.any(axis=0)) if j != date_column]
    blank = [""] * width
    rows = [[" ".join(cell.split()).lstrip("#").strip() for cell in row] for row in grid.block(above)]
    _align(rows, grid.lengths[above], positions((numbers | text).any(axis=0)), date_column)
    picked = _header_rows(rows, above, values, key)
    preamble = " ".join(cell for i, row in enumerate(rows) if i not in picked for cell in row if cell)
    if not picked:
        return Header(_unique_names(blank, blank), blank, blank, [()] * width, 0, preamble)

    block = [rows[i] for i in picked]
    main = len(block) - 1 if date_column is None else _field_row(block, values, key)
    title = rows[picked[0] - 1] if picked[0] else blank
    fields, series = _fields_and_series(block[main], block[:main] + block[main + 1 :], title, values, key)
    labels = [tuple(dict.fromkeys(filter(None, (series[j], *(row[j] for row in block))))) for j in range(width)]
    # Central banks list their series' codes and descriptions above the table.
    for row in rows[: picked[0]]:
        if row[0] and row[0] in fields and fields.index(row[0]) in values and len(row) > 1 and row[1]:
            labels[fields.index(row[0])] += (row[1],)
    labelled_to = max(j + 1 for row in block for j in range(width) if row[j])
    return Header(_unique_names(fields, series), fields, series, labels, labelled_to, preamble)
