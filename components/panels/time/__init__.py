"""Through time: the curves in a moving window, rolling statistics, breaks, and periods side by side."""

from components.panels.base import Panel
from components.panels.time import breaks, compare, heat_maps, trends

PANEL = Panel(
    "time",
    "Through time",
    [heat_maps.VIEW, breaks.VIEW, trends.VIEW, compare.VIEW],
    "Groenendijk, Lucas and de Vries (1998); Wong (2020); Ibragimov, Pedersen and Skrobotov (2020); Miller and "
    "Siegmund (1982).",
)
