"""Moment ratios: the curves with their reading, the recipe that gives them, and random walk tests."""

from components.panels.base import Panel
from components.panels.moment_ratios import curves, gallery, random_walk, sources

PANEL = Panel(
    "moments",
    "Moment ratios",
    [curves.VIEW, gallery.VIEW, sources.VIEW, random_walk.VIEW],
    "Groenendijk, Lucas and de Vries (1998); Lo and MacKinlay (1988); Chow and Denning (1993); Choi (1999); Wright "
    "(2000); Kim (2006); Escanciano and Lobato (2009).",
)
