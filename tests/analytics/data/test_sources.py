"""Files laid out as data sources and spreadsheets write them. Each is built here from a known series."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from analytics import InputError, read_series
from analytics.errors import AmbiguousInputError

N = 120
RNG = np.random.default_rng(7)
DAYS = pd.bdate_range("2019-01-02", periods=N)
LATER = pd.bdate_range("2019-02-01", periods=N)
HOURS = pd.date_range("2021-03-01", periods=N, freq="h")
MONTHS = pd.date_range("1995-01-01", periods=N, freq="MS")
QUARTERS = pd.date_range("1960-01-01", periods=N, freq="QS")
YEARS = pd.date_range("1900-01-01", periods=N, freq="YS")
PRICE, OTHER = (np.round(start * np.exp(RNG.normal(0, 0.012, N).cumsum()), 2) for start in (100, 50))
PERCENT = np.round(RNG.normal(0.5, 4, N), 2)
RATE = np.round(3 + np.linspace(0, 2, N) + RNG.normal(0, 0.02, N), 2)
EPOCH = pd.Timestamp("1899-12-30")


def table(header, row, dates=DAYS, p=PRICE):
    """``row`` is a template over the date d, the price p, another price o, a percent r and a rate y."""
    rows = zip(dates, p, OTHER, PERCENT, RATE, strict=True)
    lines = [row.format(d=d, p=p, o=o, r=r, y=y, n=n + 1) for n, (d, p, o, r, y) in enumerate(rows)]
    return "\n".join([header, *lines] if header else lines) + "\n"


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(stream)
    return stream.getvalue()


def check(source, values, dates=DAYS, kind="prices", **options):
    series = read_series(source, **options)
    np.testing.assert_allclose(series.observations, values)
    assert list(series.observations.index) == list(dates)
    assert series.kind == kind
    return series


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date,Last,Close", "{o},{p}"),
        ("Date,Last Price,Close Price", "{o},{p}"),
        ("Date,Last,Settle", "{o},{p}"),
        ("Datum,Högsta kurs,Stängningskurs", "{o},{p}"),
        ("Date,Close,Dividend Adjusted Close", "{o},{p}"),
        ("Date,SP500,Consumer Price Index,Real Price", "{p},{o},{o}"),
        ("Date,iShares Core", "{p}"),
        ("TIME_PERIOD,OBS_VALUE,DECIMALS", "{p},4"),
        ("Date,Close,", "{p},{n}"),
        ("Date,Value", "{p}*"),
    ],
)
def test_default_column(header, cells):
    check(table(header, "{d:%Y-%m-%d}," + cells), PRICE)


@pytest.mark.parametrize(
    ("header", "row", "dates"),
    [
        ("<DATE>\t<TIME>\t<CLOSE>", "{d:%Y.%m.%d}\t{d:%H:%M:%S}\t{p}", HOURS),
        ("", "{d:%Y%m%d %H%M%S};{p}", HOURS),
        ("", "{d:%Y%m%d},{d:%H%M},{p}", HOURS),
        ("", "{d.year} {d.month} {d.day} {p}", DAYS),
        ("Monat;Kurs", "{d:%m.%Y};{p}", MONTHS),
        ("yyyyq,Index", "{d.year}{d.quarter},{p}", QUARTERS),
        ('"date" "open" "close"', '"{n}" {d:%Y-%m-%d} {o} {p}', DAYS),
        ("        Close  Adj Close\nDate", "{d:%Y-%m-%d}  {o}  {p}", DAYS),
        ('"Date","Note","Close"', '"{d:%Y-%m-%d}","a, b","{p}"', DAYS),
        ('"Date","Note","Close"', '"{d:%Y-%m-%d}","a ""b"", c","{p}"', DAYS),
    ],
)
def test_dates_and_headers(header, row, dates):
    check(table(header, row, dates), PRICE, dates)


def test_decimal_years():
    check("time,x\n" + "".join(f"{1995 + i / 12:.3f},{p}\n" for i, p in enumerate(PRICE)), PRICE, MONTHS)


@pytest.mark.parametrize("title", ["The bill return is the simple daily rate\n", "Daily returns, in percent"])
def test_a_title_does_not_label_the_date_column(title):
    series = check(table(f"{title}\n,Mkt-RF,SMB", "{d:%Y%m%d},{r},{r}"), PERCENT, kind="returns")
    assert series.units == "percent"


def test_padded_tables_stay_apart():
    first = table("  Value Weighted Returns\n        Lo 10   Hi 10", "{d:%Y%m} {y:7.2f} {r:7.2f}", MONTHS)
    second = table("  Equal Weighted Returns\n        Lo 10   Hi 10", "{d:%Y%m} {r:7.2f} {y:7.2f}", MONTHS)
    check(f"{first}\n{second}", PERCENT, MONTHS, "returns", column="Hi 10")


def test_dates_half_converted_by_a_spreadsheet():
    cells = [pd.Timestamp(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}" for d in DAYS]
    check(workbook(data=[("Date", "Close"), *zip(cells, PRICE, strict=True)]), PRICE)


def test_side_by_side_tables_keep_their_own_dates():
    rows = [(a, p, None, b, o) for a, p, b, o in zip(DAYS, PRICE, LATER, OTHER, strict=True)]
    header = [("AAA", None, None, "BBB"), ("Date", "PX_LAST", None, "Date", "PX_LAST")]
    check(workbook(data=header + rows), OTHER, LATER, column="BBB")
    serials = "".join(f"{(a - EPOCH).days},{p},{(b - EPOCH).days},{o}\n" for a, p, _, b, o in rows)
    check("Date,A,Date,B\n" + serials, OTHER, LATER, column="B")


def test_a_sheet_for_each_ticker():
    first, second = ([("Date", "Close"), *zip(DAYS, prices, strict=True)] for prices in (PRICE, OTHER))
    check(workbook(AAA=first, BBB=second), OTHER, column="BBB")


def test_workbook_of_unsplit_lines():
    check(workbook(data=[[line] for line in table("Date,Close", "{d:%Y-%m-%d},{p}").split()]), PRICE)


def test_zip_with_a_description():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("status.txt", "No gaps found.")
        archive.writestr("data.csv", table("Date,Close", "{d:%Y-%m-%d},{p}"))
    check(stream.getvalue(), PRICE)


def test_years_down_and_months_across():
    rows = [f"{1995 + i}," + ",".join(f"{r}%" for r in year) + ",9%" for i, year in enumerate(PERCENT.reshape(-1, 12))]
    header = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,YTD"
    check("\n".join([header, *rows[::-1]]), PERCENT, MONTHS, "returns")


@pytest.mark.parametrize(("dates", "form"), [(DAYS, "%Y-%m-%d"), (YEARS, "%Y")])
def test_time_running_across(dates, form):
    rows = [["Name", *dates.strftime(form)], ["AAA", *PRICE], ["BBB", *OTHER]]
    check("\n".join(",".join(map(str, row)) for row in rows), OTHER, dates, column="BBB")


@pytest.mark.parametrize(
    ("header", "first", "second", "wanted"),
    [
        ("date,ticker,close", "RY", "NA", "NA"),
        ("date,KEY,CURRENCY,OBS_VALUE", "D.USD,USD", "D.JPY,JPY", "JPY"),
        ("date,D1,Value", "EUR1", "USD1", "USD1"),
    ],
)
def test_long_tables(header, first, second, wanted):
    text = table(header, f"{{d:%Y-%m-%d}},{first},{{p}}\n{{d:%Y-%m-%d}},{second},{{o}}")
    check(text, PRICE)
    check(text, OTHER, column=wanted)


def test_a_shared_code_does_not_join_two_tickers():
    text = table("date,code,ticker,close", "{d:%Y-%m-%d},XNYS,AAA,{p}")
    check(text + table("", "{d:%Y-%m-%d},XNYS,BBB,{o}", DAYS + pd.Timedelta(weeks=52)), PRICE)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date,T10Y2Y", "{y}"),
        ("Date,TB3MS", "{y}"),
        ("Datum,Rendite", "{y}"),
        ("Government bond yields\n\nDate,Canada", "{y}"),
        ("Title,Cash Rate\nUnits,Per cent\n\nSource,Bank\nSeries ID,ABCD", "{y}"),
        ("TIME_PERIOD,Measure,OBS_VALUE", "Long-term interest rates,{y}"),
    ],
)
def test_interest_rates_are_levels(header, cells):
    check(table(header, "{d:%Y-%m-%d}," + cells), RATE, kind="levels")


def test_a_price_that_goes_negative_once_is_a_level():
    prices = np.where(np.arange(N) == 60, -PRICE * 0.92, PRICE).round(2)
    check(table("Date,Spot Price", "{d:%Y-%m-%d},{p}", p=prices), prices, kind="levels", repair=False)


def test_smooth_fund_returns_are_not_prices():
    returns = np.round(0.8 + PERCENT / 25, 2)
    series = check(table("Date,Alpha LP", "{d:%Y-%m-%d},{p}", MONTHS, returns), returns, MONTHS, "returns")
    assert series.units == "percent"


@pytest.mark.parametrize("code", [-1, 9999999])
def test_missing_codes_among_prices(code):
    kept = np.arange(N) % 50 != 7
    check(table("Date,Close", "{d:%Y-%m-%d},{p}", p=np.where(kept, PRICE, code)), PRICE[kept], DAYS[kept])


def test_full_width_digits():
    check(table("Date,Close", "{d:%Y-%m-%d},{p}").replace("1", "１"), PRICE)


def test_a_bad_first_date_is_reported():
    text = table("Date,Close", "{d:%Y-%m-%d},{p}").replace("2019-01-02", "oops")
    series = check(text, PRICE[1:], DAYS[1:])
    assert series.column == "Close"
    assert "'oops'" in series.warnings[0]


def test_unreadable_dates_do_not_pass_for_none():
    with pytest.raises(AmbiguousInputError, match="cannot be read"):
        read_series(table("", "508/{d:%m/%d},{p}", DAYS[::-1]))


def test_row_numbers_are_not_prices():
    with pytest.raises(InputError, match="No column looks like"):
        read_series(table('"","date"', '"{n}",{d:%Y-%m-%d}'))


def test_a_long_iso_column_with_a_bad_cell_in_the_middle():
    stamps = pd.date_range("2020-01-01", periods=3000, freq="h")
    prices = np.resize(PRICE, stamps.size)
    text = pd.Series(prices, stamps, name="Close").to_csv()
    check(text, prices, stamps)
    check(text.replace(str(stamps[700]), "?"), np.delete(prices, 700), stamps.delete(700))


def test_one_missing_quarter_is_a_gap():
    dates = pd.date_range("1960-01-01", periods=N + 1, freq="QS").delete(40)
    assert "1969-10-01 to 1970-04-01" in check(table("Date,Close", "{d:%Y-%m-%d},{p}", dates), PRICE, dates).mends[0]
