"""Skewness and kurtosis: the ratio tests, on returns and on residuals, and the cumulants behind them."""

from components.panels.base import Panel
from components.panels.skewness import cumulants, models, ratios

PANEL = Panel(
    "skew",
    "Skewness and kurtosis",
    [ratios.VIEW, models.VIEW, cumulants.VIEW],
    "Wong (2020); Ljung and Box (1978); Li and Mak (1994).",
)
