"""Containers, and layouts that could be misread without any error."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from analytics.data.reading.grid import MAX_ROWS
from tests.support.formats import DAYS, FRAME, PRICES, files, lines, ods

FILES = files()


@pytest.mark.parametrize("name", FILES)
def test_the_known_series_comes_back(name):
    series = ms.read_series(FILES[name])
    assert list(series.observations.index) == list(DAYS) and series.kind == "prices"
    assert_allclose(series.observations, PRICES)
    assert series.frequency.per_year == 252 and not series.warnings


@pytest.mark.parametrize("source", [PRICES, PRICES.rename(None), FRAME, FRAME.reset_index(), FRAME.tz_localize("CET")])
def test_pandas_objects_are_read_like_files(source):
    series = ms.read_series(source)
    assert list(series.observations.index) == list(DAYS)
    assert_allclose(series.returns, np.diff(np.log(PRICES)))


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (b'{"Note": "Call frequency exceeded."}', "no table.*frequency exceeded"),
        (FILES["JSON split"][:-20], "cut short"),
        (b"[" * 100_000, "damaged"),
        (b"<!DOCTYPE html><html><body>Sign in</body></html>", "no table"),
        (FILES["XML spreadsheet"][:-500], "cut short"),
        (FILES["Stata"][:200], "Stata"),
        (ods('<t:table-row t:number-rows-repeated="99999999"><t:table-cell o:value="1"/></t:table-row>'), "limit"),
    ],
    ids=range(7),
)
def test_a_container_without_a_table_says_why(data, why):
    with pytest.raises(ms.InputError, match=why):
        ms.read_series(data)


def test_an_identifier_splits_the_table_once_dates_repeat():
    longer = lines("Date,Symbol,Close", lambda _, d, p: f"{d:%Y-%m-%d},A,{p}")
    text = longer + "".join(f"{d:%Y-%m-%d},B,{2 * p}\n" for d, p in PRICES[:4].items())
    assert_allclose(ms.read_series(text).observations, PRICES)
    assert_allclose(ms.read_series(FILES["renamed"], column="OLD").observations, PRICES)


def test_a_ticker_leads_to_the_whole_history_of_its_permanent_code():
    text = lines("date,permno,ticker,prc", lambda i, d, p: f"{d:%Y%m%d},1,{'AB'[i > 50]},{p}\n{d:%Y%m%d},2,C,{3 * p}")
    assert_allclose(ms.read_series(text, column="B").observations, PRICES)


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ('"id","label"\n"X1","Overnight lending rate (%)"\n"X2","Other"\n\ndate,X1,X2', "{r},{o}", "X1"),
        ("Interbank overnight rate, daily\n\ndate,IUDX", "{r}", None),
        ("date,GS1,GS10,CP90", "{r},{r},{r}", "CP90"),
    ],
)
def test_a_rate_is_known_from_its_surroundings(header, row, column):
    text = lines(header, lambda _, d, p: f"{d:%Y-%m-%d}," + row.format(r=f"{p / 20:.4f}", o=p))
    assert ms.read_series(text, column=column).kind == "levels"


def test_rows_that_may_be_data_are_not_dropped_in_silence():
    text = lines("Date,Close", lambda i, d, p: f"{d:%Y-%m-%d}{';' if i in (9, 119) else ','}{p}")
    assert "2 rows that may be data" in ms.read_series(text).warnings[0]


def test_the_row_limit_leaves_room_for_a_header():
    assert ms.read_series(b"ret\n" + b"0.01\n-0.02\n" * (MAX_ROWS // 2)).returns.size == MAX_ROWS


class TestClosedDays:
    days = pd.bdate_range("2015-01-02", "2018-12-20")
    holidays = days[(days.day_of_year == 1) | ((days.month == 12) & (days.day == 25)) | (days.day_of_year == 185)]
    traded = pd.Series(50 * np.exp(np.random.default_rng(1).normal(0, 0.01, days.size).cumsum()), days).drop(holidays)

    def test_holidays_alone_get_a_warning(self):
        filled = self.traded.asfreq("B", method="ffill")
        assert "Holidays seem to be carried" in ms.read_series(filled).warnings[0]
        assert list(ms.read_series(filled, closed="drop").observations.index) == list(self.traded.index)

    def test_weekends_and_holidays_are_left_out_and_counted(self):
        filled = self.traded.asfreq("D", method="ffill")
        series = ms.read_series(filled)
        assert list(series.observations.index) == list(self.traded.index)
        assert series.dropped == {"market closed": filled.size - self.traded.size}
        assert ms.read_series(filled, closed="keep").observations.size == filled.size

    def test_an_unchanged_close_with_trading_stays(self):
        close = self.traded.copy()
        close.iloc[100] = close.iloc[99]
        bars = pd.DataFrame({"High": close + 0.1 + np.arange(close.size) % 2, "Low": close - 0.1, "Close": close})
        flat = pd.DataFrame(dict.fromkeys(bars, close.asfreq("B", method="ffill")[self.holidays]))
        assert list(ms.read_series(pd.concat([bars, flat]).sort_index()).observations.index) == list(close.index)

    def test_a_market_that_trades_at_weekends_keeps_them(self):
        always = self.traded.round(1).set_axis(pd.date_range("2015-01-01", periods=self.traded.size))
        series = ms.read_series(always)
        assert series.observations.size == always.size and series.frequency.per_year == 365
        assert ms.read_series(always, closed="drop").returns.ne(0).all()


@pytest.mark.parametrize(
    ("encoding", "header", "cell"),
    [
        ("cp1252", "Date;Ouverture;Clôture", "{} €"),
        ("cp1252", "Date;Open;Close", "£{}"),
        ("cp1250", "Data;Otwarcie;Zamknięcie", "{} zł"),
        ("cp1251", "Дата;Откр.;Цена", "{}"),
        ("cp1254", "Tarih;Açılış;Kapanış", "{}"),
        ("gbk", "日期;开盘;收盘", "{}"),
        ("big5", "日期;開盤;收盤", "{}"),
        ("cp932", "日付;始値;終値", "{}"),
        ("cp949", "일자;시가;종가", "{}"),
        ("utf-16", "日付;始値;終値", "{}"),
    ],
)
def test_the_close_is_found_in_any_usual_encoding(encoding, header, cell):
    closes = [101.5, 102.25, 100.75, 103.5]
    rows = [f"2024-01-0{day};{cell.format(close - 1)};{cell.format(close)}" for day, close in enumerate(closes, 2)]
    series = ms.read_series("\r\n".join([header, *rows]).encode(encoding))
    assert series.column == header.split(";")[-1]
    assert series.observations.tolist() == closes


def test_pounds_are_money_in_a_windows_code_page():
    text = "P&L (£m)\n" + "0.01\n-0.02\n0.005\n" * 20
    assert ms.read_series(text.encode("cp1252")).units == "money"


@pytest.mark.parametrize("encoding", ["utf-32", "utf-16-le"])
def test_a_rare_encoding_is_refused(encoding):
    with pytest.raises(ms.InputError, match="UTF-8"):
        ms.read_series("Close\n101.5\n102.25\n100.75\n".encode(encoding))
