"""Line up a file's own VaR and ES columns with the outcomes that they forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics._checks import whole
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.results import Result
from analytics.wording import counted

_UNITS = {"decimal": 1.0, "percent": 0.01, "bps": 1e-4}
_UNIT_NAMES = {"decimal": "decimals", "percent": "percent", "bps": "basis points"}
# A VaR in the outcomes' own unit lies within these multiples of their mean size, however poor it is.
_PLAUSIBLE = (0.25, 24)


@dataclass(frozen=True, repr=False)
class Paired(Result):
    """What ``evaluate_risk`` takes, on the dates at which the outcomes start. ``notes`` record each guess."""

    realised: pd.Series
    var: pd.Series
    es: pd.Series | None
    notes: tuple[str, ...]

    _title = "forecasts with their outcomes"
    _shows = ("_rows", "notes")

    @property
    def _rows(self) -> pd.DataFrame:
        return pd.DataFrame({"realised": self.realised, "var": self.var, "es": self.es})


def _outcomes(series: ReturnSeries, horizon: int) -> pd.Series:
    """Prices give the simple returns that a VaR in percent refers to; other series keep their own form."""
    compounded = not series.in_own_unit and (series.kind == "prices" or not series.log)
    if horizon == 1 and series.kind != "prices":
        return series.raw_returns
    sums = series.to_log().returns.rolling(horizon).sum().shift(1 - horizon).dropna()
    return np.expm1(sums) if compounded else sums


def _unit(series: ReturnSeries, ratio: float) -> tuple[float, str]:
    """The factor that takes the forecasts to the unit of the outcomes, and a note if that was a guess."""
    units = {"": 1.0} if series.in_own_unit else _UNITS
    for name in sorted(units, key=lambda name: name != series.units):
        if _PLAUSIBLE[0] < ratio * units[name] < _PLAUSIBLE[1]:
            guessed = name and name != series.units
            return units[name], f"The forecasts were read as {_UNIT_NAMES[name]}, by their size." if guessed else ""
    ratio *= units.get(series.units or "", 1)
    raise InputError(
        f"The VaR is typically {ratio:,.2g} times the size of an outcome, so the two are not in one unit. Choose the "
        "column of profits or returns as the series, and check its unit under “How this was read”."
    )


def pair_forecasts(
    series: ReturnSeries,
    var: pd.Series,
    es: pd.Series | None = None,
    *,
    horizon: int = 1,
    totals: bool = False,
    day_before: bool = False,
) -> Paired:
    """Match columns from ``read_column`` with the outcomes in ``series``.

    A forecast covers the ``horizon`` periods that start on its own row, or on the next if ``day_before``. With
    ``totals``, each of the series' rows already holds that whole outcome. Forecasts may be losses or negative
    returns. Raises InputError if the columns cannot be matched.

    Parameters
    ----------
    series : ReturnSeries
    var, es : Series
    horizon, totals, day_before
        As above.

    Returns
    -------
    Paired

    Examples
    --------
    >>> import momentscope as ms
    >>> series = ms.load_sample("sp500")
    >>> ms.pair_forecasts(series, 0.03 + 0 * series.returns).var.size
    5030
    """
    realised = _outcomes(series, 1 if totals else whole(horizon, "horizon", 1))
    columns, notes = {"var": var} if es is None else {"var": var, "es": es}, []
    for key, column in columns.items():
        if not series.dated and column.size != series.observations.size:
            raise InputError(f"Column {column.name!r} has gaps, and without dates its rows cannot be matched.")
        if np.median(column) < 0:
            notes.append(f"“{column.name}” is negative, so it was read as a return and not as a loss.")
            column = -column
        on_rows = column.reindex(column.index.union(series.observations.index))
        columns[key] = on_rows.shift(int(day_before)).reindex(realised.index)
    frame = pd.DataFrame({"realised": realised, **columns}).dropna()
    if frame.empty or not frame["realised"].any():
        raise InputError("No forecast falls on a date that has an outcome. Check the columns and the date range.")
    if missing := realised.size - len(frame):
        notes.append(f"{counted(missing, 'outcome has', 'outcomes have')} no forecast, and did not count.")
    factor, note = _unit(series, frame["var"].abs().median() / frame["realised"].abs().mean())
    shortfalls = None if es is None else factor * frame["es"]
    return Paired(frame["realised"], factor * frame["var"], shortfalls, tuple(filter(None, (*notes, note))))
