"""Risk: the figures by horizon, the headline VaR and ES, how they would have fared, and the regulators' figures."""

from components.panels.base import Panel
from components.panels.risk import against, backtest, forecast, horizons, own, priips, stress

PANEL = Panel(
    "risk",
    "Risk",
    [horizons.VIEW, forecast.VIEW, backtest.VIEW, stress.VIEW, against.VIEW, own.VIEW, priips.VIEW],
    "Barone-Adesi, Giannopoulos and Vosper (1999); Christoffersen (1998); Engle and Manganelli (2004); Acerbi and "
    "Szekely (2014); Du and Escanciano (2017); Hansen, Lunde and Nason (2011); Wong (2020).",
)
