"""Real series that arch ships, for use with no network."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from analytics.core.checks import one_of
from analytics.data.flaws.mending import examined
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet


@dataclass(frozen=True)
class _Source:
    name: str
    dataset: str
    column: str
    credit: str
    kind: str = "prices"


_FRENCH = "Kenneth French's data library"
_SOURCES = {
    "sp500": _Source("S&P 500", "sp500", "Adj Close", "Yahoo Finance"),
    "nasdaq": _Source("NASDAQ Composite", "nasdaq", "Adj Close", "Yahoo Finance"),
    "wti": _Source("WTI crude oil", "wti", "DCOILWTICO", "FRED"),
    "vix": _Source("VIX", "vix", "vix", "Cboe"),
    "market": _Source("US market factor", "frenchdata", "Mkt-RF", _FRENCH, "returns"),
    "size": _Source("US size factor", "frenchdata", "SMB", _FRENCH, "returns"),
    "value": _Source("US value factor", "frenchdata", "HML", _FRENCH, "returns"),
    "brent": _Source("Brent, monthly average", "crude", "Brent", "FRED"),
    "baa": _Source("Baa bond yield", "default", "BAA", "Moody's, through FRED", "levels"),
}
SAMPLES = {key: source.name for key, source in _SOURCES.items()}


def load_sample(name: str = "sp500", *, repair: bool = True) -> ReturnSeries:
    """A real series that needs no network.

    Parameters
    ----------
    name : str, default "sp500"
        Daily prices: "sp500", "nasdaq", "wti" or "vix". Monthly: the returns "market", "size" or "value", the price
        "brent", or the yield "baa".
    repair : bool, default True
        As in ``read_series``.

    Returns
    -------
    ReturnSeries

    Examples
    --------
    >>> import momentscope as ms
    >>> ms.load_sample("sp500").returns.size
    5030
    """
    source = _SOURCES[one_of(name, "The sample's name", SAMPLES)]
    # Reading the file directly saves the second or two that importing arch takes.
    package = find_spec("arch")
    assert package and package.origin
    path = Path(package.origin).parent / "data" / source.dataset / f"{source.dataset}.csv.gz"
    table = pd.read_csv(path, index_col=0, na_values=".")
    returns = source.kind == "returns"
    table.index = pd.to_datetime(table.index.astype(str), format="%Y%m" if returns else None).rename("date")
    values = table[source.column].dropna()
    series = ReturnSeries(
        values,
        source.kind,
        source.column,
        name=source.name,
        units="percent" if returns else None,
        log=not returns,
        is_excess=source.credit == _FRENCH,
        choices=(source.column,),
        how={"source": f"{source.credit}, as shipped with arch"},
        dropped={"missing value": len(table) - values.size} if len(table) > values.size else {},
    )
    return examined(series, repair=repair)


def load_samples(*, repair: bool = True) -> SeriesSet:
    """Every sample, to try the functions that take many series.

    Parameters
    ----------
    repair : bool, default True
        As in ``read_series``.

    Returns
    -------
    SeriesSet

    Examples
    --------
    >>> import momentscope as ms
    >>> list(ms.load_samples())[:2]
    ['S&P 500', 'NASDAQ Composite']
    """
    return SeriesSet({name: load_sample(key, repair=repair) for key, name in SAMPLES.items()})
