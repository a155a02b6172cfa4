"""Tell from its header that a column holds amounts of money, however small they are."""

import re

from analytics.data.numerals import CURRENCY_CODE, CURRENCY_SIGN
from analytics.data.reading import vocabulary as words

_SIGN = f"(?-i:{CURRENCY_SIGN})"
_CODE = f"{CURRENCY_CODE}|dollars?|euros?|pounds?|yen|francs?"
_SCALE = r"k|m|mm|mn|mln|mio|mil|b|bn|mrd|tsd|'?000s?|(thousand|million|billion)s?|millionen|lakhs?|crores?"
# A letter would make these part of a longer word. An underscore or a digit does not.
_START = r"(?<![^\W\d_])"
_END = r"(?![^\W\d_])"
_CURRENCY = re.compile(rf"{_SIGN}|{_START}[kmt]?({_CODE})({_SCALE})?{_END}|[元円원]", re.I)
_SCALE_ALONE = re.compile(rf"[(\[]\s*(in )?({_SCALE})\s*[)\]]|{_START}in ({_SCALE}){_END}", re.I)
_SCALED_CURRENCY = re.compile(
    rf"{_SIGN} ?({_SCALE}){_END}|{_START}({_SCALE})\.? ?{_SIGN}|[万萬千億亿][元円]|"
    rf"([(\[]|\bin )(({_CODE}) ?({_SCALE})|({_SCALE})\.? ?(of )?({_CODE})){_END}",
    re.I,
)
# Words for an amount, as opposed to "return", whose currency only says in which one it was measured.
_AMOUNT = re.compile(r"\b(pl|gains?|loss(es)?|income|revenues?|earnings|results?|ergebnis|resultat|verlust|mtm)\b")
_JOINED_PROFIT = re.compile("pnl", re.I)


def says_money(labels: list[str], preamble: str = "") -> bool:
    """For headers such as "P&L ($m)", "PnL (USD k)" or "Desk A (€m)", or a bare "P&L" under "in USD millions"."""
    written = " ".join(labels)
    text = " ".join(map(words.plain, labels))
    if any(unit.search(text) for unit in (words.PERCENT, words.BASIS_POINTS, words.DECIMAL)):
        return False
    if _SCALED_CURRENCY.search(written):
        return True
    role = words.role(written)
    if role == words.Role.CHANGE and re.search(_SIGN, written):
        return True
    is_amount = words.PROFIT.search(text) or _AMOUNT.search(text) or _JOINED_PROFIT.search(written)
    if not is_amount or role == words.Role.RETURN:
        return False
    has_unit = _CURRENCY.search(_JOINED_PROFIT.sub(" ", written)) or _SCALE_ALONE.search(written)
    return bool(has_unit or _SCALED_CURRENCY.search(preamble))
