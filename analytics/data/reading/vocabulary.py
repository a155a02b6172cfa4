"""What column headers and month names mean, in the languages that market data commonly come in."""

import re
import unicodedata
from collections.abc import Iterable
from enum import IntEnum
from functools import lru_cache


class Role(IntEnum):
    """What a header says its column holds. Lower values make better defaults."""

    ADJUSTED = 0
    CLOSE = 1
    LAST = 2
    PRICE = 3
    RETURN = 4
    UNKNOWN = 5
    MINOR = 6  # a series in its own right, but seldom the one a file was fetched for
    CHANGE = 7
    OTHER_PRICE = 8
    NEVER = 9

    @property
    def is_price(self) -> bool:
        return self <= Role.PRICE or self == Role.OTHER_PRICE


def plain(text: str) -> str:
    """Lower case without accents, with camelCase and punctuation turned into single spaces.

    The sign in "60% Equity" is part of a name, and is dropped. That in "Return %" is a unit, and stays.
    """
    text = re.sub(r"(?<!\d)(\d\d?|100|\d\d?[.,]\d+)%", r"\1 ", text[:300])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("ł", "l").replace("ı", "i")
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)))
    return " ".join(re.findall(r"[^\W_]+|%", text))


def _words(spaced: str, unspaced: str = "(?!)") -> re.Pattern[str]:
    """Whole words in scripts that use spaces, and substrings in those that do not."""
    return re.compile(rf"\b({spaced})\b|{unspaced}")


DATE = _words(
    "dates?|datetime|time|timestamp|datum|data|fecha|dato|tarih|day|month|period|periode|week|quarter|obs|"
    "unix|epoch|dt|caldt|datadate|yyyymm(dd)?|yyyyq|zeit|дата",
    "日期|日付|时间|時間|날짜|일자",
)
YEAR = _words("year|yr|yyyy|jahr|annee|ano|anno|год", "^年份?$")
MONTH = _words("month|mon|mm|monat|mois|mes|mese|месяц", "^月份?$")
DAY = _words("day|dd|tag|jour|dia|giorno|день", "^日$")
CLOCK = _words("time|zeit|uhrzeit|hora|heure|время")
TICKER = _words("tickers?|symbols?|tic|ric|тикер", "代码|コード")
PERMANENT_ID = _words("permno|gvkey|isin|cusip|sedol|id|secid|wkn")
IDENTIFIER = _words(
    "permno|permco|gvkey|isin|cusip|sedol|id|secid|wkn|tickers?|symbols?|tic|ric|code|name|comnam|identifier|"
    "security|instrument|тикер",
    "代码|名称|コード|종목",
)
PERCENT = _words("percent|per cent|percentage|pct|prozent|pourcentage|porcentaje|процент\\w*", "%|涨跌幅|百分")
BASIS_POINTS = _words("bps?|basis points?")
DECIMAL = _words("decimals?|fractions?")
LOG = _words("log|ln|logret\\w*|logarithmic|continuous(ly)?", "对数")
CUMULATIVE = _words("cum|cumul\\w*|kumul\\w*|index|ytd", "累计")
EXCHANGE = _words("exchange|fx|forex|cambio|wechselkurs|taux de change|per (usd|eur|gbp|dollar|euro)", "汇率")
RATE = _words("rates?|taux|tasa|taxa|tasso")
INTEREST = _words(
    r"interest|yields?|yld|spreads?|\w*zins\w*|interes|juros|overnight|[a-z]{1,4}ibor|libor|sofr|sonia|eonia|estr|"
    r"(bond|swap|deposit|lending|mortgage|repo|discount|prime) rates?|"
    r"fed ?funds|t ?bills?|treasury|risk ?free|rfree|tnx|irx|fvx|tyx|"
    r"maturity|policy|d?gs\d+(mo?)?|dtb\d+|tb\d+ms|tbl|lty|dff|"
    r"[a-z]{0,4}\d{1,2} ?(y|yr|mo)(\d+[ym])?|ставка",
    "利率|利回り|금리",
)
RATES_TITLE = _words("interest rates?|yields|yield curve|zinssatze|taux d interet")
RATES_SHEET = _words(
    r"interest|(?<!high )yield|spreads|\w*zins\w*|juros|libor|euribor|sofr|(swap|policy|deposit|short) rates?|"
    "money market rates?|tipos de interes|ставки",
    "利率|利回り|금리",
)
# A term ends the codes of interest rates, but also those of forwards.
TENOR = re.compile(r"(?<!\d)\d{1,2} ?([wmy]|wk|mth|(week|month|year)s?)\b")
SPREAD = _words(r"spreads?|differentials?|basis(?! points?)|residuals?|z ?score", "价差|價差")
COIN = _words(r"crypto\w*|\w*coins?|(btc|eth|xrp|sol|doge)(usdt?)?|ethereum|\w+usdt")
SHARES = _words(r"stocks?|shares?|equit\w+|dividends?|inc|corp|plc|ltd|farming|open interest|short interest")
PROFIT = _words("p l|pn l|pnl|p n l|profits?|gain loss|gewinn", "损益|損益|盈亏")
RISK_FREE = _words(r"^(r ?f|rfr)( \w+)?$|risk ?free|riskless|t ?bills?|cash|risikolos\w*|sans risque", "无风险")
# A column that holds the rate itself. FRED's and Yahoo's codes for bills are yields in percent.
BILL_CODE = _words(r"dtb(3|4wk)|tb3ms|dgs[13]mo|irx")
_ABOUT_A_RATE = r"(us|rate|ret|returns?|yield|ann|annual\w*|monthly|daily|p ?a|a year|pct|percent)"
_CASH_RATE = _words(
    rf"^({_ABOUT_A_RATE} )*(r ?f|rfr|rfree|tbl|cash)( {_ABOUT_A_RATE})*(?=( %)?( p ?a)?$)|risk ?free|riskless|"
    rf"(t|treasury) ?bills?|^us [13] ?m tr$|risikolos\w*|sans risque|{BILL_CODE.pattern}",
    "无风险",
)
_NO_CASH_RATE = _words("real|spreads?|minus|less|over|value|volume|weights?")
REAL = _words("real(?! (estate|assets?))")  # net of inflation, which a rate of interest is not
A_YEAR = _words(rf"annual\w*|ann|p a|pa|(a|per) (year|annum)|yearly|yields?|tbl|{BILL_CODE.pattern}", "年化")
A_PERIOD = _words("daily|weekly|monthly|quarterly|(a|per) (day|week|month|quarter)|tr")
EXCESS = _words(
    r"excess|exret\w*|risk premium|(mkt|market|rm) ?rf|(minus|less) (rf|risk ?free)|zero cost|self financing", "超额"
)
MINUS_RATE = re.compile(r"\w ?[-−–] ?r_?f\b", re.I)  # as it is written, since ``plain`` drops the sign
# Long-short factors, which tie up no capital. A "long/short" hedge fund does.
FACTOR = _words(r"smb|hml|rmw|umd|wml|^mom$|[sl]t rev|bab|qmj")
# "Var" alone is a change in several languages.
VALUE_AT_RISK = _words(r"(\d+d)?va r\d*[dwm]?|value at risk|var ?(9\d+|\d+ ?(d|days?))|\d+ ?(d|days?) var")
SHORTFALL = _words(r"shortfall|[ct]va r\d*d?|cvar\d*d?|(es|etl) ?(9\d+|\d+ ?(d|days?))|\d+ ?(d|days?) es")
VOLUME = _words("volumes?|volumen|vol", "成交量|出来高|거래량")
# Traditional characters, in terms that neither Hong Kong nor Japan uses.
TAIWANESE = re.compile("民國|收盤|開盤|成交股數|加權|報酬|淨值|臺|台灣|台幣")
FUND = _words("etf|fund|nav|futures?")
# In these languages one word means both a return and a bond's yield.
RETURN_OR_YIELD = _words(r"\w*rendite\w*|rendements?|rendimi?ent\w*|доходность", "收益率|수익률")

_FLOW = _words(
    r"deposits?|withdraw\w*|contributions?|subscriptions?|redemptions?|transfers?|(cash|in|out|net)?flows?|"
    r"cash (in|out)|paid (in|out)|(ein|aus)zahlung\w*|einlagen?|entnahmen?|versements?|retraits?|apports?|aportes?|"
    "depositos?|retiros?",
    "入金|出金",
)
_NO_FLOW = _words(r"balance|equity|account value|portfolio value|after|before|incl\w*|excl\w*|facility", r"\d|%")
_VALUE = _words("value|valeur|valor|valore|wert")
_QUANTITY = _words(
    r"volumes?|volumen|vol|volu?m|volym|wolumen|umsatz|stuck|stucke|turnover|qty|quantity|(?<!\bi )shares|shrout|"
    r"count|tradecount|trades|dividends?|splits?|capital gains|market ?cap|mcap|csho\w*|cshtr\w*|hacim|объем",
    "成交|市值|换手|出来高|거래량",
)
_ROLES = {
    Role.NEVER: _words(
        r"open ?int\w*|flags?|(adj|adjustment) factor|cfac\w*|ajex\w*|siccd|shrcd|exchcd|unnamed \d+|"
        "(open|close) (time|date)$"
    ),
    Role.MINOR: _words(r"cpi|(consumer|real|target|strike) price|price (to )?(earnings|book)|dividend yield"),
    Role.OTHER_PRICE: _words(
        r"open|high|low|opn|(opn|hi|lo)(prc|px|pr|price)|openprc|prc[ohl][dm]|"
        r"prev\w*|prior|pre close|bid|ask|bidlo|askhi|vwap|(average|avg|weighted) price|abertura|"
        r"apertura|maxim[aoe]|minim[aoe]|massimo|eroffnung\w*|erster|hoch|tief|(hochst|tiefst|tages(hoch|tief))\w*|"
        r"vortag\w*|ouverture|ouv|haut|bas|otwarcie|najwyzszy|najnizszy|acilis|yuksek|dusuk|hogsta|lagsta|hoogste|"
        r"laagste|opening\w*|oppning\w*|genomsnitt\w*|откр\w*|макс\w*|мин\w*",
        "开盘|開盤|最高|最低|前收|昨收|始値|高値|安値|시가|고가|저가",
    ),
    Role.RETURN: _words(
        r"returns?|(dly|mth|ex|ln)?retx?|rets|logret\w*|\w*rendite\w*|rendements?|rendimient\w*|rendiment\w*|retornos?|"
        r"rentabili\w*|performance|perf|доходность",
        "收益率|回报|リターン|수익률",
    ),
    Role.CHANGE: _words(
        r"change|chg|var|variation|variacao|variacion|veranderung|diff|изм\w*", "涨跌|漲跌|前日比|騰落|등락"
    ),
    Role.ADJUSTED: _words(
        r"(?<!seasonally )adjusted|adj|adjclose|ajustad[oa]|ajustee?|bereinigt\w*|rettificat[oa]",
        "复权|調整後|调整|수정",
    ),
    Role.CLOSE: _words(
        r"close|closing|clse?|cl(s|se|o|os)(prc|px|pr|price)|(dly)?close(prc|px|price)?|settle|settlement|prcc[dm]|\w*schluss\w*|cloture|clot|cierre|fechamento|chiusura|slot\w*|"
        r"stangning\w*|slut+kurs|lukke\w*|zamkniecie|kapanis|закрыт\w*",
        "收盘|收盤|終値|종가",
    ),
    Role.LAST: _words("last|letzter|zuletzt|dernier|ultimo|ostatnio|simdi"),
    Role.PRICE: _words(
        r"prices?|^p$|px|nav|\w*kurs|preis|prix|cours|precio|preco|prezzo|koers|цена|курс", "价格|净值|価格"
    ),
}

# Styles of fund, whose first word is no field of a bar.
_STYLE = _words(r"(high|low|min|minimum) (yield|vol|volatility|variance|beta|dividend( yield)?)")
_BAR_WORD = _words("open|high|low")


def _is_row_label(text: str) -> bool:
    """Whether a short header names a date or an identifier."""
    if len(text.split()) > 2 or re.search(r"\d", text) or text == "data" or _VALUE.search(text):
        return False
    return any(pattern.search(text) for pattern in (IDENTIFIER, YEAR, MONTH, DAY, DATE))


def _is_quantity(text: str) -> bool:
    """Volumes and dividends, but not "dividend-adjusted close" or "low vol return"."""
    series = (Role.RETURN, Role.CLOSE, Role.PRICE, Role.MINOR)
    return bool(_QUANTITY.search(text)) and not any(_ROLES[found].search(text) for found in series)


def _name_and_rest(text: str) -> tuple[str, str]:
    """Set apart the words that sound like a field but belong to a name: "low vol" anywhere, or "low" in "low close"."""
    if style := _STYLE.search(text):
        return style[0], _STYLE.sub(" ", text, count=1).strip()
    if (word := _BAR_WORD.search(text)) is None:
        return "", text
    rest = " ".join(_BAR_WORD.sub(" ", text, count=1).split())
    says_field = any(pattern.search(rest) for pattern in (_ROLES[Role.CLOSE], _ROLES[Role.RETURN]))
    if says_field or _BAR_WORD.fullmatch(rest) or VOLUME.fullmatch(rest):
        return word[0], rest
    return "", text


@lru_cache(maxsize=4096)
def role(header: str) -> Role:
    name, text = _name_and_rest(plain(header))
    if re.search("total return (index|price)", text):
        return Role.ADJUSTED
    if is_forecast(header):
        return Role.MINOR
    if _is_quantity(text):
        return Role.NEVER
    found = next((found for found, pattern in _ROLES.items() if pattern.search(text)), Role.UNKNOWN)
    if found == Role.CHANGE and EXCHANGE.search(text):
        return Role.UNKNOWN
    return Role.NEVER if found == Role.UNKNOWN and not name and _is_row_label(text) else found


@lru_cache(maxsize=4096)
def subject(header: str) -> str:
    """What is left of a header without the words that say what kind of figure it is: the ticker in "IBM Close"."""
    name, text = _name_and_rest(plain(header))
    for pattern in (*_ROLES.values(), _QUANTITY, PERCENT, LOG, _VALUE):
        text = pattern.sub(" ", text)
    return " ".join([*name.split(), *text.split()])


def is_forecast(header: str) -> bool:
    """Whether a header names a VaR or an ES."""
    text = plain(header)
    return bool(VALUE_AT_RISK.search(text) or SHORTFALL.search(text))


def is_flow(header: str) -> bool:
    """Whether a header names money paid in or out, unlike "Deposit rate" or "Value after deposits"."""
    text = plain(header)
    if not _FLOW.search(text) or role(header) <= Role.RETURN:
        return False
    return not any(other.search(text) for other in (_NO_FLOW, RATE, INTEREST, FUND))


def names_cash_rate(text: str) -> bool:
    """For a ``plain`` header: "3-month T-bill", but not "Real T-bill return" or "Stocks less T-bills"."""
    return bool(_CASH_RATE.search(text)) and not (_NO_CASH_RATE.search(text) or EXCESS.search(text))


def is_generic(header: str) -> bool:
    return not header or bool(_VALUE.search(plain(header)))


def names_dates(header: str) -> bool:
    text = plain(header)
    return bool(DATE.search(text) or MONTH.fullmatch(text) or DAY.fullmatch(text))


_MONTH_NAMES = (
    "january januar janner janvier enero janeiro gennaio januari styczen ocak январь января",
    "february februar fevrier febrero fevereiro febbraio februari luty subat февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marzec mart март марта",
    "april avril abril aprile kwiecien nisan апрель апреля",
    "may mai mayo maio maggio mei maj mayis маи мая",
    "june juni juin junio junho giugno czerwiec haziran июнь июня",
    "july juli juillet julio julho luglio lipiec temmuz июль июля",
    "august aout agosto augustus augusti sierpien agustos август августа",
    "september septembre septiembre setembro settembre wrzesien eylul сентябрь сентября",
    "october oktober octobre octubre outubro ottobre pazdziernik ekim октябрь октября",
    "november novembre noviembre novembro listopad kasim ноябрь ноября",
    "december dezember decembre diciembre dezembro dicembre grudzien aralik декабрь декабря",
)


@lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    """The month whose name starts with ``word`` (three letters or more, in ``plain`` form), if only one does."""
    found = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


def shortfall_columns(headers: Iterable[str]) -> list[str]:
    return [header for header in headers if SHORTFALL.search(plain(header)) or plain(header) == "es"]


def forecast_columns(headers: Iterable[str]) -> tuple[str | None, str | None]:
    """The first header that names a VaR, and the first that names an ES at no other level."""
    texts = {header: plain(header) for header in headers}
    shortfalls = shortfall_columns(texts)
    limits = [h for h, text in texts.items() if (VALUE_AT_RISK.search(text) or text == "var") and h not in shortfalls]
    if not limits:
        return None, None
    levels = {None, stated_level(limits[0])}
    return limits[0], next((h for h in shortfalls if stated_level(h) in levels or len(levels) == 1), None)


def stated_level(header: str) -> float | None:
    """The confidence level in a header such as "VaR 97.5%" or "es_975"."""
    found = re.search(r"(?<![1-9])(9\d)[.,_]?([59])?(?!\d)", header)
    return round(float(f"{found[1]}.{found[2] or 0}") / 100, 3) if found else None
