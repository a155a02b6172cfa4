"""Screen: many series in one table and one atlas, their pooled backtest, and a portfolio of them."""

from components.panels.base import Panel
from components.panels.screen import pooled, portfolio, table

PANEL = Panel(
    "screen",
    "Screen",
    [table.VIEW, pooled.VIEW, portfolio.VIEW],
    "Benjamini and Hochberg (1995); Hansen, Lunde and Nason (2011).",
)
