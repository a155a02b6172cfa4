"""How numbers are spelled, whether in a file's cells, a field, a link or a list of weights.

The patterns suit both Python, for one text, and Arrow, for a whole column. A text such as 1,500 fits both marks.
"""

MINUS = "[−–]"
GROUP_MARK = "[\u00a0\u202f\u2009'’]"  # each counts as a space
# In a file with no other sign of its code page, a pound is decoded as Ł and a yen as Ľ.
CURRENCY_SIGN = "[$€£¥₹₩₽₺₪ŁĽ]"
CURRENCY_CODE = "USD|EUR|GBP|CHF|JPY|CNY|RMB|CAD|AUD|NZD|HKD|SGD|BRL|INR|KRW|MXN|ZAR|RUB|SEK|NOK|DKK|PLN|CZK|HUF"

_EXPONENT = r"([eE][-+]?\d{1,3})?"
_LEAD = r"[1-9]\d{0,2}"
_LAKHS = r"[1-9]\d?(,\d\d)+,\d{3}"
WITH_POINT = rf"^((\d+\.?\d*|\.\d+){_EXPONENT}|({_LEAD}(,\d{{3}})+|{_LEAD}( \d{{3}})+|{_LAKHS})(\.\d*)?)$"
WITH_COMMA = rf"^((\d+(,\d+)?|,\d+){_EXPONENT}|({_LEAD}(\.\d{{3}})+|{_LEAD}( \d{{3}})+)(,\d*)?)$"
