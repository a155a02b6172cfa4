"""Prices in another currency."""

import re
from dataclasses import replace

from analytics.data.series import ReturnSeries
from analytics.errors import InputError

OWN = "own"
CONVERTED = "converted"
_CENTS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS", "USX": "USD"}  # whose returns are the same


def main_unit(code: str) -> str:
    return _CENTS.get(code, code)


def checked_currency(currency: str) -> str:
    if currency != OWN and not re.fullmatch("[A-Za-z]{3}", str(currency)):
        raise InputError(f"The currency must be a code such as USD, or “{OWN}”, not {str(currency)[:20]!r}.")
    return currency if currency == OWN else currency.upper()


def rate_symbol(series: ReturnSeries, currency: str) -> str | None:
    """Yahoo's symbol for the price of the series' currency, if that is needed."""
    is_foreign = series.kind == "prices" and series.currency not in ("", currency)
    return f"{series.currency}{currency}=X" if is_foreign and currency != OWN else None


def converted(series: ReturnSeries, currency: str, rate: ReturnSeries | None) -> ReturnSeries:
    """On the dates that the ``rate`` covers, each at its latest close."""
    if rate is None:
        return replace(series, currency="") if currency == OWN else series
    rates = rate.observations
    series = series.cut(rates.index[0], None)
    values = series.observations * rates.reindex(series.observations.index, method="ffill")
    return replace(
        series,
        observations=values.rename(series.column),
        currency=currency,
        how={**series.how, CONVERTED: f"from {series.currency} to {currency}, by {rate.name}"},
        as_read=series.as_read and converted(series.as_read, currency, rate),
    )
