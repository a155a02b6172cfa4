"""Tables as LaTeX and as Markdown, with the digits that the page shows. Text never becomes markup."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Mapping, Sequence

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
_LONGEST_ON_A_PAGE = 40  # rows
_WIDEST_ON_A_PAGE = 100  # characters
_COLUMN_GAP = 3  # characters
_NARROWEST_HEADING = 10  # characters, before it takes a second line
_WIDEST_CELL = 45  # characters, before its column becomes a paragraph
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


def _is_wide(headings: Sequence[Sequence[str]], widths: Sequence[int]) -> bool:
    columns = [max([min(width, _WIDEST_CELL), *map(len, lines)]) for lines, width in zip(headings, widths, strict=True)]
    return sum(columns) + _COLUMN_GAP * len(columns) > _WIDEST_ON_A_PAGE


def _latex_row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def latex(table: Table) -> str:
    """A booktabs table, scaled down if it is too wide for a page, or a longtable if it is too long for one."""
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
    if len(body) > _LONGEST_ON_A_PAGE:
        packages = "booktabs,longtable"
        start = [f"\\begin{{longtable}}{{{shape}}}", _latex_row([caption]), *head, r"\endfirsthead", *head, r"\endhead"]
        end = [r"\end{longtable}", *note]
    elif _is_wide(headings, widths):
        packages = "booktabs,graphicx"
        scaled = f"\\resizebox{{\\linewidth}}{{!}}{{\\begin{{tabular}}{{{shape}}}"
        start = [r"\begin{table}[htbp]", r"\centering", caption, scaled, *head]
        end = [r"\end{tabular}}", *note, r"\end{table}"]
    else:
        packages = "booktabs"
        start = [r"\begin{table}[htbp]", r"\centering\small", caption, f"\\begin{{tabular}}{{{shape}}}", *head]
        end = [r"\end{tabular}", *note, r"\end{table}"]
    code = "\n".join([*start, *rows, *end])
    engine = ", and XeLaTeX or LuaLaTeX with a font for all its letters" if max(code) > _LAST_LATIN else ""
    return f"% Needs \\usepackage{{{packages}}}{engine}\n{code}\n"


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
