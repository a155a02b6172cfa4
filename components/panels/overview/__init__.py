"""Overview: a portrait, the four curves, a line for each finding, and the series itself."""

from components.panels.base import Panel
from components.panels.overview import curves, findings, portrait, series
from components.panels.risk import against

PANEL = Panel(
    "overview",
    "Overview",
    [portrait.VIEW, curves.VIEW, *findings.VIEWS, against.CARD, series.VIEW],
    "Lo and MacKinlay (1988); Geary (1935); Wong (2020); Fiorentini and Sentana (2018).",
    together=True,
)
