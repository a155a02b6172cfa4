"""Tell prices from returns from levels, and percent from decimal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytics._checks import Array
from analytics.data.reading import vocabulary as words
from analytics.data.reading.vocabulary import Role
from analytics.errors import AmbiguousInputError

_KINDS = {"prices": "prices", "returns": "returns", "levels": "levels, such as an interest rate"}


@dataclass(frozen=True)
class Evidence:
    """A column's values in date order, and what surrounds them.

    ``siblings`` reads the other columns over the same rows as ``stretch``, a run of this one.
    """

    values: Array
    name: str
    role: Role
    labels: str
    preamble: str
    percent_signs: bool
    currency_signs: bool
    stretch: Array
    siblings: Callable[[], list[Array]]
    per_year: float | None


def memory(values: Array) -> float:
    """The first autocorrelation of ranks: near 1 for prices and levels, near 0 for returns."""
    v = values[np.isfinite(values)][-5000:]
    ordered = np.sort(v)
    ranks = (np.searchsorted(ordered, v, "left") + np.searchsorted(ordered, v, "right") - v.size).astype(
        float
    )
    return float(ranks[1:] @ ranks[:-1] / max(ranks @ ranks, 1e-9) * v.size / max(v.size - 1, 1))


def signs_are_flags(values: Array) -> bool:
    """Whether minus signs mark quotes, as some databases do, on what are otherwise smooth prices."""
    sizes, flips = np.abs(values), np.flatnonzero(values[1:] * values[:-1] < 0)
    if flips.size < 2 or memory(sizes) < 0.8:
        return False
    return bool(
        np.median(np.abs(np.log(sizes[flips + 1] / sizes[flips]))) < 0.1
        and np.median(sizes[flips]) > 5 * np.median(np.abs(np.diff(sizes)))
    )


def _decimals(values: Array) -> int:
    v = values[:2000]
    return next((d for d in range(8) if np.allclose(v, v.round(d), rtol=0, atol=1e-11)), 8)


def _like_returns(values: Array) -> bool:
    v = values[np.isfinite(values)]
    return bool(v.size > 5 and np.mean(v < 0) > 0.15 and memory(v) < 0.6)


def _near_one(v: Array) -> bool:
    return bool(v.min() >= 0 and abs(np.median(v) - 1) < 0.05 and memory(v) < 0.5)


def _peers(e: Evidence) -> list[Array]:
    """The other columns, if this one stands in a table of returns."""
    siblings = e.siblings() if e.role in (Role.UNKNOWN, Role.RETURN) else []
    peers = [s[np.isfinite(s)] for s in siblings if _like_returns(s)]
    if len(peers) < max(2, 0.7 * len(siblings)):
        return []
    return peers if np.median(np.abs(e.values)) < 3 * max(np.median(np.abs(p)) for p in peers) else []


def infer_kind(e: Evidence) -> tuple[str, str]:
    """The kind, and the reason for it."""
    v, rho, negative = e.values, memory(e.values), float(np.mean(e.values < 0))
    smooth = rho > (0.85 if v.size >= 100 else 0.6)
    says_price = e.role in (Role.ADJUSTED, Role.CLOSE, Role.PRICE, Role.OTHER_PRICE) or e.currency_signs
    in_percent = e.percent_signs or bool(words.PERCENT.search(e.labels))
    if negative > 0.15 and rho < 0.6 and not signs_are_flags(v):
        return "returns", "the values change sign and do not follow one another"
    if e.role == Role.RETURN or (e.role == Role.CHANGE and in_percent):
        if (
            smooth
            and not negative
            and (np.median(v) > 20 or (words.CUMULATIVE.search(e.labels) and v.min() > 0.2))
        ):
            return "prices", "the values are positive and follow one another, like an index"
        if smooth and (
            words.CUMULATIVE.search(e.labels)
            or (rho > 0.97 and v.size >= 100 and not _peers(e) and np.abs(v).max() > 0.3)
        ):
            raise AmbiguousInputError(
                f"Column {e.name!r} is called a return but drifts like a level or a running total.",
                "kind",
                _KINDS,
            )
        return "returns", "the header says so"
    if _peers(e):
        return "returns", "the columns beside it are returns"
    is_rate = words.INTEREST.search(e.labels) and (not says_price or np.median(v) < 20)
    is_rate = is_rate or (
        words.RATE.search(e.labels) and not says_price and _decimals(v) < 4 and np.median(v) < 30
    )
    if (
        is_rate
        and not words.EXCHANGE.search(e.labels)
        and np.median(v) < 2000
        and (np.median(v) < 30 or "spread" in e.labels)
    ) or (in_percent and smooth):
        return "levels", "it is a rate or a spread"
    if negative and signs_are_flags(v):
        return "prices", "apart from their signs the values follow one another"
    if negative and (smooth or says_price):
        return "levels", "the values follow one another but go below zero"
    if in_percent or (negative and rho < 0.7):
        return "returns", "the values do not follow one another"
    if says_price:
        return "prices", "the header or the currency sign says so"
    positive = v[v > 0]
    calm = not negative and positive.size > 1 and np.median(np.abs(np.diff(np.log(positive)))) < 0.25
    if calm and (rho > 0.5 or v.size < 12 or not _near_one(v)):
        return "prices", "the values are positive and follow one another"
    raise AmbiguousInputError(
        f"Column {e.name!r} could hold prices, returns or levels: its values fit none clearly.",
        "kind",
        _KINDS,
    )


def _ratio_to_prices(e: Evidence) -> float | None:
    """The returns over the changes of a price column that they track: about 1 or 100."""
    for prices in e.siblings():
        with np.errstate(all="ignore"):
            ratios = e.stretch[1:] / (prices[1:] / prices[:-1] - 1)
        ratios = ratios[np.isfinite(ratios)]
        for unit in (1.0, 100.0):
            if ratios.size >= 10 and np.mean(np.abs(ratios / unit - 1) < 0.1) > 0.6:
                return unit
    return None


def infer_units(e: Evidence) -> tuple[str, str, bool]:
    """The unit of a column of returns, the reason for it, and whether it is a close call."""
    v = e.values
    if e.percent_signs:
        return "percent", "the values carry percent signs", False
    if ratio := _ratio_to_prices(e):
        return "percent" if ratio > 1 else "decimal", "they match the changes in the price column", False
    if _near_one(v) and np.mean(v < 0.5) < 0.02:
        return "gross", "the values scatter around 1", False
    pool = np.concatenate([v, *_peers(e)]) if memory(v) > 0.6 else v
    size = 1.25 * float(np.minimum(np.abs(pool), np.quantile(np.abs(pool), 0.95)).mean())
    # Annual volatility if the values were decimal. Without dates, allow for anything from daily to monthly.
    volatility = size * np.sqrt(e.per_year or 50)
    for pattern, unit in (
        (words.BASIS_POINTS, "bps"),
        (words.PERCENT, "percent"),
        (words.DECIMAL, "decimal"),
    ):
        if pattern.search(e.labels):
            # pandas calls decimal returns pct_change.
            if unit == "percent" and "pct" in e.labels and volatility < 1:
                break
            return unit, "the header says so", unit == "percent" and volatility < 0.5
    if words.PERCENT.search(e.preamble) and volatility > 0.6:
        return "percent", "the text above the table says so", False
    ruinous = int((pool < -1).sum())
    if ruinous > max(1, 0.002 * pool.size) or (ruinous and volatility > 1.5):
        return "percent", "as decimals, some would be losses of more than 100%", False
    if volatility > 0.6 and _decimals(v) <= 2:
        return "percent", "they have two decimal places and would be implausibly large as decimals", False
    as_decimal = (
        f"as decimals they imply {volatility:.0%} volatility a year" if e.per_year else "of their size"
    )
    if volatility < 1.5:
        return "decimal", as_decimal, bool(volatility > 0.7)
    if np.quantile(v, 0.2) < -0.05 and (v > 1).sum() >= 3 and not ruinous and np.median(np.abs(v)) < 0.45:
        return "decimal", "gains exceed 100% but no loss does", True
    if volatility > 4:
        return "percent", as_decimal, False
    question = f"The returns in column {e.name!r} are typically {size:.2g} in size, which could be {size:.0%} or {size:.2g}%."
    raise AmbiguousInputError(question, "units", {"decimal": "0.01 means 1%", "percent": "1 means 1%"})
