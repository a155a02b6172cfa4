"""Any series in any supported dialect reads back the same, and any other bytes give InputError."""

import csv
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.reading.grid import MAX_BYTES, MAX_ROWS

DATE_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d-%b-%Y", "%B %d, %Y", "%Y/%m/%d 16:00"]
DATE_FORMATS += ["%Y-%m-%dT00:00:00+09:00", "epoch", "serial"]
HEADERS = [("Date", "Close"), ("DATE", "adj close"), ("Datum", "Schlusskurs"), ("Fecha", "Último"), None]


def written(day, style):
    if style == "epoch":
        return str(int(day.timestamp()))
    return str((day - pd.Timestamp("1899-12-30")).days) if style == "serial" else day.strftime(style)


def packed(name, data):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return out.getvalue()


@st.composite
def series(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    size, level = draw(st.integers(40, 200)), draw(st.sampled_from([0.7, 50, 1000, 30_000]))
    days = pd.date_range(
        draw(st.dates(pd.Timestamp("1980-01-01").date(), pd.Timestamp("2005-01-01").date())),
        periods=size,
        freq=draw(st.sampled_from(["B", "W", "MS", "ME"])),
    )
    return pd.Series(level * np.exp(rng.standard_normal(size).cumsum() / 100), days).round(4)


@settings(max_examples=300)
@given(
    prices=series(),
    dates=st.sampled_from(DATE_FORMATS),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from(["", ",", ".,", " ,", "'."]),
    currency=st.sampled_from(["{}", "${}", "{} €"]),
    header=st.sampled_from(HEADERS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    extras=st.sets(st.sampled_from(["reversed", "title", "footer", "blank", "repeat", "zip", "gzip"])),
)
def test_text_dialects_read_back(prices, dates, separator, marks, currency, header, encoding, newline, extras):
    thousands, point = marks[:-1], marks[-1:] or "."
    numbers = (f"{value:,.4f}".translate({44: thousands, 46: point}) for value in prices)
    rows = [[written(day, dates), currency.format(number)] for day, number in zip(prices.index, numbers, strict=True)]
    if "repeat" in extras:
        rows.insert(7, rows[7])
    if "blank" in extras:
        rows.insert(20, [])
    rows = rows[::-1] if "reversed" in extras else rows
    top = [["Prices of some fund"], []] * ("title" in extras) + ([header] if header else [])
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=newline).writerows(
        top + rows + [[], ["Source: a vendor"]] * ("footer" in extras)
    )
    data = out.getvalue().encode(encoding)
    data = packed("a.csv", data) if "zip" in extras else gzip.compress(data) if "gzip" in extras else data
    found = ms.read_series(data)
    assert found.kind == "prices" and list(found.observations.index) == list(prices.index)
    assert_allclose(found.observations, prices, rtol=1e-12)


@given(prices=series(), row=st.integers(0, 5), column=st.integers(0, 3))
def test_workbooks_and_parquet_read_back(prices, row, column):
    frame, book = prices.rename_axis("Date").to_frame("Close"), io.BytesIO()
    frame.to_excel(book, startrow=row, startcol=column, engine="openpyxl")
    for data in (book.getvalue(), frame.to_parquet(), frame.tz_localize("Asia/Tokyo").reset_index().to_parquet()):
        found = ms.read_series(data).observations
        assert list(found.index) == list(prices.index)
        assert_allclose(found, prices, rtol=1e-12)


@given(
    seed=st.integers(0, 10_000), style=st.sampled_from(["decimal", "percent", "sign", "brackets"]), dated=st.booleans()
)
def test_returns_read_back_as_decimals(seed, style, dated):
    returns = (np.random.default_rng(seed).standard_t(5, 300) / 100).round(5)
    spell = {
        "decimal": lambda r: f"{r:.5f}",
        "percent": lambda r: f"{100 * r:.3f}",
        "sign": lambda r: f"{r:.3%}",
        "brackets": lambda r: f"({-r:.3%})" if r < 0 else f"{r:.3%}",
    }[style]
    days = pd.bdate_range("2001-01-01", periods=300).strftime("%Y-%m-%d,") if dated else [""] * 300
    found = ms.read_series("\n".join(day + spell(r) for day, r in zip(days, returns, strict=True)).encode())
    assert found.kind == "returns" and found.dated == dated
    assert_allclose(found.returns, returns, atol=1e-12)


def reads_or_refuses(data):
    try:
        found = ms.read_series(data)
    except ms.InputError as error:
        assert str(error)
    else:
        assert np.isfinite(ms.with_answers(found, "keep_all").returns).all()
        assert found.observations.index.is_monotonic_increasing
        assert found.describe()["observations"] == found.observations.size


CELLS = [
    "",
    "1",
    "0",
    "-2.5",
    "1,5",
    "1e999",
    "2020-01-02",
    "31/12/99",
    "Date",
    "Close",
    '"',
    "%",
    "NaN",
    "٣",
    "12:30",
    "x",
]


@settings(max_examples=300)
@given(
    st.binary(max_size=300)
    | st.text().map(lambda text: text.encode(errors="ignore"))
    | st.tuples(st.sampled_from([b"PK\x03\x04", b"PAR1", b"\x1f\x8b", b"\xff\xfe"]), st.binary()).map(b"".join)
    | st.tuples(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=12), st.sampled_from(",;\t ")).map(
        lambda table: "\n".join(table[1].join(row) for row in table[0]).encode()
    )
)
def test_other_bytes_never_crash(data):
    reads_or_refuses(data)


@settings(max_examples=200)
@given(
    prices=series(), edits=st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=3)), max_size=6), kind=st.booleans()
)
def test_damaged_files_never_crash(prices, edits, kind):
    frame = prices.to_frame("Close")
    data = bytearray(frame.to_csv().encode() if kind else frame.to_parquet())
    for place, junk in edits:
        at = int(place * (len(data) - 1))
        data[at : at + 2] = junk
    reads_or_refuses(bytes(data))


def test_limits_are_enforced_before_reading(tmp_path):
    with (big := tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    for source, why in (
        (big, "MB"),
        (packed("a.csv", b"1" * (MAX_BYTES + 1)), "Unpacked"),
        (b"1\n" * (MAX_ROWS + 2), "rows"),
    ):
        with pytest.raises(ms.InputError, match=f"{why}.*over the limit"):
            ms.read_series(source)


def test_an_ambiguous_file_asks_and_takes_the_answer():
    data = "\n".join(f"01/07/{1980 + i},{100 + i}" for i in range(40)).encode()
    with pytest.raises(ms.AmbiguousInputError) as asked:
        ms.read_series(data)
    assert (asked.value.option, set(asked.value.answers)) == ("date_order", {"dmy", "mdy"})
    assert [ms.read_series(data, date_order=order).observations.index[0].month for order in ("dmy", "mdy")] == [7, 1]
