"""What a series' name says about it: whether it has shares and so can split, is a currency, or counts losses."""

import re

from analytics.data.reading import vocabulary

_SHARES = re.compile(r"\b(etf|etn|fund|trust|shares|inc|corp|plc|ltd)\b|goldman", re.I)
_INDEX_OR_COMMODITY = re.compile(
    r"^\^|=[FX]\b|-USDT?\b|(?<![a-z])(index|vix|wti|brent|crude|gold|silver|xau|bitcoin|btc|eth|usdt|spot)", re.I
)

_CODES = (
    "AED|ARS|AUD|BDT|BGN|BRL|BYN|CAD|CHF|CLP|CNH|CNY|CZK|DKK|EGP|ETB|EUR|GBP|GHS|HKD|HRK|HUF|IDR|ILS|INR|IRR|ISK|JPY|"
    "KES|KRW|KZT|LBP|LKR|MXN|MYR|NGN|NZD|PHP|PKR|PLN|RON|RUB|SAR|SEK|SGD|THB|TRL|TRY|TWD|UAH|USD|UYU|UZS|VES|VND|ZAR|ZMW|"
    "CYP|EEK|LTL|LVL|MTL|ROL|SKK"
)
_CODES_AND_TICKERS = f"{_CODES}|ALL|AMD|COP|NOK|PEN"  # these five are also well-known shares
_NAMES = (
    "baht|bolivar|birr|cedi|dinar|dirham|dollar|d[oó]lar|dong|euro|forint|franc|hryvnia|koruna|krona|króna|krone|kroner|kronor|"
    "kuna|kwacha|kwanza|lari|leu|lev|lira|manat|naira|peso|pound|rand|real|renminbi|rial|ringgit|riyal|rouble|ruble|"
    "rupee|rupiah|shekel|shilling|sol|sterling|taka|tenge|won|yen|yuan|zloty|złoty"
)
_EXCHANGE_RATE = re.compile(
    rf"\b(exchange rates?|fx|forex|currency|wechselkurs|taux de change|tipo de cambio|dex[a-z]{{4}})\b"
    rf"|\b({_CODES_AND_TICKERS})[./-]?({_CODES_AND_TICKERS})\b|\b({_CODES}) ({_CODES})\b"
    rf"|\bper (us )?({_CODES}|{_NAMES})\b",
    re.I,
)
# A currency that ends a phrase or comes before a word for its rate: "Swiss franc", but not "Dollar General".
_CURRENCY = re.compile(
    rf"\b((?i:{_NAMES})s?|{_CODES})\b(?= *($|[^\w ])| +(?i:to|vs|rate|close|adj|price|last|value)\b)",
)
# Here a currency is only the unit of something else: "Close (Swedish krona)", "Volvo in SEK", "AAPL USD".
_BEFORE_A_UNIT = re.compile(r"(\b(?i:in|close|price|last|nav|kurs)\W+|\()(\w+ )?$|\b[A-Z]{3,5} $")
_LOSS = re.compile(r"\b(loss|losses|verluste?|pertes?|perdidas?|perdit[ae]|perdas?|verlies|убыт\w+)\b|损失|損失|亏损")
_GAIN = re.compile(r"\b(profit\w*|gain\w*|ganancias?|gewinn\w*|winst|lucros?|p l|pn ?l|stop)\b")


def is_currency(name: str) -> bool:
    text = name.replace("_", " ")
    if _EXCHANGE_RATE.search(text):
        return True
    return any(not _BEFORE_A_UNIT.search(text[: found.start()]) for found in _CURRENCY.finditer(text))


def can_split(name: str) -> bool:
    """Indices, currencies and commodities have no shares."""
    if _SHARES.search(name):
        return True
    return not (_INDEX_OR_COMMODITY.search(name) or is_currency(name))


def names_losses(header: str) -> bool:
    """Whether positive numbers are losses: "Realised loss", but not "Profit and loss"."""
    text = vocabulary.plain(re.sub(r"\d+", " ", header))
    return bool(_LOSS.search(text)) and not _GAIN.search(text)
