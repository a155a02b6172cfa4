"""Tables as LaTeX, Markdown and CSV, and the references of the Method folds."""

import io
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

import analytics as ms
from components import text
from components.blocks import Column, Table
from components.exports import references
from components.exports.document import Document
from components.exports.markup import latex, latex_text, markdown
from components.exports.tables import table_csv, workbook
from components.page import draw
from components.panels import PANELS

AWKWARD = ["S&P 500", "a|b", "a#b", r"\input{x} 5%", "<b>x</b> &amp;", "[a](http://b)", "*a* _b_ `c` $d$ ~~e~~", "沪深"]


def table_of(names, caption=""):
    frame = pd.DataFrame({"name": names, "value": -0.012})
    return Table("A & B", frame, [Column("name", "Series", str), Column("value", "ζ = 1", text.percent)], caption)


def test_a_small_table_in_latex():
    assert latex(table_of(["S&P 500"], "p ≤ 0.05.")).splitlines() == [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table}[!htbp]",
        r"\centering\small",
        r"\caption{A \& B}",
        r"\resizebox*{!}{\ifdim\totalheight>0.75\textheight 0.75\textheight\else\totalheight\fi}{%",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"Series & $\zeta$ = 1 \\",
        r"\midrule",
        r"S\&P 500 & $-$1.2\% \\",
        r"\bottomrule",
        r"\end{tabular}}}",
        r"\par\smallskip{\footnotesize p $\leq$ 0.05.\par}",
        r"\end{table}",
    ]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("a_b^c~#", r"a\_b\textasciicircum{}c\textasciitilde{}\#"),
        ("1.2×10⁻⁵", r"1.2$\times$10$^{-5}$"),
        ("log₁₀ λΔ", r"log$_{10}$ $\lambda$$\Delta$"),
        ("[1]\n\nMüller--x", r"{[}1{]} M{\"u}ller-{}-x"),
        ("<0.001*\u2007", "$<$0.001{*}"),
    ],
)
def test_latex_prints_text_as_it_is(words, expected):
    assert latex_text(words) == expected


def test_latex_continues_a_long_table_and_says_what_another_script_needs():
    code = latex(table_of(["沪深"] * 41, "The note."))
    assert "XeLaTeX" in code.splitlines()[0]
    assert (code.count("沪深"), code.count(r"\begin{table}"), code.count("The note.")) == (41, 2, 1)


def test_latex_continues_a_wide_table_with_the_rows_names():
    columns = [Column("name", "Series", str), *[Column("x", "Mean")] * 20]
    code = latex(Table("Wide", pd.DataFrame({"name": ["Gold"], "x": [0.123]}), columns))
    assert (code.count("0.123"), code.count("Gold"), code.count(r"\begin{table}")) == (20, 2, 2)


def test_a_markdown_parser_gives_back_any_names():
    rng = np.random.default_rng(0)
    names = [*AWKWARD, *("".join(rng.choice(list("ab\\`*_[]()<>|~&$!#;-"), 8)) for _ in range(200))]
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown(table_of(names)))
    cells = re.findall(r"<td[^>]*>(.*?)</td>", page)
    assert not any("<" in cell for cell in cells)
    assert list(map(unescape, cells[::2])) == names
    assert set(cells[1::2]) == {"−1.2%"}


def test_a_csv_with_a_hash_in_a_name_reads_as_advised():
    found = pd.read_csv(io.BytesIO(table_csv(table_of(AWKWARD), {"Data": "a#b"})), comment="#")
    assert found["Series"].tolist() == AWKWARD
    assert (found["ζ = 1"] == -0.012).all()


def test_the_workbooks_data_columns_have_different_names():
    series = ms.read_series(b"Return\n" + b"0.01\n-0.02\n0.005\n" * 20, name="mine.csv")
    data = pd.read_excel(io.BytesIO(workbook(Document("Mine", series, {}, {}, []))), "Data", engine="calamine")
    assert data.columns.tolist() == ["When", "Return", "Return used"]


def test_citations_are_found_in_the_ways_that_panels_write_them():
    found = references.cited_in(["Kupiec's (1995) test.", "Ibragimov and Müller (2010, 2016); Smith and Kim (2006)."])
    assert [reference.year for reference in found] == [1995, 2010, 2016]


def test_every_panel_has_references_and_their_keys_differ():
    assert all(references.cited_in([panel.citation]) for panel in PANELS)
    entries = references.bibtex(references.REFERENCES.values())
    assert entries.isascii()
    assert len(set(re.findall(r"@\w+\{(\w+),", entries))) == len(references.REFERENCES)


def test_wongs_reference_is_that_of_his_cover_page():
    (wong,) = references.cited_in(["Wong (2020)"])
    assert str(wong).endswith("Journal of Financial Econometrics 18(2), 307–332. doi:10.1093/jjfinec/nbz011")
    assert "title = {A {GMM} skewness" in wong.bibtex
    assert "pages = {307--332}" in wong.bibtex


def test_a_date_is_kept_in_one_piece():
    before, date, after = draw.whole_dates("From 2008-09-15 on.")
    assert (before, date.children, after) == ("From ", "2008-09-15", " on.")
