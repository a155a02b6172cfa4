"""Name the columns from the rows above the data, however many there are."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.data.reading import vocabulary as words
from analytics.data.reading.grid import Grid, Rows
from analytics.data.reading.vocabulary import Role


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


def _merged(row: list[str], values: Rows) -> list[str]:
    """Spread each label over the blanks to its right, as merged cells leave them."""
    row, label = list(row), ""
    for j in values:
        label = row[j] = row[j] or label
    return row


def _primary(block: list[list[str]], values: Rows, key: int) -> int:
    def score(i: int) -> tuple[bool, bool, bool, int]:
        row, corner = block[i], words.plain(block[i][key])
        fields = any(
            words.role(row[j]) not in (Role.UNKNOWN, Role.NEVER) and len(row[j]) < 30 for j in values
        )
        dated = bool(words.DATE.search(corner)) and len(corner.split()) <= 2
        dated &= not any(any(c.isdigit() for c in row[j][:1]) and not row[j].isalnum() for j in values)
        return dated, fields and len(values) > 1, not corner, i if corner else -i

    return max(range(len(block)), key=score)


def find_header(
    grid: Grid, above: Rows, numbers: NDArray[np.bool_], text: NDArray[np.bool_], date_column: int | None
) -> Header:
    """``numbers`` and ``text`` classify a sample of the data rows."""
    width, key = numbers.shape[1], date_column or 0
    values = np.flatnonzero(numbers.any(axis=0) & (np.arange(width) != date_column))
    used = np.flatnonzero((numbers | text).any(axis=0))
    rows = [[" ".join(cell.split()).lstrip("#").strip() for cell in row] for row in grid.block(above, width)]
    if (
        rows
        and used.size > 1
        and grid.lengths[above[-1]] == used[-1]
        and not words.DATE.search(words.plain(rows[-1][0]))
    ):
        is_title = used[-1] == 1 and (len(rows[-1][0].split()) > 2 or not rows[-1][0].isprintable())
        if used[0] == 0 and not is_title and rows[-1][used[-1] - 1]:
            rows[-1] = ["", *rows[-1][:-1]]  # R leaves the row names without a header

    # Walk up from the data, past any stray line, through adjoining rows that have labels over the values.
    picked: list[int] = []
    for i in reversed(range(len(rows))):
        labelled = any(rows[i][j] for j in values)
        if picked and (
            (above[picked[-1]] - above[i] > 1 and not _is_metadata(rows, picked, key)) or not labelled
        ):
            break
        if labelled:
            picked.append(i)
    block = [rows[i] for i in reversed(picked)]
    preamble = " ".join(cell for i, row in enumerate(rows) if i not in picked for cell in row if cell)
    fallback = [f"Column {j + 1}" for j in range(width)]
    if not block:
        return Header(fallback, [""] * width, [""] * width, [()] * width, 0, preamble)

    main = _primary(block, values, key) if date_column is not None or len(block) == 1 else len(block) - 1
    fields, series = block[main], [""] * width
    others = [row for i, row in enumerate(block) if i != main]
    named = [
        row
        for row in others
        if words.IDENTIFIER.search(words.plain(row[key])) and all(row[j] for j in values)
    ]
    if len({fields[j] for j in values}) < values.size:
        filled = (_merged(row, values) for row in others)
        named = [
            row
            for row in filled
            if len({(row[j], fields[j]) for j in values}) > len({fields[j] for j in values})
        ]
        if named:
            fields = _merged(fields, values)
    if named:
        series = [label if j in values else "" for j, label in enumerate(named[0])]
        if (
            sum(words.role(series[j]) < words.role(fields[j]) == Role.UNKNOWN for j in values)
            > values.size / 2
        ):
            fields, series = (
                [series[j] or fields[j] for j in range(width)],
                [fields[j] * (j in values) for j in range(width)],
            )
    several = len(set(series) - {""}) > 1
    names, seen = [], set()
    for j in range(width):
        name = (f"{series[j]} {fields[j]}".strip() if several else fields[j]) or fallback[j]
        names.append(name if name not in seen else f"{name} (column {j + 1})")
        seen.add(name)
    labels = [
        tuple(dict.fromkeys(filter(None, (series[j], *(row[j] for row in block))))) for j in range(width)
    ]
    labelled_to = max(j + 1 for row in block for j in range(width) if row[j])
    return Header(names, fields, series, labels, labelled_to, preamble)


def _is_metadata(rows: list[list[str]], picked: list[int], key: int) -> bool:
    """Whether the rows picked so far are only remarks, with the real header still further up."""
    return len(picked) == 1 and rows[picked[0]][key].endswith(":")
