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
from analytics.risk.evaluation import periods_due, without_zeros
from analytics.risk.headers import stated_span

_UNITS = {"decimal": 1.0, "percent": 0.01, "bps": 1e-4}
_UNIT_NAMES = {"decimal": "decimals", "percent": "percent", "bps": "basis points"}
# For amounts of money, whose two columns are often in different multiples.
_MULTIPLES = {
    "the outcomes' unit": 1.0,
    "thousands of the outcomes' unit": 1e3,
    "millions of the outcomes' unit": 1e6,
    "thousandths of the outcomes' unit": 1e-3,
    "millionths of the outcomes' unit": 1e-6,
}
# A VaR in the outcomes' own unit lies within these multiples of their mean size, however poor it is.
_PLAUSIBLE = (0.25, 24)


@dataclass(frozen=True, repr=False)
class Paired(Result):
    """What ``evaluate_risk`` takes, on the dates at which the outcomes start. ``notes`` record each guess.

    ``realised`` holds gains over ``horizon`` periods. ``losses`` says whether the series' own numbers were losses,
    and ``cautions`` are the guesses that need checking. A missing outcome or forecast is NaN.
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


def _unit(series: ReturnSeries, ratio: float, notes: list[str]) -> float:
    """The factor that takes the forecasts to the unit of the outcomes. A guess is noted."""
    if series.units == "money":
        factors = _MULTIPLES
    elif series.in_own_unit:
        factors = {"points": 1.0}
    else:
        own_first = sorted(_UNITS, key=lambda name: name != series.units)
        factors = {_UNIT_NAMES[name]: _UNITS[name] for name in own_first}
    usual = next(iter(factors.values()))
    for name, factor in factors.items():
        if _PLAUSIBLE[0] < ratio * factor < _PLAUSIBLE[1]:
            if factor != usual:
                notes.append(f"The forecasts were read as {name}, by their size.")
            return factor
    ratio *= usual
    raise InputError(
        f"The VaR is typically {ratio:,.2g} times the size of an outcome, so the two are not in one unit. Choose the "
        "column of profits or returns as the series, and check its unit under “How this was read”."
    )


def _without_outcome(series: ReturnSeries, var: pd.Series) -> pd.Index:
    """The trading days that have a VaR, but for which the series has no value."""
    if not series.dated:
        return var.index[:0]
    observed = (series.as_read or series).observations.index
    is_absent = ~var.index.isin(observed) & var.index.day_of_week.isin(observed.day_of_week)
    if series.dropped.keys() & {"market closed", "no change"}:
        # Those rows were left out on purpose, and carry the VaR forward as they do the value.
        is_absent &= (var.diff() != 0).to_numpy()
    return var.index[is_absent]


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
        column = pd.Series(without_zeros(column.to_numpy(float)), column.index, name=column.name)
        if (column < 0).sum() > (column > 0).sum():
            notes.append(f"“{column.name}” is negative, so it was read as a return and not as a loss.")
            column = -column
        on_rows = column.reindex(column.index.union(series.observations.index))
        columns[key] = on_rows.shift(int(day_before))
    rows = realised.index.union(_without_outcome(series, columns["var"].dropna()))
    frame = pd.DataFrame({"realised": realised, **columns}).reindex(rows)
    frame = frame[periods_due(frame["realised"].to_numpy(), frame["var"].to_numpy())]
    if not frame["realised"].any():
        raise InputError("No forecast falls on a date that has an outcome. Check the columns and the date range.")
    if early := realised.size - frame["realised"].count():
        notes.append(
            f"{counted(early, 'outcome comes', 'outcomes come')} before the first forecast, and did not count."
        )
    factor = _unit(series, frame["var"].abs().median() / frame["realised"].abs().mean(), notes)
    shortfalls = None if es is None else factor * frame["es"]
    return Paired(frame["realised"], factor * frame["var"], shortfalls, tuple(notes), horizon, losses, tuple(cautions))
