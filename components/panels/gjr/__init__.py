"""GJR term structure: from the fitted model to multi-period risk, and whether to believe it."""

from components.panels.base import Panel
from components.panels.gjr import backtest, distribution, model, risk, term_structure

PANEL = Panel(
    "gjr",
    "GJR term structure",
    [term_structure.VIEW, distribution.VIEW, risk.VIEW, backtest.VIEW, model.VIEW],
    "Alexander, Lazar and Stanescu (2021); Glosten, Jagannathan and Runkle (1993); Wong (2020).",
)
