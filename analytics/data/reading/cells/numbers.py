"""Read a column of numbers in any common spelling."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.core.checks import Array
from analytics.data.numerals import CURRENCY_CODE, CURRENCY_SIGN, GROUP_MARK, MINUS, WITH_COMMA, WITH_POINT
from analytics.data.reading.grid import Cells, Flags, mask

_MISSING_WORDS = """. .. ... - -- --- – — ? * na n/a n.a. n.a n/d n.d. nd nan nat null none nil missing <na> #n/a
    #na #nv #n/d #value! #wert! #div/0! #ref! #num! #name? #null! inf -inf +inf infinity -infinity k.a. x"""
_MISSING = pa.array(["", "#n/a n/a", "no data", *_MISSING_WORDS.split()])
_CURRENCY = rf"[A-Z]{{0,3}}\p{{Sc}}|{CURRENCY_SIGN}|{CURRENCY_CODE}|GBp|GBX|kr\.?|zł|Kč|Rs\.?|Fr\.|元|円|원"
_SURE_POINT = r"\.(\d{1,2}|\d{4,})$|^-?0?\.|\d{4}\.|[eE]"
_NEGATIVE = r"^\s*(-|\(.*\)\s*$)|-\s*$"
_FOOTNOTE = r"\*+$| [pre]$| ?\([pre]\)$"
# Dates, times and labels such as EUR1, none of which is an amount.
_NO_AMOUNT = r"\d[-/:]\d|^\s*[A-Z]{3}10*\s*$"
_DOUBTFUL_CODES = (-99, -88, -77, -66, -55, -44)
_HIGH_CODES = (999.99, 9999, 9999.99, 99999, 999999, 9999999, 99999999)
_THOUSANDFOLD = 2.5  # in log10, with room for the move itself
_SURE_CODES = (-99.99, -99.9, -999, -999.9, -999.99, -9999, -9999.99, -99999, -999999)


@dataclass(frozen=True)
class Numbers:
    """``values`` is NaN where a cell is missing or ``unreadable``. ``percent`` marks cells with that sign."""

    values: Array
    unreadable: Flags
    percent: Flags
    currency: bool
    decimal: str
    mixed: bool = False


def is_missing(cells: pa.Array) -> Flags:
    return mask(pc.is_in(pc.ascii_lower(cells), _MISSING))


def _matches(cells: pa.Array, pattern: str) -> Flags:
    return mask(pc.match_substring_regex(cells, pattern))


def _digits(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Each cell with its sign but no currency or percent, and the same without the sign."""
    signed = pc.replace_substring_regex(cells, rf"{_CURRENCY}|{_FOOTNOTE}|[%％\"]|^[=']|'$", "")
    signed = pc.replace_substring_regex(signed, MINUS, "-")
    signed = pc.replace_substring_regex(signed, GROUP_MARK, " ")
    bare = pc.replace_substring_regex(signed, r"^\s*(?:\(\s*-?(.*?)\s*\)|[-+]\s*(.*?)|(.*?)\s*-)\s*$", r"\1\2\3")
    return signed, pc.ascii_trim_whitespace(bare)


def is_number(cells: pa.Array) -> Flags:
    found = _matches(cells, r"^\s*-?\d+\.?\d*\s*$").copy()
    rest = np.flatnonzero(~found)
    if rest.size:
        others = cells.take(rest)
        rest = rest[_matches(others, r"\d") & ~_matches(others, _NO_AMOUNT)]
    if rest.size:
        found[rest] = _matches(_digits(cells.take(rest))[1], f"{WITH_POINT}|{WITH_COMMA}")
    return found


def classify(cells: Cells) -> tuple[Flags, Flags]:
    """Which cells are numbers, and which are other text that is not a mark for "missing"."""
    flat = pa.array(cells.ravel(), pa.string())
    numbers = is_number(flat).reshape(cells.shape)
    return numbers, ~numbers & ~is_missing(flat).reshape(cells.shape)


def decimal_evidence(cells: pa.Array) -> tuple[int, int]:
    """How many cells can only have a decimal point, and how many only a decimal comma."""
    bare = _digits(pc.replace_substring_regex(cells, "[KMB]$", ""))[1]
    dot = _matches(bare, WITH_POINT)
    comma = _matches(bare, WITH_COMMA)
    return int((dot & ~comma).sum()), int((comma & ~dot).sum())


def _floats(text: pa.Array, valid: Flags | None) -> Array:
    text = text if valid is None else pc.if_else(pa.array(valid), text, None)
    values = text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)


def _smoother(as_dot: Array, as_comma: Array) -> str | None:
    """In a column such as 998, 1.002, the wrong mark shows as a thousandfold jump."""
    both = (as_dot > 0) & (as_comma > 0)
    dot, comma = (int((np.abs(np.diff(np.log10(v[both]))) > _THOUSANDFOLD).sum()) for v in (as_dot, as_comma))
    if dot == comma:
        return None
    return "." if dot < comma else ","


def _plain_floats(cells: pa.Array, decimal: str | None) -> Array | None:
    """The fast route, for bare numbers that cannot have points between their thousands."""
    head = cells.slice(0, 200)
    bare = _matches(head, r"^-?\d*\.?\d+([eE][-+]?\d+)?$")
    surely_points = decimal == "." or (decimal is None and (bare & _matches(head, _SURE_POINT)).any())
    if not surely_points or bare.sum() < 0.9 * (~is_missing(head)).sum():
        return None
    # Looking for missing cells costs more than the conversion, so first try without.
    if bare.all():
        with suppress(pa.ArrowInvalid):
            return _floats(cells, None)
    with suppress(pa.ArrowInvalid):
        return _floats(cells, ~is_missing(cells))
    return None


def _each_by_its_form(values: Array, other: Array, either: Flags) -> Array:
    """Where both marks occur, a cell that fits both takes the reading nearer the size of the rest."""
    values = np.where(np.isnan(values), other, values)
    usual = np.nanmedian(values[~either]) + 1e-300
    with np.errstate(divide="ignore", over="ignore"):
        nearer = np.abs(np.log(other / usual)) < np.abs(np.log(values / usual))
    return np.where(either & nearer, other, values)


def parse_numbers(cells: pa.Array, decimal: str | None, settle: Callable[[str], str]) -> Numbers:
    """Read with the given decimal mark, or find it. ``settle`` decides, given an example, if the column cannot."""
    if (plain := _plain_floats(cells, decimal)) is not None:
        none = np.zeros(len(cells), bool)
        return Numbers(plain, none, none, False, ".")
    signed, bare = _digits(cells)
    dot = _floats(pc.replace_substring_regex(bare, "[, ]", ""), _matches(bare, WITH_POINT))
    comma = _floats(
        pc.replace_substring(pc.replace_substring_regex(bare, "[. ]", ""), ",", "."), _matches(bare, WITH_COMMA)
    )
    only_dot = int((np.isfinite(dot) & np.isnan(comma)).sum())
    only_comma = int((np.isfinite(comma) & np.isnan(dot)).sum())
    either = np.isfinite(dot) & np.isfinite(comma) & (dot != comma)
    mixed = decimal is None and only_dot > 0 and only_comma > 0
    if decimal is None and (only_dot or only_comma or not either.any()):
        decimal = "." if only_dot >= only_comma else ","
    elif decimal is None:
        decimal = _smoother(dot, comma) or settle(bare[int(either.argmax())].as_py())
    values, other = (dot, comma) if decimal == "." else (comma, dot)
    if mixed:
        values = _each_by_its_form(values, other, either)
    values = np.where(_matches(signed, _NEGATIVE), -values, values)
    currency = bool(_matches(cells.filter(np.isfinite(values)).slice(0, 200), _CURRENCY).any())
    return Numbers(values, np.isnan(values) & ~is_missing(cells), _matches(cells, "[%％]"), currency, decimal, mixed)


def missing_codes(values: Array) -> Flags:
    """Numbers such as -99.99 that stand for "missing": well-known codes that lie outside the other values."""
    suspects = (values <= -1) | (values > 999)
    suspects[suspects] = np.isin(values[suspects], [*_SURE_CODES, *_DOUBTFUL_CODES, *_HIGH_CODES, -1])
    if not suspects.any():
        return suspects
    rest = values[np.isfinite(values) & ~suspects]
    low = rest.min(initial=0)
    top = rest.max(initial=0)
    codes = [code for code in _SURE_CODES if code < low]
    if rest.size:
        codes += [code for code in _DOUBTFUL_CODES if code < 8 * low]
        codes += [code for code in _HIGH_CODES if code > 5 * top]
        if rest.min() > 2:
            codes.append(-1)
    return np.isin(values, codes)


def rough_values(cells: Cells | pa.Array) -> Array:
    """A column's numbers for comparing columns, never asking about the decimal mark."""
    values = parse_numbers(pa.array(cells, pa.string()), None, lambda _: ".").values
    return np.where(missing_codes(values), np.nan, values)
