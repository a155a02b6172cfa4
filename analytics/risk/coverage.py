"""The textbook coverage tests alone, and the other names that ``analytics.gjr.backtest`` was released with."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from analytics.risk import statistics
from analytics.risk.backtest import MIN_WINDOW, Backtest, backtest_var
from analytics.risk.evaluation import MIN_PERIODS
from analytics.risk.exceptions import Exceptions

__all__ = ["MIN_PERIODS", "MIN_WINDOW", "Backtest", "backtest_var", "coverage_tests"]


def coverage_tests(exceptions: NDArray[np.bool_], p: float) -> dict[str, float]:
    """Kupiec's (1995) test of the rate, and Christoffersen's (1998) of independence and of both."""
    at = np.flatnonzero(exceptions)
    seen = Exceptions(1, exceptions.size, 1, np.zeros_like(at), at, np.zeros(at.size), np.zeros(at.size))
    kupiec = float(statistics.kupiec(seen, p)[0])
    independence = float(statistics.independence(seen)[0])
    return {
        "exceptions": at.size,
        "rate": at.size / exceptions.size,
        "repeats": int(statistics.repeats(seen)[0]),
        "kupiec": kupiec,
        "kupiec_p": chdtrc(1, kupiec),
        "independence_p": chdtrc(1, independence),
        "christoffersen": kupiec + independence,
        "christoffersen_p": chdtrc(2, kupiec + independence),
    }
