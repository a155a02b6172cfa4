"""Numbers and phrases as people read them."""

import math
from dataclasses import dataclass
from datetime import datetime

from analytics.core import (
    counted as counted,
    listed as listed,
    p_phrase as p_phrase,
    paragraph as paragraph,
    sentence as sentence,
)

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
STAR_LEVEL = 0.05
STARS = "*\u00a0marks\u00a0p\u00a0≤\u00a00.05."


def _minus(text: str) -> str:
    return text.lstrip("-") if not text.strip("-0.%") else text.replace("-", "−")


def number(value: float | None, digits: int = 3) -> str:
    """``digits`` significant digits, with powers of ten only for the very large and the very small."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if not -4 <= int(exponent) < 7:
        return f"{_minus(mantissa)}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return _minus(f"{value:,.{max(0, digits - 1 - int(exponent))}f}")


def fixed(value: float, places: int = 2) -> str:
    return _minus(f"{value:,.{places}f}") if abs(value) < 1e7 else number(value)


def places(value: float, digits: int = 3) -> int:
    """The decimal places that give ``value`` so many significant digits."""
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0


def money(value: float) -> str:
    """Three significant digits, written out: a forecast is no more exact than that."""
    return _minus(f"{float(f'{value:.3g}'):,.{places(value)}f}")


def correlation(value: float) -> str:
    return fixed(value, 3)


def count(value: float) -> str:
    return f"{value:,.0f}"


def cut(name: str, longest: int) -> str:
    return name if len(name) <= longest else f"{name[: longest - 1].rstrip()}…"


def day(label: object) -> str:
    """A date without its time, or a position in an undated series."""
    return label.date().isoformat() if isinstance(label, datetime) else f"observation {label:,}"


def span(periods: int, period: str, per_year: float | None) -> str:
    """A horizon, in years if it is a whole number of them."""
    years = round(periods / per_year) if per_year else 0
    if per_year and years and round(years * per_year) == periods:
        return counted(years, "year")
    return counted(periods, period)


def percent(value: float, places: int = 1) -> str:
    return _minus(f"{value:.{places}%}") if math.isfinite(value) else "–"


def level(value: float) -> str:
    return f"{100 * value:g}%"


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def starred(p: float) -> str:
    # The figure space keeps digits aligned in rows with no star.
    return "–" if math.isnan(p) else p_value(p) + ("*" if p <= STAR_LEVEL else "\u2007")


@dataclass(frozen=True)
class Unit:
    """How returns are shown: multiplied by ``scale``, in ``name``."""

    scale: float
    name: str

    def __call__(self, value: float, digits: int = 3) -> str:
        if self == MONEY and math.isfinite(value):
            return money(value)
        return number(value * self.scale, digits) + ("%" if self.name == "%" and math.isfinite(value) else "")

    def spelled(self, value: float, digits: int = 3) -> str:
        """For a sentence, where no column heading gives the unit."""
        return self(value, digits) + ("" if self.name == "%" or self == MONEY else f" {self.name}")


PERCENT = Unit(100, "%")
POINTS = Unit(1, "points")
STANDARD = Unit(1, "standardised")
MONEY = Unit(1, "currency units")
