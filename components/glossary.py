"""The terms that a view may use, each with a plain explanation."""

import re
from collections.abc import Iterator

TERMS = {
    "ζ": "Zeta, the power that returns are raised to. At 1 a curve follows their average size, and at 2 their "
    "variance.",
    "k3": "The third cumulant of the h-period return, per period. It stays level if returns are independent, and falls "
    "if losses come in runs.",
    "k4": "The fourth cumulant of the h-period return, per period. It stays level if returns are independent, and "
    "rises if large moves come together.",
    "MAC(5)": "The first four autocorrelations in one number, weighted 4, 3, 2 and 1 over 5.",
    "E[a^1.5]": "The factor by which a shock to volatility cubed shrinks each period. Skewness settles only if it is "
    "below 1.",
    "E[a²]": "The factor by which a shock to squared variance shrinks each period. Kurtosis settles only if it is "
    "below 1.",
    "uniform band": "A band that chance stays inside at all horizons at once, not just at each one.",
    "tail index": "How fast large moves become rare. Moments exist only below it: variance needs 2, and kurtosis 4.",
    "variance ratio": "The variance over h periods, divided by h times that over one. It is 1 for a random walk.",
    "VaR": "Value at risk: the loss that is exceeded only with the stated small chance.",
    "ES": "Expected shortfall: the average loss when the VaR is exceeded.",
    "GJR": "A GARCH model of changing volatility, in which losses raise it more than gains do.",
    "group-t": "An interval from the spread of estimates in separate stretches of the series. It holds under fat "
    "tails.",
    "HAC": "The usual standard error that allows for clustering. It needs thinner tails than group-t does.",
    "quantile loss": "A score for VaR forecasts that the true VaR makes lowest.",
    "FZ0": "A score for VaR and ES together that the true pair makes lowest.",
    "Johnson SU": "A distribution that can take any given skewness and high enough kurtosis.",
    "Cornish-Fisher": "A normal quantile, corrected for skewness and kurtosis.",
    "square-root rule": "Scaling one period's volatility or VaR by √h to get that of h periods. It is exact for "
    "independent normal returns with no drift.",
    "multiple of the rule": "The volatility at a horizon, divided by what the square-root rule gives. Above 1, the "
    "rule understates the risk.",
    "leverage": "The leverage effect: a fall raises later volatility more than an equal rise does. It has nothing to "
    "do with borrowing.",
    "clustering": "Large moves tend to follow large moves, of either sign, so calm and stormy spells alternate.",
    "drawdown": "The fall from a peak to the lowest point before the peak is regained.",
    "half-life": "The time in which half of a departure from the usual level is undone.",
    "smoothed": "Reported late or averaged, as appraised and stale prices are. One period's volatility then "
    "understates the risk of longer ones.",
    "innovations": "A model's random shocks, before its volatility scales them.",
    "BIC": "The Bayesian information criterion: a model's misfit, plus a penalty for each parameter. Lower is better.",
    "VEV": "VaR-equivalent volatility, which sets the PRIIPs risk class.",
}
_BY_LOWER_CASE = {term.lower(): term for term in TERMS}
_CAPITALS = "|".join(f"[{t[0]}{t[0].upper()}]{re.escape(t[1:])}" if t[0].isascii() else t for t in TERMS)
_ANY = re.compile(rf"(?<![\w-])({_CAPITALS})(?![\w-])")


def found_in(words: str) -> list[str]:
    return list(dict.fromkeys(_BY_LOWER_CASE[match.lower()] for match in _ANY.findall(words)))


def pieces(words: str) -> Iterator[tuple[str, str]]:
    """The text in order, as (piece, explanation). Only a term's first use has one."""
    seen = set()
    for place, piece in enumerate(_ANY.split(words)):
        is_new = place % 2 and piece.lower() not in seen
        seen.add(piece.lower())
        yield piece, TERMS[_BY_LOWER_CASE[piece.lower()]] if is_new else ""
