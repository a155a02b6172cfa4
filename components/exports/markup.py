"""Tables as LaTeX and as Markdown, with the digits that the page shows. Text never becomes markup."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from components.blocks import Table

_SPECIAL = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    # After a row's end, a bracket or a star would be read as its argument.
    **{char: f"{{{char}}}" for char in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
    "…": r"\ldots{}",
}
_SYMBOLS = {
    "<": "<",
    ">": ">",
    "−": "-",
    "×": r"\times",
    "·": r"\cdot",
    "±": r"\pm",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "≠": r"\neq",
    "√": r"\surd",
    "∞": r"\infty",
    "→": r"\rightarrow",
    "′": "'",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"'}
_SCRIPTS = {"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "_": "₀₁₂₃₄₅₆₇₈₉₊₋ₜₕ"}
_PIECES = re.compile("|".join([*(f"[{chars}]+" for chars in _SCRIPTS.values()), "-(?=-)", "."]))
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|~&$@^]|(?<=\w):(?=//)|(?<=www)\.")
_LONGEST_ON_A_PAGE = 36  # rows
_MOST_COLUMNS = 12  # any more would be scaled down too far to read
_NARROWEST_HEADING = 10  # characters, before it takes a second line
_WIDEST_CELL = 45  # characters, before its column becomes a paragraph
# Each opens a box that shrinks what it holds only if that is too large. The height leaves room for the note.
_TO_THE_HEIGHT = r"\resizebox*{!}{\ifdim\totalheight>0.75\textheight 0.75\textheight\else\totalheight\fi}{%"
_TO_THE_WIDTH = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
_LAST_LATIN = "\u017f"  # pdfLaTeX has no letters beyond it


def _one_line(words: str) -> str:
    return " ".join("".join(char if char.isprintable() else " " for char in words).split())


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.lower() if letter.islower() else name.capitalize()


def _latex_piece(match: re.Match[str]) -> str:
    piece = match[0]
    for mark, chars in _SCRIPTS.items():
        if piece[0] in chars:
            return f"${mark}{{{unicodedata.normalize('NFKC', piece).replace('−', '-')}}}$"
    if match.string.startswith("--", match.start()):
        return "-{}"  # two hyphens would make a dash
    if piece in _SYMBOLS:
        return f"${_SYMBOLS[piece]}$"
    if piece in _GREEK:
        return f"$\\{_greek(piece)}$"
    letter, *marks = list(unicodedata.normalize("NFD", piece))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"{{\\{_ACCENTS[marks[0]]}{letter}}}"
    return _SPECIAL.get(piece, piece)


def latex_text(words: str) -> str:
    """LaTeX that prints these words as they are."""
    return _PIECES.sub(_latex_piece, _one_line(words))


def _latex_cell(cell: str) -> str:
    """A p-value's star hangs outside its column, so that the digits line up."""
    return re.sub(r"(?<=\d)\{\*\}$", r"\\rlap{*}", latex_text(cell))


def _heading_lines(label: str, width: int) -> list[str]:
    return textwrap.wrap(label, max(width, _NARROWEST_HEADING), break_long_words=False, break_on_hyphens=False)


def _latex_heading(lines: Sequence[str], align: str) -> str:
    stacked = r" \\ ".join(map(latex_text, lines))
    return f"\\shortstack[{align}]{{{stacked}}}" if len(lines) > 1 else stacked


def _latex_row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _float(table: Table) -> str:
    body = table.body
    widths = [max((len(row[i]) for row in body), default=0) for i in range(len(table.columns))]
    aligns = ["l" if i in table.text_columns else "r" for i in range(len(widths))]
    shape = "".join(
        r"p{0.4\linewidth}" if width > _WIDEST_CELL else align for width, align in zip(widths, aligns, strict=True)
    )
    headings = list(map(_heading_lines, table.head, widths))
    head = [r"\toprule", _latex_row(list(map(_latex_heading, headings, aligns))), r"\midrule"]
    rows = [*(_latex_row(list(map(_latex_cell, row))) for row in body), r"\bottomrule"]
    caption = f"\\caption{{{latex_text(table.title)}}}"
    note = [f"\\par\\smallskip{{\\footnotesize {latex_text(table.caption)}\\par}}"] if table.caption else []
    start = [r"\begin{table}[!htbp]", r"\centering\small", caption, _TO_THE_HEIGHT, _TO_THE_WIDTH]
    tabular = [f"\\begin{{tabular}}{{{shape}}}", *head, *rows, r"\end{tabular}}}"]
    return "\n".join([*start, *tabular, *note, r"\end{table}"])


def _evenly(count: int, most: int) -> list[slice]:
    """The fewest runs of at most ``most``, all of about one length."""
    runs = max(math.ceil(count / most), 1)
    return [slice(count * run // runs, count * (run + 1) // runs) for run in range(runs)]


def _pieces(table: Table) -> list[Table]:
    """Of a size that a page can hold. Each repeats the columns that name a row, and the last has the note."""
    names = table.columns[: 2 if table.text_columns[:2] == [0, 1] else 1]
    others = table.columns[len(names) :]
    pieces = [
        replace(table, frame=table.frame.iloc[rows], columns=[*names, *others[columns]], caption="")
        for columns in _evenly(len(others), _MOST_COLUMNS - len(names))
        for rows in _evenly(len(table.frame), _LONGEST_ON_A_PAGE)
    ]
    pieces[1:] = [replace(piece, title=f"{table.title} (continued)") for piece in pieces[1:]]
    return [*pieces[:-1], replace(pieces[-1], caption=table.caption)]


def latex(table: Table) -> str:
    """A booktabs table that fits the page. A long or wide one is continued in further tables."""
    code = "\n\n".join(map(_float, _pieces(table)))
    engine = ", and XeLaTeX or LuaLaTeX with a font for all its letters" if max(code) > _LAST_LATIN else ""
    return f"% Needs \\usepackage{{booktabs,graphicx}}{engine}\n{code}\n"


def _markdown_text(words: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", _one_line(words))


def markdown(table: Table) -> str:
    """A pipe table between its title and its caption, padded so that it also reads well as plain text."""
    head, *body = [list(map(_markdown_text, row)) for row in (table.head, *table.body)]
    widths = [max(3, *map(len, cells)) for cells in zip(head, *body, strict=True)]
    left = table.text_columns

    def line(cells: Sequence[str]) -> str:
        padded = [cell.ljust(widths[i]) if i in left else cell.rjust(widths[i]) for i, cell in enumerate(cells)]
        return f"| {' | '.join(padded)} |"

    rule = [":".ljust(width, "-") if i in left else ":".rjust(width, "-") for i, width in enumerate(widths)]
    parts = [f"**{_markdown_text(table.title)}**", "\n".join(map(line, (head, rule, *body)))]
    if table.caption:
        parts.append(f"Note: {_markdown_text(table.caption)}")
    return "\n\n".join(parts) + "\n"


MARKUPS: Mapping[str, Callable[[Table], str]] = {"tex": latex, "md": markdown}


def tables_as(suffix: str, tables: Sequence[Table], provenance: Mapping[str, str]) -> str:
    """One file of several tables, under a record of where they came from."""
    facts = [_one_line(f"{key}: {value}") for key, value in provenance.items()]
    record = [f"% {fact}" if suffix == "tex" else f"- {_markdown_text(fact)}" for fact in facts]
    return "\n".join([*record, "", *map(MARKUPS[suffix], tables)])
