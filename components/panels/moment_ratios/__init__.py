"""Moment ratios: the curves with their reading, and a gallery of the shapes that known processes give."""

from components.panels.base import Panel
from components.panels.moment_ratios import curves, gallery

PANEL = Panel(
    "moments",
    "Moment ratios",
    [curves.VIEW, gallery.VIEW],
    "Groenendijk, Lucas and de Vries (1998); Lo and MacKinlay (1988); Chow and Denning (1993).",
)
