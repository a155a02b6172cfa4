"""The expert's reading of a pair of moment ratio plots (Groenendijk, Lucas and de Vries 1998, section 3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.core.results import Result
from analytics.errors import InputError
from analytics.moment_ratio.curves import MomentRatio

SHORT_HORIZON = 10


@dataclass(frozen=True, repr=False)
class Statement(Result):
    """One conclusion, with the plot (by its power) and the horizons that support it."""

    present: bool
    headline: str
    evidence: str
    p: float
    power: float
    horizons: NDArray[np.int64]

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
        headline, evidence = "No evidence of linear dependence", "The ζ = 2 band holds zero at every horizon."
    elif result.upper[marked[0] - 1] < 0:
        headline = "Returns tend to reverse"
        evidence = f"The ζ = 2 band leaves zero {_where(marked)}: variance grows more slowly than time."
    else:
        headline = "Returns tend to persist"
        evidence = f"The ζ = 2 band leaves zero {_where(marked)}: variance grows faster than time."
    if marked.size and (result.upper[marked[0] - 1] < 0) != (result.upper[marked[-1] - 1] < 0):
        headline += f" at first, but to {'reverse' if result.upper[marked[-1] - 1] < 0 else 'persist'} later"
        evidence = f"The ζ = 2 band leaves zero {_where(marked)}, first on one side and then on the other."
    return Statement(bool(marked.size), headline, evidence, result.axis_p, result.power, marked)


def _tails(result: MomentRatio) -> Statement:
    zero, name = np.zeros_like(result.curve), f"ζ = {result.power:g}"
    marked = result.horizons[result.axis_outside]
    if not marked.size:
        headline, evidence = (
            "No evidence of fat or thin tails",
            f"The {name} band holds zero at every horizon. Outliers widen it, so very heavy tails can escape this "
            "test.",
        )
    elif result.band.p_below(zero) <= result.band.p_above(zero):
        marked = result.horizons[result.lower > 0]
        headline, evidence = (
            "Tails are fatter than normal",
            f"The {name} band is above zero {_where(marked)}.",
        )
    else:
        marked = result.horizons[result.upper < 0]
        headline, evidence = (
            "Tails are thinner than normal",
            f"The {name} band is below zero {_where(marked)}.",
        )
    return Statement(bool(marked.size), headline, evidence, result.axis_p, result.power, marked)


def _clustering(result: MomentRatio, filtered: bool) -> Statement:
    short = slice(0, SHORT_HORIZON)
    marked = result.horizons[short][(result.curve < result.lower)[short]]
    subject = f"The ζ = {result.power:g} curve" + (" of the AR residuals" if filtered else "")
    if marked.size:
        beyond = ", the last that counts" if marked[-1] == SHORT_HORIZON else ""
        headline, evidence = "Volatility clusters", f"{subject} dips below its band {_where(marked)}{beyond}."
    else:
        headline = "No evidence of volatility clustering"
        evidence = f"{subject} does not dip below its band at short horizons; mild clustering can escape this test."
    p = result.band.p_below(result.curve[short])
    return Statement(bool(marked.size), headline, evidence, p, result.power, marked)


def read_curves(
    absolute: MomentRatio, variance: MomentRatio, residual: MomentRatio | None = None
) -> dict[str, Statement]:
    """Statements on ``linear_dependence``, ``tails`` and ``volatility_clustering``.

    ``absolute`` has ζ < 2 and ``variance`` ζ = 2. Linear dependence moves the first curve too, so where
    ``variance`` shows it, pass as ``residual`` the first result again for ``ar_residuals(order=10)``.

    Parameters
    ----------
    absolute, variance, residual : MomentRatio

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
    if absolute.power == 2 or variance.power != 2 or absolute.alpha != 2 or variance.alpha != 2:
        raise InputError("The reading needs one curve with ζ < 2 and one with ζ = 2, both with α = 2.")
    return {
        "linear_dependence": _linear(variance),
        "tails": _tails(absolute),
        "volatility_clustering": _clustering(residual or absolute, residual is not None),
    }
