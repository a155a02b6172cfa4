"""Many series' curves together: what is typical, who differs, and where each lies among the known patterns."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from scipy.special import ndtri

from analytics.core.checks import Array
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.moment_ratio.curves import moment_ratio_curve
from analytics.moment_ratio.patterns import simulated_curve

CURVE_HORIZONS = np.array([1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 45, 65, 100])
_SHAPE = slice(1, 7)  # horizons 2 to 10, where the curves are least noisy
_NOISE = np.array([0.75, 0.15])  # of the two coordinates for normal noise, times the root of the length
_FEWEST = 5  # series, before one can be said to differ
_SD_PER_MAD = 1.4826  # as for the normal law
_FALSE_ALARM = 0.05  # the chance that any series of a uniform list is said to differ
_LANDMARKS: dict[str, tuple[str, dict[str, Any]]] = {
    "Normal or GARCH": ("normal", {}),
    "Student t(3)": ("student", {}),
    "AR(0.3)": ("ar", {"phi": 0.3}),
    "AR(−0.3)": ("ar", {"phi": -0.3}),
    "Uniform": ("uniform", {}),
}


@runtime_checkable
class Screened(Protocol):
    """A Screen, which this module lies beneath."""

    @property
    def table(self) -> pd.DataFrame: ...

    @property
    def curves(self) -> pd.DataFrame: ...


@dataclass(frozen=True, repr=False)
class Atlas(Result):
    """``places`` by name: ``persistence`` is the mean of the ζ = 2 curve over horizons 2 to 10, and ``tails`` that of
    the ζ = 1 curve less half of it. ``distance`` from the list's median is in units of the list's spread and the
    series' own noise; beyond chance, ``differs`` says how. ``leverage`` is the volatility after a large fall over that
    after an equal rise, and takes no part in ``distance``. ``landmarks`` places some known processes.

    ``spread`` has the 10%, 50% and 90% quantiles of the curves, by power and horizon.
    """

    places: pd.DataFrame
    landmarks: pd.DataFrame
    spread: pd.DataFrame

    _title = "series by the shape of their curves"
    _shows = ("places",)


def short_curves(x: Array) -> Array:
    """Both curves at ``CURVE_HORIZONS``, with NaN beyond a quarter of the sample."""
    found = np.full((2, CURVE_HORIZONS.size), np.nan)
    for power in (1, 2):
        curve = moment_ratio_curve(x, power=power)
        reached = CURVE_HORIZONS[curve.size >= CURVE_HORIZONS]
        found[power - 1, : reached.size] = curve[reached - 1]
    return found


def _places(first: Array, second: Array) -> Array:
    return np.column_stack([np.nanmean(part[:, _SHAPE], axis=1) for part in (second, first - second / 2)])


@cache
def _landmarks() -> Array:
    first, second = (
        np.array(
            [simulated_curve(name, power=p, max_horizon=10, draws=30, **values) for name, values in _LANDMARKS.values()]
        )
        for p in (1, 2)
    )
    columns = CURVE_HORIZONS[: _SHAPE.stop] - 1
    return _places(first[:, columns], second[:, columns])


def atlas(screened: Screened) -> Atlas:
    """Place each screened series by the shape of its curves, and find those that differ from the rest.

    Parameters
    ----------
    screened : Screen
        The result of ``screen``.

    Returns
    -------
    Atlas

    Examples
    --------
    >>> import momentscope as ms
    >>> series = {name: ms.simulate_process(name, length=1000) for name in ("normal", "student", "ar")}
    >>> ms.atlas(ms.screen(series)).places["persistence"].idxmax()
    'ar'
    """
    if not isinstance(screened, Screened):
        raise InputError("screened must be the result of screen, as in atlas(screen(series)).")
    curves = screened.curves
    if curves.empty:
        raise InputError("No series could be screened, so there are no curves to place.")
    places = _places(curves[1].to_numpy(), curves[2].to_numpy())
    gaps = places - np.median(places, axis=0)
    noise = _NOISE / np.sqrt(screened.table[["observations"]].to_numpy(float))
    # The median gap of a short list is itself unsure, so it is widened.
    spread = _SD_PER_MAD * np.median(np.abs(gaps), axis=0) * (1 + 4 / len(gaps))
    scores = gaps / np.hypot(spread, noise)
    axis = np.abs(scores).argmax(axis=1)
    score = scores[np.arange(len(scores)), axis]
    above = np.array(["persists more", "fatter tails"])
    below = np.array(["reverses more", "thinner tails"])
    ways = np.where(score > 0, above[axis], below[axis])
    # Bonferroni's correction, for two sides of two coordinates of each series.
    critical = -ndtri(_FALSE_ALARM / (4 * len(score)))
    apart = (np.abs(score) > critical) & (len(score) >= _FEWEST)
    names = ["persistence", "tails"]
    frame = pd.DataFrame(places, curves.index, names).assign(distance=np.abs(score), differs=np.where(apart, ways, ""))
    frame["leverage"] = screened.table["leverage_ratio"].astype(float)
    landmarks = pd.DataFrame(_landmarks(), list(_LANDMARKS), names)
    return Atlas(frame, landmarks, curves.quantile([0.1, 0.5, 0.9]).dropna(axis=1))
