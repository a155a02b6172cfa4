"""What was and what to expect, from one period to years, beside what independent normal returns would give."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, real
from analytics.core.cost import costs
from analytics.core.results import Result
from analytics.data.frequency import Frequency
from analytics.data.plain import frequency_of
from analytics.errors import InputError
from analytics.horizons import drawdowns_ahead, normal
from analytics.horizons.past import SCALING_COLUMNS, past_record
from analytics.horizons.risk_free import Rate, RiskFree, rate_for
from analytics.horizons.scaling import Scaling, misses_volatility
from analytics.risk import tails
from analytics.risk.calibration import DEEPEST, Calibration, Outlook
from analytics.risk.forecast import RiskForecast, forecast_with_outlooks
from analytics.risk.paths import MAX_STEPS, midpoints
from analytics.risk.position import Position
from analytics.risk.support import longest_supported, why_unsupported

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
_USUAL_YEARS = (0.25, 1, 3, 5)
_UNDATED_HORIZONS = (60, 250, 1000)
_OUTCOMES = ("worst", "median")  # signed
_LOSSES = ("var", "es", "drawdown_median", "drawdown_95")  # positive
FORECASTS = ("median", "chance_of_loss", *_LOSSES)
_CHANCES = midpoints(round(0.5 / DEEPEST))  # from the deepest that the paths resolve


@dataclass(frozen=True, repr=False)
class ByHorizon(Result):
    """``table`` is by horizon. Its outcomes and losses are those of the summed returns.

    What was: ``scaling`` is the deviation of the sums over √h times one period's, from ``scaling_lower`` to
    ``scaling_upper``. The ``compound_return``, the arithmetic ``mean``, the ``volatility`` and the ``sharpe`` ratio are
    for a year of ``per_year`` periods, or for one period if that is None. ``worst`` is the lowest sum. They are NaN
    where the history is too short to measure them. ``risk_free`` is the rate that the Sharpe ratio subtracts.

    What to expect: ``expected_scaling``, the ``median`` outcome, the ``chance_of_loss``, and as positive losses the
    ``var`` and ``es`` at ``level`` and the deepest drawdown's ``drawdown_median`` and ``drawdown_95``.
    ``scaling_off`` says that the square-root rule clearly missed the volatility, and is expected to go on missing it.

    Columns that start with ``normal_`` are for independent normal returns with the series' volatility a period, and
    the forecast's drift. Those that end with ``_share`` are shares of a position that compounds. A horizon is
    ``supported`` if the history holds three such spans. At any other, the forecast only extrapolates.

    ``fan`` and ``normal_fan`` have the outcome's quantiles by horizon, as shares if the position compounds.
    ``forecast`` is the ``forecast_risk`` that stands behind them.
    """

    table: pd.DataFrame
    fan: pd.DataFrame
    normal_fan: pd.DataFrame
    forecast: RiskForecast
    level: float
    per_year: float | None
    risk_free: Rate
    cautions: tuple[str, ...]

    _title = "what was and what to expect, by horizon"
    _shows = ("level", "_main", "cautions")

    @property
    def _main(self) -> pd.DataFrame:
        suffix = "_share" if "var_share" in self.table else ""
        ahead = [name + suffix for name in ("median", "var", "drawdown_median")]
        main = self.table[["volatility", "scaling", "sharpe", "expected_scaling", *ahead]]
        return main.rename(columns={"sharpe": "return / volatility"}) if self.risk_free.source == "none" else main

    def measured(self, horizon: int) -> Scaling:
        return Scaling(*self.table.loc[horizon, SCALING_COLUMNS])


def horizons_to_five_years(frequency: Frequency) -> list[int]:
    longer = [round(years * frequency.per_year) for years in _USUAL_YEARS] if frequency.per_year else _UNDATED_HORIZONS
    horizons = {1, frequency.risk_horizon, frequency.horizons[-1], *longer}
    return sorted(h for h in horizons if 1 <= h <= MAX_STEPS)


def usual_horizons(frequency: Frequency, observations: int) -> list[int]:
    """From one period to five years, as far as the history supports."""
    return [h for h in horizons_to_five_years(frequency) if h <= longest_supported(observations)]


def _chance_of_loss(outlook: Outlook) -> float:
    return float(np.interp(0, outlook.latest_quantiles(_CHANCES), _CHANCES))


def _ahead(calibration: Calibration, outlooks: list[Outlook]) -> dict[str, Array]:
    totals = drawdowns_ahead.forecast_totals(calibration, outlooks[-1].sums.horizon)
    falls = [
        drawdowns_ahead.forecast_drawdown(totals, outlook, calibration.expected.slow_part(outlook.sums.horizon))
        for outlook in outlooks
    ]
    return {
        "chance_of_loss": np.array([_chance_of_loss(outlook) for outlook in outlooks]),
        "drawdown_median": np.array([fall.median for fall in falls]),
        "drawdown_95": np.array([fall.bad for fall in falls]),
    }


def _shares(columns: dict[str, Array], position: Position) -> dict[str, Array]:
    shares: dict[str, Array] = {}
    for prefix in ("", "normal_"):
        shares |= {f"{prefix}{name}_share": position.gain(columns[prefix + name]) for name in _OUTCOMES}
        shares |= {f"{prefix}{name}_share": position.share(columns[prefix + name]) for name in _LOSSES}
    return shares


@costs("Forecasting by horizon", fixed=0.1, a_return=2e-6, a_step=3e-4, usual_horizon=MAX_STEPS)
def by_horizon(
    returns: Returns,
    *,
    horizons: Iterable[int] | None = None,
    risk_free: RiskFree = None,
    confidence: float = 0.9,
    level: float = 0.99,
    side: str = "long",
    mean: str = "shrunk",
) -> ByHorizon:
    """The volatility, Sharpe ratio and worst outcome that each horizon had, and the loss and drawdown to expect.

    The VaR and ES are ``forecast_risk``'s, and the rest of the forecast comes from the same law. No seed enters it.
    Raises InputError for bad returns or options.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        An array or Series is summed as it is. A ``ReturnSeries`` is compounded, as log returns, and gains the
        ``_share`` columns; levels and profit-and-loss series stay in their own unit.
    horizons : whole numbers, optional
        The numbers of periods, up to 2,000. By default from one period to five years, or to a third of the history.
    risk_free : float, str, Series or ReturnSeries, optional
        The rate that the Sharpe ratio subtracts: a decimal a year, a text such as "4%", a dated Series of decimals a
        year, or a ``ReturnSeries`` of the returns on cash. By default the risk-free column of the series' file, if it
        has one. A number is in the unit of the returns, and for a period if they have no dates. Excess returns, levels
        and profit and loss take no rate.
    confidence : float, default 0.9
        The chance that an interval holds the true value.
    level : float, default 0.99
        The confidence level of the VaR and ES.
    side : {"long", "short"}, default "long"
        The position whose outcomes are given.
    mean : {"shrunk", "sample", "zero", "fitted", "ar"}, default "shrunk"
        The forecast's drift, as in ``forecast_risk``.

    Returns
    -------
    ByHorizon

    Examples
    --------
    >>> import momentscope as ms
    >>> table = ms.by_horizon(ms.load_sample("sp500"), horizons=[1, 10]).table
    >>> table["volatility"].round(3).tolist()
    [0.191, 0.165]
    """
    position = Position.of(returns, side)
    x = position.gains(returns)
    frequency = frequency_of(returns)
    rate = rate_for(returns, risk_free)
    level = real(level, "level", 0.5, 0.9999, ends="(]")
    chosen = usual_horizons(frequency, x.size) if horizons is None else horizons
    forecast, calibration, outlooks = forecast_with_outlooks(returns, chosen, [level], side, mean, None, confidence)
    risk = forecast.table.droplevel("level")
    steps = risk.index.tolist()

    past = past_record(returns, steps, side=side, risk_free=rate.value, confidence=forecast.confidence)
    columns = {name: values.to_numpy() for name, values in past.items()}
    columns["supported"] = np.array(steps) <= longest_supported(x.size)
    fan = np.array([outlook.latest_quantiles(np.array(FAN)) for outlook in outlooks])
    columns["median"] = fan[:, FAN.index(0.5)]
    columns |= {name: risk[name].to_numpy() for name in ("expected_scaling", "var", "es")}
    columns |= _ahead(calibration, outlooks)
    scalings = zip(columns["scaling_lower"], columns["scaling_upper"], columns["expected_scaling"], strict=True)
    columns["scaling_off"] = np.array([misses_volatility(*scaling) for scaling in scalings])

    volatility = float(x.std(ddof=1))
    drifts = np.array([outlook.drift[-1] for outlook in outlooks])
    deviations = volatility * np.sqrt(steps)
    normal_tails = normal.normal_tails(drifts, deviations, 1 - level)
    columns["normal_worst"] = normal.usual_worst(x, steps)
    columns["normal_var"] = tails.value_at_risk(normal_tails)
    columns["normal_es"] = tails.expected_shortfall(normal_tails)
    columns |= {f"normal_{name}": values for name, values in normal.normal_figures(volatility, drifts, steps).items()}

    if position.compounds:
        columns |= _shares(columns, position)
        # A share is not linear in the log loss, so the ES is the mean of its slices' shares.
        columns["es_share"] = risk["es_share"].to_numpy()
        columns["normal_es_share"] = position.share(-normal_tails[:, 1:]).mean(axis=1)
    table = pd.DataFrame(columns, past.index)
    if np.isinf(table.to_numpy(float)).any():
        raise InputError("The outcomes are too large to compute. Check the unit of the returns.")

    def as_fan(quantiles: Array) -> pd.DataFrame:
        return pd.DataFrame(position.gain(quantiles), table.index, pd.Index(FAN, name="chance"))

    left_out = horizons_to_five_years(frequency) if horizons is None else []
    unsupported = why_unsupported(left_out, x.size, frequency.period)
    return ByHorizon(
        table=table,
        fan=as_fan(fan),
        normal_fan=as_fan(normal.normal_quantiles(drifts, deviations, np.array(FAN))),
        forecast=forecast,
        level=level,
        per_year=frequency.per_year,
        risk_free=rate,
        cautions=tuple(filter(None, (*forecast.cautions, unsupported))),
    )
