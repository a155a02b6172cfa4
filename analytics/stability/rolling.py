"""Statistics and curves in a window that moves through the series."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analytics.core.checks import MIN_RETURNS, Array, Returns, as_returns, band_level, labels_of, whole
from analytics.core.cost import Options, costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed, on_threads
from analytics.core.results import Result
from analytics.core.wording import counted
from analytics.data.plain import every_move
from analytics.dependence.correlations import by_group, power_pair
from analytics.dependence.tail import POWERS, usual_tail
from analytics.errors import InputError
from analytics.stability.steps import block_means
from analytics.stability.window_curves import CURVES, Positions, WindowCurves

MEASURES = ("volatility", "tail_index", "autocorrelation")
_HORIZONS = np.array([1, 2, 3, 4, 6, 8, 11, 15, 20, 30, 45, 65, 100])
_USUAL_WINDOWS = 100
_WINDOW_OVERHEAD = 2000  # returns, which take as long as starting on a window does
_BATCH = 25  # windows that a thread takes at once
_GROUPS = 8  # as in group_t


@dataclass(frozen=True, repr=False)
class Rolling(Result):
    """Every frame has a row for each window, labelled by its last return.

    ``table`` has the window's ``start``, and its ``volatility``, ``tail_index`` and ``autocorrelation``, each with
    the ``_lower`` and ``_upper`` end of a 95% interval. The autocorrelation is group-t's at lag 1 and signed ``power``.

    ``curves`` has a column for each of "zeta1", "zeta2", "k3" and "k4" and each horizon. ``lower`` and ``upper`` are
    the band that chance allows over all horizons of one window at once: for ζ = 1 that of a normal random walk, for
    ζ = 2 that of the same moves with random signs, and for k3 and k4 that of the same returns in random order.
    ``notes`` say why any value is missing.
    """

    table: pd.DataFrame
    curves: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    window: int
    step: int
    power: float
    level: float
    notes: tuple[str, ...]

    _title = "statistics in a moving window"
    _shows = ("window", "step", "_estimates", "notes")

    @property
    def _estimates(self) -> pd.DataFrame:
        return self.table[list(MEASURES)]

    @cached_property
    def outside(self) -> pd.DataFrame:
        """The cells of ``curves`` that are beyond chance."""
        slack = 1e-9 * (1 + self.curves.abs())
        return (self.curves < self.lower - slack) | (self.curves > self.upper + slack)


def usual_window(length: int) -> int:
    """A fifth of a short series and a tenth of a long one, to two digits."""
    fifth = min(length // 5, 1000)
    shortest = max(min(60, length // 2), MIN_RETURNS)
    window = max(fifth, length // 10, shortest)
    return int(float(f"{window:.2g}"))


def window_starts(length: int, window: int | None, step: int | None, usual_count: int) -> tuple[Positions, int, int]:
    """Where each window starts, with the checked window and step. The last window ends with the series."""
    if window is None:
        window = usual_window(length)
    window = whole(window, "The window", MIN_RETURNS, length)
    if step is None:
        step = max(1, math.ceil((length - window) / usual_count))
    step = whole(step, "The step", 1)
    return np.arange(length - window, -1, -step)[::-1].copy(), window, step


def _group_interval(estimates: Array) -> tuple[float, float]:
    """The mean of the groups' estimates, and half the width of its 95% interval."""
    error = estimates.std(ddof=1) / np.sqrt(estimates.size)
    return float(estimates.mean()), float(stdtrit(estimates.size - 1, 0.975) * error)


def _measures(part: Array, moves: Array, power: float) -> Array:
    """Estimate, lower and upper end for each of ``MEASURES``. ``moves`` are the part's returns with their nights."""
    found = np.full((len(MEASURES), 3), np.nan)
    variance, margin = _group_interval(block_means((moves - moves.mean()) ** 2, _GROUPS))
    factor = np.exp(margin / variance / 2) if variance else 1.0
    found[0] = moves.std(ddof=1) * np.array([1, 1 / factor, factor])
    with suppress(InputError):
        # In a small unit, a smooth stretch of returns cannot be taken for prices.
        if tail := usual_tail(part / (4 * np.abs(part).max() or 1.0)):
            found[1] = tail.estimate, tail.lower, tail.upper
    with suppress(InputError):
        centre, margin = _group_interval(by_group(*power_pair(part, power, True), [1], False, _GROUPS)[:, 0])
        found[2] = centre, centre - margin, centre + margin
    return found.ravel()


def _notes(table: pd.DataFrame, curves: pd.DataFrame) -> tuple[str, ...]:
    gaps = {
        "curves, because nothing moves there": curves.iloc[:, 0],
        "tail index, because too few returns differ in size": table["tail_index"],
        "autocorrelation, because nothing moves in a part of the window": table["autocorrelation"],
    }
    missing = {cause: int(values.isna().sum()) for cause, values in gaps.items()}
    return tuple(f"{counted(n, 'window has', 'windows have')} no {cause}." for cause, n in missing.items() if n)


def passes_of_windows(length: int, options: Options, usual_count: int = _USUAL_WINDOWS) -> float:
    """For a cost: the passes over the whole series that take as long as its windows do."""
    window = options["window"] or usual_window(length)
    count = max(length - window, 0) / options["step"] + 1 if options["step"] else usual_count
    return count * (window + _WINDOW_OVERHEAD) / max(length, 1)


@costs("Moving the window", a_return=4e-9, times=passes_of_windows, work_a_second=4e9)
def rolling(
    returns: Returns,
    *,
    window: int | None = None,
    step: int | None = None,
    draws: int = 199,
    level: float = 0.95,
    rng: Seed = SEED,
    progress: Progress = None,
) -> Rolling:
    """The ζ = 1, ζ = 2, k3 and k4 curves, volatility, tail index and autocorrelation in a moving window.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        The returns, oldest first, in any unit.
    window : int, optional
        The number of returns in a window; by default between a tenth and a fifth of them. Horizons go up to a tenth of
        it.
    step : int, optional
        The number of returns between windows; by default what gives about 100. The last window ends with the series.
    draws : int, default 199
        The number of sign flips and of permutations behind each window's bands, at least 39.
    level : float, default 0.95
        The confidence level of the curves' uniform bands. The intervals in ``table`` are always at 95%.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    Rolling

    Examples
    --------
    >>> import momentscope as ms
    >>> result = ms.rolling(ms.load_sample("sp500"), window=1000, step=250)
    >>> result.curves["zeta2"].shape
    (17, 13)
    """
    x = as_returns(returns)
    labels = labels_of(returns)
    starts, window, step = window_starts(x.size, window, step, _USUAL_WINDOWS)
    horizons = _HORIZONS[_HORIZONS <= max(4, window // 10)]  # noqa: SIM300
    shared = WindowCurves.prepare(window, horizons, whole(draws, "draws", 39), band_level(level), fixed_seed(rng))
    tail = usual_tail(x)
    power = tail.default_power(signed=True) if tail else POWERS[0]

    batches = np.split(starts, np.arange(_BATCH, starts.size, _BATCH))
    found = np.concatenate(on_threads(lambda batch: shared.compute(x, batch), batches, progress))
    ends = labels[starts + window - 1].rename("end")
    columns = pd.MultiIndex.from_product([CURVES, horizons], names=["curve", "horizon"])
    curves, lower, upper = (pd.DataFrame(found[:, k].reshape(starts.size, -1), ends, columns) for k in range(3))
    names = [name + end for name in MEASURES for end in ("", "_lower", "_upper")]
    moves, places = every_move(returns)
    rows = [_measures(x[i : i + window], moves[places[i] : places[i + window]], power) for i in starts]
    table = pd.DataFrame(rows, ends, names)
    table.insert(0, "start", labels[starts])
    return Rolling(table, curves, lower, upper, window, step, power, shared.level, _notes(table, curves))
