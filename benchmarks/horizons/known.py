"""Known processes: the coverage of the scaling's interval and the error of the mean. And what the table costs."""

from functools import partial

import numpy as np
from scipy.special import ndtr

import analytics as ms
from analytics.gjr.simulation import sample_path
from analytics.horizons.scaling import measured_scaling
from benchmarks.risk.cases import LEVERAGE
from benchmarks.risk.processes import bid_ask_bounce, smoothed
from benchmarks.tools import monte_carlo, race, table

RUNS = 1000
CASES = ((2500, 10), (2500, 60), (2500, 250), (240, 3), (240, 12))  # returns and horizon
MONTHS = 120
FIVE_YEARS = 60
MONTHLY_VOLATILITY = 0.04


def _garch(rng: np.random.Generator, size: int) -> np.ndarray:
    return sample_path(LEVERAGE, 1.0, size, rng)


def _last_day_crash(rng: np.random.Generator, size: int) -> np.ndarray:
    return np.r_[rng.standard_normal(size - 1), -25]


def _smoothed_ratio(horizon: int) -> float:
    lags = np.arange(1, horizon)
    return 1 + 2 * ((1 - lags / horizon) * 0.4**lags).sum()


def _bounce_ratio(horizon: int) -> float:
    walk = 0.005**2
    bounce = 2 * 0.008**2
    return (walk + bounce / horizon) / (walk + bounce)


PROCESSES = {
    "GJR": (_garch, lambda _horizon: 1.0),
    "A crash on the last day": (_last_day_crash, lambda _horizon: 1.0),
    "Smoothed": (smoothed, _smoothed_ratio),
    "Bid-ask bounce": (bid_ask_bounce, _bounce_ratio),
}


def _covers(rng: np.random.Generator, name: str, size: int, horizon: int) -> bool:
    draw, true_ratio = PROCESSES[name]
    (found,) = measured_scaling(draw(rng, size), [horizon])
    return found.lower <= np.sqrt(true_ratio(horizon)) <= found.upper


def _chances_beyond(rng: np.random.Generator, mean: float) -> list[float]:
    """The true chance of a loss beyond the forecast's VaR, and beyond a normal law's with the sample's moments."""
    x = rng.normal(mean, MONTHLY_VOLATILITY, MONTHS)
    var = ms.forecast_risk(x, horizons=[FIVE_YEARS], levels=[0.99]).table["var"].item()
    plain = 2.326 * x.std(ddof=1) * np.sqrt(FIVE_YEARS) - FIVE_YEARS * x.mean()
    return list(ndtr((-np.array([var, plain]) - FIVE_YEARS * mean) / (MONTHLY_VOLATILITY * np.sqrt(FIVE_YEARS))))


def main() -> None:
    rows = [
        [
            name,
            *(f"{monte_carlo(partial(_covers, name=name, size=n, horizon=h), RUNS, 7).mean():.0%}" for n, h in CASES),
        ]
        for name in PROCESSES
    ]
    table("Coverage of the scaling's 90% interval", ["Process", *(f"T = {n:,}, h = {h}" for n, h in CASES)], rows)

    rows = []
    for mean in (0.0, 0.007, -0.007):
        chances = monte_carlo(partial(_chances_beyond, mean=mean), RUNS, 7).mean(axis=0)
        rows.append([f"{mean:.1%}", *(f"{chance:.2%}" for chance in chances)])
    head = ["Mean a month", "Forecast", "Normal law with the sample's moments"]
    table("How often the five-year 99% VaR from 120 normal months is exceeded (aim: 1.5%)", head, rows)


def cost() -> None:
    series = ms.load_sample("sp500")
    rows = []
    for horizons in ([1, 10], [1, 10, 20, 60, 250], [1, 10, 20, 63, 252, 756, 1260]):
        calls = [partial(call, series, horizons=horizons) for call in (ms.by_horizon, ms.forecast_risk)]
        figures, forecast, record = race(*calls, partial(ms.scaling_record, series))
        view = figures + record
        rows.append(
            [", ".join(map(str, horizons)), f"{view:.2f}", f"{figures / forecast:.1f}", f"{view / forecast:.1f}"]
        )
    head = ["Horizons", "Seconds", "by_horizon", "With the view's record"]
    table("The cost on the S&P 500 sample, in calls of forecast_risk (aim: 3)", head, rows)
