"""GJR term structure: the fitted model, and the moments, distribution and risk that it implies."""

from components.panels.base import Panel
from components.panels.gjr import distribution, model, risk, term_structure

PANEL = Panel(
    "gjr",
    "GJR term structure",
    [term_structure.VIEW, model.VIEW, distribution.VIEW, risk.VIEW],
    "Alexander, Lazar and Stanescu (2021); Glosten, Jagannathan and Runkle (1993); Wong (2020).",
)
