"""Line up a file's own VaR and ES columns with the outcomes that they forecast."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.core.checks import whole
from analytics.core.results import Result
from analytics.core.wording import counted
from analytics.data.flaws.instruments import names_losses
from analytics.data.reading.vocabulary import CUMULATIVE, plain
from analytics.data.series import ReturnSeries
from analytics.errors import InputError
from analytics.risk.headers import stated_span

_UNITS = {"decimal": 1.0, "percent": 0.01, "bps": 1e-4}
_UNIT_NAMES = {"decimal": "decimals", "percent": "percent", "bps": "basis points"}
# A VaR in the outcomes' own unit lies within these multiples of their mean size, however poor it is.
_PLAUSIBLE = (0.25, 24)


@dataclass(frozen=True, repr=False)
class Paired(Result):
    """What ``evaluate_risk`` takes, on the dates at which the outcomes start. ``notes`` record each guess.

    ``realised`` holds gains over ``horizon`` periods. ``losses`` says whether the series' own numbers were losses,
    and ``cautions`` are the guesses that need checking.
    """

    realised: pd.Series
    var: pd.Series
    es: pd.Series | None
    notes: tuple[str, ...]
    horizon: int = 1
    losses: bool = False
    cautions: tuple[str, ...] = ()

    _title = "forecasts with their outcomes"
    _shows = ("horizon", "_rows", "cautions", "notes")

    @property
    def _rows(self) -> pd.DataFrame:
        return pd.DataFrame({"realised": self.realised, "var": self.var, "es": self.es})


def _outcomes(series: ReturnSeries, horizon: int) -> pd.Series:
    """Prices give the simple returns that a VaR in percent refers to; other series keep their own form."""
    compounded = not series.in_own_unit and (series.kind == "prices" or not series.log)
    if horizon == 1 and series.kind != "prices":
        return series.raw_returns
    sums = series.to_log().raw_returns.rolling(horizon).sum().shift(1 - horizon).dropna()
    return np.expm1(sums) if compounded else sums


def _gains(series: ReturnSeries, horizon: int, losses: bool) -> pd.Series:
    if not losses:
        return _outcomes(series, horizon)
    if series.kind != "returns":
        return -_outcomes(series, horizon)
    # Losses of 10% and 10% compound to 19%, so the sign changes first.
    units = "money" if series.in_own_unit else "decimal"
    return _outcomes(replace(series, observations=-series.changes, units=units), horizon)


def _holds_losses(series: ReturnSeries, notes: list[str]) -> bool:
    """By its header."""
    name = series.column
    if not names_losses(name):
        return False
    if series.kind != "returns" and not CUMULATIVE.search(plain(name)):
        raise InputError(
            f"“{name}” seems to hold each period's loss, but was read as {series.kind}. Set its kind to returns. If "
            "the reading is right, say whether a rise is a gain or a loss."
        )
    if series.observations.max() <= 0:
        notes.append(f"“{name}” is never positive, so its losses were taken to have a minus sign already.")
        return False
    notes.append(f"By its header, “{name}” holds losses: a positive number is a loss, and a negative one a gain.")
    return True


def _stated_horizon(series: ReturnSeries, header: str, notes: list[str], cautions: list[str]) -> int:
    span = stated_span(header)
    if span is None:
        return 1
    periods = span.periods(series.frequency)
    if periods is None:
        cautions.append(
            f"“{span.text}” in “{header}” is no whole number of {series.frequency.name} rows, so each forecast was "
            "tested against one row. Set the periods covered if that is wrong."
        )
        return 1
    covered = counted(periods, series.frequency.period)
    if span.unit is None and periods > 1:
        cautions.append(
            f"The {span.text} in “{header}” was taken for a horizon of {covered}. Set the periods covered if it "
            "means something else."
        )
    else:
        notes.append(f"By its header, “{header}” covers {covered}.")
    return periods


def _spans(series: ReturnSeries, horizon: int) -> bool:
    """Whether the outcomes' header says that each covers the horizon, as in "P&L 10d"."""
    span = stated_span(series.column, bare=False)
    return series.kind == "returns" and horizon > 1 and span is not None and span.periods(series.frequency) == horizon


def _unit(series: ReturnSeries, ratio: float) -> tuple[float, str]:
    """The factor that takes the forecasts to the unit of the outcomes, and a note if that was a guess."""
    units = {"": 1.0} if series.in_own_unit else _UNITS
    for name in sorted(units, key=lambda name: name != series.units):
        if _PLAUSIBLE[0] < ratio * units[name] < _PLAUSIBLE[1]:
            if series.in_own_unit or name == series.units:
                return units[name], ""
            return units[name], f"The forecasts were read as {_UNIT_NAMES[name]}, by their size."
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
    horizon: int | None = None,
    totals: bool = False,
    day_before: bool = False,
    losses: bool | None = None,
) -> Paired:
    """Match columns from ``read_column`` with the outcomes in ``series``.

    Raises InputError if the columns cannot be matched.

    Parameters
    ----------
    series : ReturnSeries
        The outcomes: profit and loss, returns or prices.
    var : Series
        The VaR forecasts, as positive losses or negative returns.
    es : Series, optional
        The ES forecasts at the same level, as positive losses or negative returns.
    horizon : int, optional
        The periods that a forecast covers. By default the name of ``var`` gives it, as in "VaR 10d", or it is 1;
        a series named like "P&L 10d" then also sets ``totals``. Pass the result's ``horizon`` to ``evaluate_risk``.
    totals : bool, default False
        True if each of the series' rows already holds the outcome of the whole horizon.
    day_before : bool, default False
        True if a forecast's periods start on the next row, and not on its own.
    losses : bool, optional
        True if the series' positive numbers are losses. By default they are if its name says so, as in "Loss".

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
    notes: list[str] = []
    cautions: list[str] = []
    if horizon is None:
        horizon = _stated_horizon(series, var.name if isinstance(var.name, str) else "", notes, cautions)
        if not totals and _spans(series, horizon):
            totals = True
            notes.append(f"By its header, each row of “{series.column}” already spans that horizon.")
    horizon = whole(horizon, "horizon", 1)
    if not totals and _spans(series, horizon):
        cautions.append(
            f"“{series.column}” seems to span the horizon already, but {horizon} of its rows were combined."
        )
    is_reversed = any(flaw.kind == "losses" and flaw.state == "mended" for flaw in series.flaws)
    if losses is None:
        losses = _holds_losses(series.as_read if is_reversed and series.as_read else series, notes)

    realised = _gains(series, 1 if totals else horizon, losses != is_reversed)
    columns = {"var": var} if es is None else {"var": var, "es": es}
    for key, column in columns.items():
        if not series.dated and column.size != (series.as_read or series).observations.size:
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
    if note:
        notes.append(note)
    return Paired(frame["realised"], factor * frame["var"], shortfalls, tuple(notes), horizon, losses, tuple(cautions))
