"""Read a column of numbers in any common spelling."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from analytics._checks import Array
from analytics.data.reading.grid import mask

_MISSING_WORDS = """. .. ... - -- --- – — ? * na n/a n.a. n.a n/d n.d. nd nan nat null none nil missing <na> #n/a
    #na #nv #n/d #value! #wert! #div/0! #ref! #num! #name? #null! inf -inf +inf infinity -infinity k.a. x"""
_MISSING = pa.array(["", "#n/a n/a", "no data", *_MISSING_WORDS.split()])
_CURRENCY = r"[A-Z]{0,3}\p{Sc}|USD|EUR|GBP|GBp|GBX|CHF|JPY|CNY|RMB|CAD|AUD|HKD|BRL|INR|SEK|NOK|DKK|PLN|kr\.?|zł|Kč|Rs\.?|Fr\.|元|円"
_EXPONENT = r"([eE][-+]?\d{1,3})?"
_DOT = rf"^((\d+\.?\d*|\.\d+){_EXPONENT}|([1-9]\d{{0,2}}([, ]\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}})(\.\d*)?)$"
_COMMA = rf"^((\d+(,\d+)?|,\d+){_EXPONENT}|[1-9]\d{{0,2}}([. ]\d{{3}})+(,\d*)?)$"
_NEGATIVE = r"^\s*(-|\(.*\)\s*$)|-\s*$"
_SURE_CODES = (-99.99, -99.9, -999, -999.9, -999.99, -9999, -9999.99, -99999, -999999)


@dataclass(frozen=True)
class Numbers:
    """``values`` is NaN where a cell is missing or ``unreadable``. ``percent`` marks cells with that sign."""

    values: Array
    unreadable: NDArray[np.bool_]
    percent: NDArray[np.bool_]
    currency: bool
    decimal: str
    mixed: bool = False


def is_missing(cells: pa.Array) -> NDArray[np.bool_]:
    return mask(pc.is_in(pc.ascii_lower(cells), _MISSING))


def _matches(cells: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return mask(pc.match_substring_regex(cells, pattern))


def _digits(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Each cell with its sign but no currency or percent, and the same without the sign."""
    signed = pc.replace_substring_regex(cells, rf"{_CURRENCY}|[%％\"]|^[=']|'$", "")
    signed = pc.replace_substring_regex(signed, "[−–]", "-")
    signed = pc.replace_substring_regex(signed, "[\u00a0\u202f\u2009'’]", " ")
    bare = pc.replace_substring_regex(
        signed, r"^\s*(?:\(\s*-?(.*?)\s*\)|[-+]\s*(.*?)|(.*?)\s*-)\s*$", r"\1\2\3"
    )
    return signed, pc.ascii_trim_whitespace(bare)


def is_number(cells: pa.Array) -> NDArray[np.bool_]:
    found = _matches(cells, r"^\s*-?\d+\.?\d*\s*$").copy()
    rest = np.flatnonzero(~found & _matches(cells, r"\d"))
    found[rest] = _matches(_digits(cells.take(rest))[1], f"{_DOT}|{_COMMA}")
    return found


def decimal_evidence(cells: pa.Array) -> tuple[int, int]:
    """How many cells can only have a decimal point, and how many only a decimal comma."""
    bare = _digits(pc.replace_substring_regex(cells, "[KMB]$", ""))[1]
    dot, comma = _matches(bare, _DOT), _matches(bare, _COMMA)
    return int((dot & ~comma).sum()), int((comma & ~dot).sum())


def _floats(text: pa.Array, valid: NDArray[np.bool_]) -> Array:
    values = pc.if_else(pa.array(valid), text, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)


def _smoother(as_dot: Array, as_comma: Array) -> str | None:
    """In a column such as 998, 1.002, the wrong mark shows as a thousandfold jump."""
    both = (as_dot > 0) & (as_comma > 0)
    dot, comma = (int((np.abs(np.diff(np.log10(v[both]))) > 2.5).sum()) for v in (as_dot, as_comma))
    return None if dot == comma else "." if dot < comma else ","


def parse_numbers(cells: pa.Array, decimal: str | None, settle: Callable[[str], str]) -> Numbers:
    """Read with the given decimal mark, or find it. ``settle`` decides, given an example, if the column cannot."""
    missing, none = is_missing(cells), np.zeros(len(cells), bool)
    head = cells.filter(pa.array(~missing)).slice(0, 200)
    if decimal == "." or (decimal is None and decimal_evidence(head)[0]):
        try:
            return Numbers(_floats(cells, ~missing), none, none, False, ".")
        except pa.ArrowInvalid:
            pass
    signed, bare = _digits(cells)
    sign = np.where(_matches(signed, _NEGATIVE), -1.0, 1.0)
    dot = _floats(pc.replace_substring_regex(bare, "[, ]", ""), _matches(bare, _DOT))
    comma = _floats(
        pc.replace_substring(pc.replace_substring_regex(bare, "[. ]", ""), ",", "."), _matches(bare, _COMMA)
    )
    only_dot, only_comma = (np.isfinite(a) & np.isnan(b) for a, b in ((dot, comma), (comma, dot)))
    either = np.flatnonzero(np.isfinite(dot) & np.isfinite(comma) & (dot != comma))
    mixed = decimal is None and only_dot.any() and only_comma.any()
    if decimal is None and (only_dot.any() or only_comma.any()):
        decimal = "." if only_dot.sum() >= only_comma.sum() else ","
    elif decimal is None:
        decimal = (_smoother(dot, comma) or settle(bare[int(either[0])].as_py())) if either.size else "."
    values, other = (dot, comma) if decimal == "." else (comma, dot)
    if mixed:
        values = np.where(np.isnan(values), other, values)
        if either.size:  # each doubtful cell takes the reading nearer the size of the sure ones
            usual = np.median(values[only_dot | only_comma]) + 1e-300
            nearer = np.abs(np.log(other[either] / usual)) < np.abs(np.log(values[either] / usual))
            values[either] = np.where(nearer, other[either], values[either])
    currency = bool(_matches(head, _CURRENCY).any())
    return Numbers(
        sign * values, np.isnan(values) & ~missing, _matches(cells, "[%％]"), currency, decimal, mixed
    )


def missing_codes(values: Array) -> NDArray[np.bool_]:
    """Numbers such as -99.99 that stand for "missing": well-known codes that lie outside the other values."""
    doubtful, high = (-99, -88, -77, -66, -55, -44), (999.99, 9999, 9999.99, 99999, 999999)
    rest = values[np.isfinite(values) & ~np.isin(values, [*_SURE_CODES, *doubtful, *high])]
    low, top = rest.min(initial=0), rest.max(initial=0)
    codes = [code for code in _SURE_CODES if code < low]
    codes += [code for code in doubtful if code < 8 * low and rest.size]
    codes += [code for code in high if code > 5 * top and rest.size]
    return np.isin(values, codes)
