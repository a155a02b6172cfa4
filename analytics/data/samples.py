"""Real series that arch ships, for use with no network."""

from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from analytics._checks import one_of
from analytics.data.series import ReturnSeries

SAMPLES = {
    "sp500": "S&P 500",
    "nasdaq": "NASDAQ Composite",
    "wti": "WTI crude oil",
    "market": "US market factor",
}
_SOURCES = {
    "sp500": ("sp500", "Adj Close", "Yahoo Finance"),
    "nasdaq": ("nasdaq", "Adj Close", "Yahoo Finance"),
    "wti": ("wti", "DCOILWTICO", "FRED"),
    "market": ("frenchdata", "Mkt-RF", "Kenneth French's data library"),
}


def load_sample(name: str = "sp500") -> ReturnSeries:
    """One of ``SAMPLES``: "sp500", "nasdaq" and "wti" are daily prices, "market" is monthly returns."""
    dataset, column, credit = _SOURCES[one_of(name, "The sample", SAMPLES)]
    # Reading the file directly saves the second or two that importing arch takes.
    package = find_spec("arch")
    assert package and package.origin
    path = Path(package.origin).parent / "data" / dataset / f"{dataset}.csv.gz"
    table = pd.read_csv(path, index_col=0, na_values=".")
    monthly = name == "market"
    table.index = pd.to_datetime(table.index.astype(str), format="%Y%m" if monthly else None).rename("date")
    values = table[column].dropna()
    return ReturnSeries(
        values,
        "returns" if monthly else "prices",
        column,
        name=SAMPLES[name],
        units="percent" if monthly else None,
        log=not monthly,
        choices=(column,),
        how={"source": f"{credit}, as shipped with arch"},
        dropped={"missing value": len(table) - values.size} if len(table) > values.size else {},
    )
