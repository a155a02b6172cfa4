"""What was and what to expect, from one period to years, beside what independent normal returns would give."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, Returns, real
from analytics.core.cost import Cost, Options, costs
from analytics.core.results import Result
from analytics.core.wording import listed
from analytics.data.frequency import Frequency
from analytics.data.plain import frequency_of
from analytics.errors import InputError
from analytics.horizons import drawdowns_ahead, normal
from analytics.horizons.record import SCALING_COLUMNS, checked_rate, past_record
from analytics.horizons.scaling import Scaling, longest_measured, misses_volatility
from analytics.risk import tails
from analytics.risk.calibration import DEEPEST, Calibration, Outlook
from analytics.risk.forecast import RiskForecast, forecast_with_outlooks
from analytics.risk.paths import MAX_STEPS, midpoints
from analytics.risk.position import Position
from analytics.risk.remarks import too_long

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
FEWEST_SPANS = 4  # that do not overlap, for the history to support a horizon
_USUAL_YEARS = (0.25, 1, 3, 5)
_UNDATED_HORIZONS = (60, 250, 1000)
_OUTCOMES = ("worst", "median")  # signed
_LOSSES = ("var", "es", "drawdown_median", "drawdown_95")  # positive
_CHANCES = midpoints(round(0.5 / DEEPEST))  # from the deepest that the paths resolve


@dataclass(frozen=True, repr=False)
class ByHorizon(Result):
    """``table`` is by horizon. Its outcomes and losses are those of the summed returns.

    What was: ``scaling`` is the deviation of the sums over √h times one period's, from ``scaling_lower`` to
    ``scaling_upper``. ``mean``, ``volatility`` and ``sharpe`` are for a year of ``per_year`` periods, or for one period
    if that is None. ``worst`` is the lowest sum. They are NaN where the history is too short to measure them.

    What to expect: ``expected_scaling``, the ``median`` outcome, the ``chance_of_loss``, and as positive losses the
    ``var`` and ``es`` at ``level`` and the deepest drawdown's ``drawdown_median`` and ``drawdown_95``.
    ``scaling_off`` says that the square-root rule clearly missed the volatility, and is expected to go on missing it.

    Columns that start with ``normal_`` are for independent normal returns with the series' volatility a period, and
    the forecast's drift. Those that end with ``_share`` are shares of a position that compounds. A horizon is
    ``supported`` if the history holds four such spans.

    ``fan`` and ``normal_fan`` have the outcome's quantiles by horizon, as shares if the position compounds.
    ``forecast`` is the ``forecast_risk`` that stands behind them.
    """

    table: pd.DataFrame
    fan: pd.DataFrame
    normal_fan: pd.DataFrame
    forecast: RiskForecast
    level: float
    per_year: float | None
    cautions: tuple[str, ...]

    _title = "what was and what to expect, by horizon"
    _shows = ("level", "_main", "cautions")

    @property
    def _main(self) -> pd.DataFrame:
        suffix = "_share" if "var_share" in self.table else ""
        ahead = [name + suffix for name in ("median", "var", "drawdown_median")]
        return self.table[["volatility", "scaling", "sharpe", "expected_scaling", *ahead]]

    def measured(self, horizon: int) -> Scaling:
        return Scaling(*self.table.loc[horizon, SCALING_COLUMNS])


def usual_horizons(frequency: Frequency, observations: int) -> list[int]:
    """From one period to five years, as far as the history can measure."""
    longer = [round(years * frequency.per_year) for years in _USUAL_YEARS] if frequency.per_year else _UNDATED_HORIZONS
    horizons = {1, frequency.risk_horizon, frequency.horizons[-1], *longer}
    return sorted(h for h in horizons if 1 <= h <= min(longest_measured(observations), MAX_STEPS))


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


def _unsupported(table: pd.DataFrame, observations: int, period: str) -> list[str]:
    def spans(rows: pd.Series) -> str:
        return f"{listed([f'{horizon:,}' for horizon in table.index[rows]])} {period}s"

    unmeasured = table["scaling"].isna()
    rough = ~table["supported"] & ~unmeasured
    cautions = []
    if rough.any():
        cautions.append(
            f"The history holds fewer than four separate spans of {spans(rough)}, so those figures are rough."
        )
    if unmeasured.any():
        cautions.append(
            f"A history of {observations:,} {period}s cannot support a horizon of {spans(unmeasured)}. The volatility "
            "there cannot be measured, and the forecast only extrapolates."
        )
    return cautions


def _cost(length: int, options: Options) -> Cost:
    longest = max(options["horizons"] or [MAX_STEPS])
    return Cost("Forecasting by horizon", 0.1 + 3e-4 * longest + 2e-6 * length)


@costs(_cost)
def by_horizon(
    returns: Returns,
    *,
    horizons: Iterable[int] | None = None,
    risk_free: float | str = 0.0,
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
        The numbers of periods, up to 2,000. By default from one period to five years, or to half the history.
    risk_free : float or str, default 0
        The rate that the Sharpe ratio subtracts, in the unit of the returns. It is for a year if they have dates,
        and otherwise for a period. Beside decimal returns, write a rate of over a half as a text such as "60%".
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
    risk_free = checked_rate(risk_free, returns)
    level = real(level, "level", 0.5, 0.9999, ends="(]")
    if horizons is None:
        horizons = usual_horizons(frequency, x.size)
    forecast, calibration, outlooks = forecast_with_outlooks(returns, horizons, [level], side, mean, None, confidence)
    risk = forecast.table.droplevel("level")
    steps = risk.index.tolist()

    past = past_record(returns, steps, side=side, risk_free=risk_free, confidence=forecast.confidence)
    columns = {name: values.to_numpy() for name, values in past.items()}
    columns["supported"] = FEWEST_SPANS * np.array(steps) <= x.size
    fan = np.array([outlook.latest_quantiles(np.array(FAN)) for outlook in outlooks])
    columns["median"] = fan[:, FAN.index(0.5)]
    columns |= {name: risk[name].to_numpy() for name in ("expected_scaling", "var", "es")}
    columns |= _ahead(calibration, outlooks)
    scalings = zip(columns["scaling_lower"], columns["scaling_upper"], columns["expected_scaling"], strict=True)
    columns["scaling_off"] = np.array([misses_volatility(*scaling) for scaling in scalings])

    volatility = float(x.std(ddof=1))
    drifts = -risk["drift"].to_numpy()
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

    # The forecast's own caution about its longest horizon is told here for each horizon.
    others = [caution for caution in forecast.cautions if caution != too_long(steps[-1], forecast.observations)]
    return ByHorizon(
        table=table,
        fan=as_fan(fan),
        normal_fan=as_fan(normal.normal_quantiles(drifts, deviations, np.array(FAN))),
        forecast=forecast,
        level=level,
        per_year=frequency.per_year,
        cautions=(*others, *_unsupported(table, x.size, frequency.period)),
    )
