"""One known series, written in each container and layout that the reader must undo."""

import io
import json
import zipfile

import numpy as np
import pandas as pd

DAYS = pd.bdate_range("2010-11-01", periods=120, name="Date")
PRICES = pd.Series((80 * np.exp(np.random.default_rng(3).normal(0, 0.012, 120).cumsum())).round(2), DAYS, name="Close")
FRAME = pd.DataFrame({"Open": PRICES.shift().bfill() + 0.01, "Close": PRICES})


def lines(header, row):
    """``row`` makes a line from its position, date and price."""
    return "\n".join([header, *(row(i, day, price) for i, (day, price) in enumerate(PRICES.items()))]) + "\n"


def _saved(write):
    write(out := io.BytesIO())
    return out.getvalue()


def ods(extra=""):
    def row(_, day, price):
        cells = f'<t:table-cell o:date-value="{day:%Y-%m-%d}"/><t:table-cell o:value="{price}"/>'
        return f'<t:table-row>{cells}<t:table-cell t:number-columns-repeated="16382"/></t:table-row>'

    head = "".join(f"<t:table-cell><x:p>{name}</x:p></t:table-cell>" for name in ("Date", "Close"))
    blank = '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row>'
    body = lines(f"<t:table-row>{head}</t:table-row>", row) + extra + blank
    content = f'<o:d xmlns:o="o" xmlns:t="t" xmlns:x="x"><t:table t:name="Data">{body}</t:table></o:d>'
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", content)
    return out.getvalue()


def _xml_spreadsheet():
    def row(*cells):
        return "<Row>" + "".join(f'<Cell{at}><Data ss:Type="{k}">{v}</Data></Cell>' for at, k, v in cells) + "</Row>"

    third = ' ss:Index="3"'
    head = row(("", "String", "S&P fund")) + row(("", "String", "As of"), (third, "String", "NAV"))
    body = lines(head, lambda _, d, p: row(("", "DateTime", f"{d:%Y-%m-%d}T00:00:00.000"), (third, "Number", p)))
    sheet = f'<Worksheet ss:Name="History"><Table>{body}</Table></Worksheet>'
    return f'\ufeff\ufeff<?xml version="1.0"?>\n<Workbook xmlns="s" xmlns:ss="s">{sheet}</Workbook>'


def _chart_sheet_first(out):
    with pd.ExcelWriter(out) as book:
        (3 * FRAME).to_excel(book, sheet_name="Chart", header=False, index=False)
        FRAME.to_excel(book, sheet_name="Data")


def _yahoo():
    stamps = [int((day + pd.Timedelta(hours=8)).tz_localize("Asia/Tokyo").timestamp()) for day in DAYS]
    indicators = {"quote": [{"close": list(2 * PRICES)}], "adjclose": [{"adjclose": list(PRICES)}]}
    chart = {"meta": {"exchangeTimezoneName": "Asia/Tokyo"}, "timestamp": stamps, "indicators": indicators}
    return json.dumps({"chart": {"result": [chart], "error": None}})


def _alpha_vantage():
    rows = {f"{d:%Y-%m-%d}": {"1. open": "1.0", "4. close": f"{p:.4f}"} for d, p in PRICES[::-1].items()}
    return json.dumps({"Meta Data": {"1. Information": "Daily", "2. Symbol": "X"}, "Time Series (Daily)": rows})


def _bar(_, day, price):
    before = FRAME["Open"][day]
    return f"{day:%Y-%m-%d},{price},{max(price, before) + 0.2:.2f},{before:.2f},{min(price, before) - 0.2:.2f}"


def files():
    """By name. Each holds ``PRICES``."""
    written = {
        "renamed": lines("Date,Symbol,Close", lambda i, d, p: f"{d:%Y-%m-%d},{'OLD' if i < 40 else 'NEW'},{p}"),
        "typo": lines("Date,Name,Close", lambda i, d, p: f"{d:%Y-%m-%d},{'Acme Corp' if i else 'Acme Crop'},{p}"),
        "header with spaces": lines("year mon day\tOpen Close", lambda _, d, p: f"{d:%Y %m %d}\t1.5\t{p}"),
        "padded": lines("year mon day close", lambda _, d, p: f"{d:%Y %m %d}   {p:.2f}"),
        "rows with spaces": lines("Date\tClose", lambda i, d, p: f"{d:%Y%m%d}{'   ' if i in (9, 119) else chr(9)}{p}"),
        "abbreviated": lines("Trddt,Opnprc,Clsprc", lambda _, d, p: f"{d:%Y-%m-%d},{p + 0.1:.2f},{p}"),
        "unnamed bar": lines("Date,sluta,topp,starta,botten", _bar),
        "Japanese era": lines("日付,終値", lambda _, d, p: f"H{d.year - 1988}.{d.month}.{d.day},{p}"),
        "Taiwanese years": lines("日期,收盤價", lambda _, d, p: f"{d.year - 1911}/{d:%m/%d},{p}"),
        "weekends": PRICES.asfreq("D", method="ffill").to_csv(),
        "XML spreadsheet": _xml_spreadsheet(),
        "web page": f"<html><table><tr><td>Menu</td></tr></table>{FRAME.reset_index().to_html(index=False)}</html>",
        "Yahoo's JSON": _yahoo(),
        "Alpha Vantage": _alpha_vantage(),
        "JSON lines": FRAME.reset_index().to_json(orient="records", lines=True, date_format="iso"),
        "JSON records": FRAME.reset_index().to_json(orient="records", date_format="iso"),
        "JSON series": json.dumps({str(day.value // 10**6): price for day, price in PRICES.items()}),
        **{f"JSON {o}": FRAME.to_json(orient=o, date_format="iso") for o in ("columns", "index", "split", "table")},
    }
    return {name: text.encode() for name, text in written.items()} | {
        "ods": ods(),
        "Stata": _saved(FRAME.to_stata),
        "Stata 118": _saved(
            lambda out: FRAME.assign(note="x" * 3000).to_stata(out, version=118, convert_strl=["note"])
        ),
        "chart sheet first": _saved(_chart_sheet_first),
    }
