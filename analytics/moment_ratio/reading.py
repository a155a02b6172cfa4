"""The expert's reading of a pair of moment ratio plots (Groenendijk, Lucas and de Vries 1998, section 3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.core.results import Result
from analytics.errors import InputError
from analytics.moment_ratio.curves import MomentRatio

SHORT_HORIZON = 10  # the last at which a dip of the ζ < 2 curve is read as clustering
DIRECTIONS = {1: "persist", -1: "reverse"}


@dataclass(frozen=True, repr=False)
class Statement(Result):
    """One conclusion, with the plot (by its power) and the horizons that support it.

    ``direction`` is 1 for returns that first persist and for fat tails, -1 for returns that first reverse and for thin
    tails, and otherwise 0.
    """

    present: bool
    headline: str
    evidence: str
    p: float
    power: float
    horizons: NDArray[np.int64]
    direction: int = 0

    _title = "a reading of the curves"
    _shows = ("headline", "evidence", "p")


def _where(horizons: NDArray[np.int64]) -> str:
    if horizons.size == 1:
        return f"at horizon {horizons[0]}"
    if horizons[-1] - horizons[0] + 1 == horizons.size:
        return f"at horizons {horizons[0]} to {horizons[-1]}"
    return f"at {horizons.size} horizons between {horizons[0]} and {horizons[-1]}"


def _linear(result: MomentRatio) -> Statement:
    marked = result.horizons[result.axis_outside]
    if not marked.size:
        evidence = "The ζ = 2 band holds zero at every horizon."
        return Statement(False, "No evidence of linear dependence", evidence, result.axis_p, result.power, marked)
    sides = np.where(result.upper[marked - 1] < 0, -1, 1)
    first = int(sides[0])
    headline = f"Returns tended to {DIRECTIONS[first]}"
    evidence = f"The ζ = 2 band leaves zero {_where(marked)}"
    if sides[-1] != first:
        headline += f" at first, but to {DIRECTIONS[-first]} later"
        evidence += ", first on one side and then on the other."
    else:
        evidence += f": variance grows {'faster' if first > 0 else 'more slowly'} than time."
    return Statement(True, headline, evidence, result.axis_p, result.power, marked, first)


def _tails(result: MomentRatio) -> Statement:
    zero = np.zeros_like(result.curve)
    band = f"The ζ = {result.power:g} band"
    marked = result.horizons[result.axis_outside]
    if not marked.size:
        direction = 0
        headline = "No evidence of fat or thin tails"
        evidence = f"{band} holds zero at every horizon. Outliers widen it, so very heavy tails can escape this test."
    elif result.band.p_below(zero) <= result.band.p_above(zero):
        direction = 1
        marked = result.horizons[result.lower > 0]
        headline = "Tails are fatter than normal"
        evidence = f"{band} is above zero {_where(marked)}."
    else:
        direction = -1
        marked = result.horizons[result.upper < 0]
        headline = "Tails are thinner than normal"
        evidence = f"{band} is below zero {_where(marked)}."
    return Statement(bool(marked.size), headline, evidence, result.axis_p, result.power, marked, direction)


def _clustering(result: MomentRatio, filtered: bool) -> Statement:
    short = slice(0, SHORT_HORIZON)
    marked = result.horizons[short][(result.curve < result.lower)[short]]
    subject = f"The ζ = {result.power:g} curve" + (" of the AR residuals" if filtered else "")
    if marked.size:
        beyond = ", the last that counts" if marked[-1] == SHORT_HORIZON else ""
        headline = "Volatility clusters"
        evidence = f"{subject} dips below its band {_where(marked)}{beyond}."
    else:
        headline = "No evidence of volatility clustering"
        evidence = f"{subject} does not dip below its band at short horizons; mild clustering can escape this test."
    p = result.band.p_below(result.curve[short])
    return Statement(bool(marked.size), headline, evidence, p, result.power, marked)


def read_curves(
    absolute: MomentRatio, variance: MomentRatio, residual: MomentRatio | None = None
) -> dict[str, Statement]:
    """Statements on ``linear_dependence``, ``tails`` and ``volatility_clustering``.

    Parameters
    ----------
    absolute : MomentRatio
        A curve with ζ below 2 and α = 2.
    variance : MomentRatio
        The curve with ζ = 2 and α = 2.
    residual : MomentRatio, optional
        ``absolute`` again, for ``ar_residuals(order=10)``. Linear dependence moves that curve too, so pass this where
        ``variance`` shows it. Clustering is then read from it.

    Returns
    -------
    dict
        A ``Statement`` for each of the three.

    Examples
    --------
    >>> import momentscope as ms
    >>> returns = ms.load_sample("sp500")
    >>> ms.read_curves(ms.moment_ratio(returns), ms.moment_ratio(returns, power=2))["tails"].headline
    'Tails are fatter than normal'
    """
    if absolute.power == 2 or absolute.alpha != 2:
        raise InputError("absolute must be a curve with ζ < 2 and α = 2.")
    if variance.power != 2 or variance.alpha != 2:
        raise InputError("variance must be a curve with ζ = 2 and α = 2.")
    return {
        "linear_dependence": _linear(variance),
        "tails": _tails(absolute),
        "volatility_clustering": _clustering(residual or absolute, residual is not None),
    }
